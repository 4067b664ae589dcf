#!/usr/bin/env bash
# Times `ntfs carve` beside `cat` of the same file.
#
# usage: bench_carve.sh FILE
# Needs hyperfine. NTFS names the binary.
. "$(dirname "$0")/bench_common.sh"
file=$(printf %q "${1:?usage: bench_carve.sh FILE}")
OUTPUT=null compare "$ntfs carve $file --format csv" "cat $file"
