#!/usr/bin/env bash
# Times `ntfs extract` beside The Sleuth Kit's `tsk_recover -a`. Both write to TMPDIR.
#
# usage: bench_extract.sh IMAGE
# Needs hyperfine and The Sleuth Kit.
. "$(dirname "$0")/bench_common.sh"
image=$(printf %q "${1:?usage: bench_extract.sh IMAGE}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
compare --prepare "rm -rf $work/out" "$ntfs extract $image -o $work/out" "tsk_recover -a $image $work/out"
time_of_cat "$image"
