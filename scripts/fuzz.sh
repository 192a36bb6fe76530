#!/usr/bin/env bash
# Fuzzes with AddressSanitizer and overflow checks: fuzz.sh [TARGET|all] [SECONDS]
# JOBS targets run at once. Each adds a row to target/fuzz/results.md, and a finding stays in
# fuzz/artifacts.
set -euo pipefail
cd "$(dirname "$0")/.."

export SECONDS_EACH=${2:-600}
if [[ ${1:-all} == all ]]; then
    mapfile -t targets < <(basename -s .rs fuzz/targets/*.rs)
    build=()
else
    targets=("$1")
    build=("$1")
fi

if ! command -v cargo-fuzz >/dev/null; then
    echo "Installing cargo-fuzz"
    cargo install cargo-fuzz --locked
fi
if [[ -z ${MOTE:-} ]]; then
    cargo build --quiet --bin mote
    export MOTE=$PWD/target/debug/mote
fi
# The sanitizer flags are unstable, and this lets a stable compiler take them.
RUSTC_BOOTSTRAP=1 cargo fuzz build --debug-assertions --codegen-units 16 "${build[@]}"
mkdir -p target/fuzz

fuzz_one() {
    local corpus=fuzz/corpus/$1 log=target/fuzz/$1.log program
    program=fuzz/target/$(rustc --print host-tuple)/release/$1
    last() { grep -oP "$1" "$log" | tail -n 1; }
    mkdir -p "$corpus" "fuzz/artifacts/$1"
    bash "fuzz/seeds/$1.sh" "$corpus" || return
    TIMEFORMAT='Seconds: %0R, of which CPU: %0U'
    if ! { time "$program" "$corpus" -max_total_time="$SECONDS_EACH" -timeout=120 \
        -print_final_stats=1 -artifact_prefix="fuzz/artifacts/$1/"; } >"$log" 2>&1; then
        tail -n 60 "$log"
        return 1
    fi
    printf '| %s | %s | %s | %s | %s | %s |\n' "$1" "$(last '^Seconds: \K\d+')" "$(last 'CPU: \K\d+')" \
        "$(last 'number_of_executed_units: \K\d+')" "$(last 'INITED cov: \K\d+')" "$(last ' cov: \K\d+')" |
        tee -a target/fuzz/results.md
}
export -f fuzz_one
# shellcheck disable=SC2016 # The inner shell expands it.
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "${JOBS:-$(nproc)}" bash -c 'fuzz_one "$1"' -
