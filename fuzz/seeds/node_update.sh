#!/usr/bin/env bash
# Lives of an updater: a whole image, then a delta from it, each with an ending of its own.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
printf 'only the fuzzer uses this secret' >"$work/key"
printf 'signed' >"$work/signature"
"$MOTE" build examples/c/showcase/rules.relog -o "$work/v1.bin"
sed 's/limit(300)/limit(400). limit(7)/' examples/c/showcase/rules.relog >"$work/v2.relog"
"$MOTE" build "$work/v2.relog" -o "$work/v2.bin"

# One step for each packet that `mote update` makes with these arguments.
packets() {
    "$MOTE" update --key "$work/key" "$@" 2>/dev/null | while read -r hex; do
        printf 'U%b' "$(printf '%02x%s' $((${#hex} / 2)) "$hex" | sed 's/../\\x&/g')"
    done
}

life() {
    local ending=$1
    shift
    printf '\xf2'
    packets "$work/v2.bin" "$work/v1.bin" --counter 1 --whole
    printf 'I\0C\0R\0'
    packets "$work/v1.bin" "$work/v2.bin" --counter 2 "$@"
    printf 'Q\x14%020d%b' 0 "$ending"
}

life 'I\x00C\x00R\x00' >"$1/confirmed"
life 'I\x00J\x00V\x00A\x00' --mtu 30 >"$1/rejected"
life 'X\x02\x03\x02I\x00I\x00R\x00' --mtu 30 >"$1/cut"
# A `P` step is encrypted and tagged by the target. This one is a whole image of one byte.
printf '\xf2P\x1c\x20\1\0\0\0id-id-\1\3\2\6x%012dI\0K\2avN\1uC\0B\0' 0 >"$1/plain"
life 'S\x06signedC\x00F\x0f\x10forged-packet!' --signature "$work/signature" >"$1/signed"
