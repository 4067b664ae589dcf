#!/usr/bin/env bash
# Times `ntfs ls -r` beside The Sleuth Kit's `fls -rp` on one volume.
#
# usage: bench_ls.sh VOLUME
# Needs hyperfine and The Sleuth Kit. NTFS names the binary.
set -euo pipefail
volume=$(printf %q "${1:?usage: bench_ls.sh VOLUME}")
ntfs=${NTFS:-$(dirname "$0")/../target/release/ntfs}
hyperfine --shell=none --warmup 1 --runs "${RUNS:-10}" --output pipe "$ntfs ls -r $volume" "fls -rp $volume"
