#!/usr/bin/env bash
# Times `ntfs usn --mft` beside usnjrnl-forensic, both writing CSV.
#
# usage: bench_usn.sh JOURNAL MFT
# Needs hyperfine and usnjrnl-forensic (`cargo install usnjrnl-forensic`).
. "$(dirname "$0")/bench_common.sh"
journal=$(printf %q "$1") mft=$(printf %q "${2:?usage: bench_usn.sh JOURNAL MFT}")
compare "$ntfs usn $journal --mft $mft --format csv" "usnjrnl-forensic --journal $journal --mft $mft --csv /dev/stdout"
time_of_cat "$journal" "$mft"
