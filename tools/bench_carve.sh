#!/usr/bin/env bash
# Times `ntfs carve` beside `cat` of the same file.
#
# usage: bench_carve.sh FILE
# Needs hyperfine. NTFS names the binary.
set -euo pipefail
file=$(printf %q "${1:?usage: bench_carve.sh FILE}")
ntfs=${NTFS:-$(dirname "$0")/../target/release/ntfs}
hyperfine --shell=none --warmup 1 --runs "${RUNS:-10}" --output "${OUTPUT:-null}" "$ntfs carve $file --format csv" "cat $file"
