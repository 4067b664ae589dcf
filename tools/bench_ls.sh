#!/usr/bin/env bash
# Times `ntfs ls -r` and a bodyfile beside The Sleuth Kit's `fls`, on a raw or E01 image of one volume.
#
# usage: bench_ls.sh IMAGE
# Needs hyperfine and The Sleuth Kit. NTFS names the binary.
. "$(dirname "$0")/bench_common.sh"
image=$(printf %q "${1:?usage: bench_ls.sh IMAGE}")
compare "$ntfs ls -r $image" "fls -rp $image"
compare "$ntfs mft $image --format body" "fls -rm / $image"
time_of_cat "$image"
