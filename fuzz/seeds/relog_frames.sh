#!/usr/bin/env bash
set -euo pipefail
printf '\x0b\x40\0\0\0\0\xff\xff\xff\xff\0\0' >"$1/beacon"
printf '\x0f\x41\0\0\0\0\x01\0\0\0\x10\x27\0\0\0\x80' >"$1/time"
printf '\x13\x43\0\0\0\0\x05\0\0\0\0\0\0\0\x05\0\0\0\x07\xcd' >"$1/item"
printf '\x16\x44\x03\0\0\0\x01\0\0\0\x39\x30\0\0\x09\0\0\0\x40\0\x02\x07\xab' >"$1/data"
