#!/usr/bin/env bash
# Fills fuzz/corpus from the project's own samples and schemas. Needs xxd and libwim.
set -euo pipefail
cd "$(dirname "$0")"
mkdir -p corpus/{decode,hexdump,schema,volume,wof}
cp ../tests/samples/*.hex corpus/hexdump/
cp ../ntfs-codegen/tests/{golden.toml,diagnostics/*.toml} ../tests/features/schema/*.toml ../examples/png/schema/*.toml corpus/schema/
for sample in ../tests/samples/{*_record,attr_def,boot_sector}.hex; do
    name=$(basename "$sample" .hex)
    grep -v '^#' "$sample" | xxd -r >"corpus/volume/$name"
    od -A x -t x1z "corpus/volume/$name" >"corpus/hexdump/$name.od"
    head -c 64 "corpus/volume/$name" | xxd -i >"corpus/hexdump/$name.c"
done
cat corpus/volume/{file,root,volume,quota,junction,ea}_record >corpus/volume/mft
for which in 0 1; do
    { printf '%b' "\\0$which"; head -c 96 /dev/urandom; } >"corpus/volume/changes$which"
done
PYTHONPATH=../tools python3 -B - <<'END'
import pathlib, random, wof
for case in range(80):
    plain = wof.content(random.Random(case), pathlib.Path("/bin/bash").read_bytes())[: 300 * (case + 1)]
    stream = bytes([case]) + len(plain).to_bytes(3, "little") + wof.pack(plain, case % 4)
    pathlib.Path(f"corpus/wof/{case}").write_bytes(stream)
END
