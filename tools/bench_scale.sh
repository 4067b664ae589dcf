#!/usr/bin/env bash
# Gives the time and peak memory of one command on several inputs: the least of five runs.
#
# usage: bench_scale.sh 'ls -r' SMALL LARGE...
# For `extract`, write OUT in place of the folder. Needs GNU time.
. "$(dirname "$0")/bench_common.sh"
read -ra command <<<"${1:?usage: bench_scale.sh COMMAND INPUT...}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
report=$work/report command=("${command[@]/#OUT/$work/out}")
for input in "${@:2}"; do
    for _ in $(seq "${RUNS:-5}"); do
        rm -rf "$work/out"
        start=$(date +%s%N)
        /usr/bin/time -f %M -o "$report" "$ntfs" "${command[@]}" "$input" >/dev/null 2>&1
        echo "$((($(date +%s%N) - start) / 1000000)) ms, $(<"$report") KiB: ntfs $1 $input"
    done | sort -n | sed -n 1p
done
