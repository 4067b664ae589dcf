#!/usr/bin/env bash
# Times `ntfs mft` beside mft_dump on one extracted $MFT, and gives the peak memory of each.
#
# usage: bench_mft.sh MFT
# Needs hyperfine, GNU time and mft_dump (`cargo install mft`). NTFS and MFT_DUMP name the binaries.
. "$(dirname "$0")/bench_common.sh"
mft=$(printf %q "${1:?usage: bench_mft.sh MFT}")
peer=${MFT_DUMP:-mft_dump}

compare "$ntfs mft $mft" "$ntfs mft $mft --threads 1" "$peer $mft -o csv --hard-link-rows --stream-rows"
compare "$ntfs mft $mft --format body" "$peer $mft -o bodyfile"
time_of_cat "$mft"
for command in "$ntfs mft $mft" "$peer $mft -o csv --hard-link-rows --stream-rows"; do
    /usr/bin/time -f "%M KiB at most: $command" sh -c "exec $command >/dev/null 2>&1"
done
