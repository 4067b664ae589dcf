#!/usr/bin/env bash
# Gives the time and peak memory of one command on several inputs: the least of five runs.
#
# usage: bench_scale.sh 'ls -r' SMALL LARGE...
# Needs GNU time. NTFS names the binary.
set -euo pipefail
read -ra command <<<"${1:?usage: bench_scale.sh COMMAND INPUT...}"
ntfs=${NTFS:-$(dirname "$0")/../target/release/ntfs}
report=$(mktemp)
trap 'rm -f "$report"' EXIT
for input in "${@:2}"; do
    for _ in 1 2 3 4 5; do
        start=$(date +%s%N)
        /usr/bin/time -f %M -o "$report" "$ntfs" "${command[@]}" "$input" >/dev/null 2>&1
        echo "$((($(date +%s%N) - start) / 1000000)) ms, $(<"$report") KiB: ntfs $1 $input"
    done | sort -n | sed -n 1p
done
