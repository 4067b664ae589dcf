#!/usr/bin/env bash
# The time from a saved schema file to its decode. Needs hyperfine, and NTFS or a release build.
set -euo pipefail
cd "$(dirname "$0")/.."
decode="${NTFS:-target/release/ntfs} decode tests/samples/file_record.hex"
hyperfine -N --warmup 3 "$decode" "$decode --schema examples/recycle-bin" "$decode --schema schema"
