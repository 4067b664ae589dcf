#!/usr/bin/env bash
# Times `ntfs cat` of LZNT1 beside The Sleuth Kit's `icat`, and of WOF beside libfsntfs.
#
# usage: bench_packed.sh IMAGE, made by make_packed_volume.py
# Needs hyperfine, The Sleuth Kit and libfsntfs-python.
. "$(dirname "$0")/bench_common.sh"
image=$(printf %q "${1:?usage: bench_packed.sh IMAGE}")
libfsntfs='
import pyfsntfs, shutil, sys
volume = pyfsntfs.open(sys.argv[1])
shutil.copyfileobj(volume.get_file_entry_by_path(sys.argv[2]), sys.stdout.buffer, 1 << 18)'
compare "$ntfs cat $image /packed/lznt1" "icat $image $(ifind -n /packed/lznt1 "$1")"
compare -n ntfs -n libfsntfs "$ntfs cat $image /xpress" "python3 -c '$libfsntfs' $image '\\xpress'"
# libfsntfs refuses some of libwim's LZX chunks.
compare "$ntfs cat $image /lzx"
time_of_cat "$image"
