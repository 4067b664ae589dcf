#!/usr/bin/env python3
"""Writes the hex dumps in tests/samples that come from the fixture volume `features`.

usage: make_samples.py

Needs The Sleuth Kit, which cuts the bytes out, and xxd.
"""

import lzma
import subprocess
import tempfile
from pathlib import Path

TESTS = Path(__file__).parent.parent / "tests"


def run(*command: str | Path, data: bytes | None = None) -> bytes:
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def write(name: str, what: str, data: bytes, layout: str | None = None) -> None:
    heading = f"# {what}\n" + (f"# as: {layout}\n" if layout else "")
    (TESTS / f"samples/{name}.hex").write_bytes(heading.encode() + run("xxd", "-a", data=data))


def write_all(image: Path) -> None:
    def number(path: str) -> int:
        return int(run("ifind", "-n", path, image))

    def record(path: str) -> bytes:
        return run("icat", image, "0")[number(path) * 1024 :][:1024]

    def stream(path: str, kind: int) -> bytes:
        return run("icat", image, f"{number(path)}-{kind}")

    write("boot_sector", "A boot sector written by mkntfs.", image.read_bytes()[:512])
    for name, path, what in [
        ("file_record", "/docs/hello.txt", "a small file"),
        ("root_record", "/", "the root directory"),
        ("volume_record", "/$Volume", "$Volume"),
        ("quota_record", "/$Extend/$Quota", "$Quota, with its two indexes"),
        ("compressed_record", "/content/packed/mixed.bin", "a compressed file"),
        ("junction_record", "/reparse/junction", "a junction"),
        ("ea_record", "/docs/owned.txt", "a file with an extended attribute"),
    ]:
        data = record(path) if path != "/" else run("icat", image, "0")[5 * 1024 :][:1024]
        write(name, f"The record of {what}, written by ntfs-3g.", data)
    torn = bytearray(record("/docs/deep/er/empty.txt"))
    torn[1022] ^= 0x40
    write("torn_record", "A record whose second block was given another stamp.", bytes(torn))
    write("index_record", "The first index record of /content.", stream("/content", 160)[:4096])
    write("attr_def", "The first three entries of $AttrDef.", stream("/$AttrDef", 128)[:480])
    entries = stream("/links/original", 32)[:96]
    write("attribute_list", "The start of an attribute list.", entries, "$ATTRIBUTE_LIST")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder) / "features.img"
        image.write_bytes(lzma.decompress((TESTS / "fixtures/features.img.xz").read_bytes()))
        write_all(image)


if __name__ == "__main__":
    main()
