#!/usr/bin/env python3
"""Makes a volume with the same 128 MiB of this machine's programs, packed in three ways.

usage: make_packed_volume.py IMAGE

The files are /packed/lznt1, /xpress and /lzx. Needs root, ntfs-3g and libwim.
"""

import os
import struct
import sys
from pathlib import Path

import wof
from volume import format_image, mounted

SIZE = 128 << 20
COMPRESSED, WOF_TAG = 0x800, 0x80000017


def programs() -> bytes:
    content = bytearray()
    for path in sorted(Path("/usr/bin").iterdir()):
        if path.is_file() and not path.is_symlink() and len(content) < SIZE:
            content += path.read_bytes()
    return bytes(content[:SIZE])


def main() -> None:
    image, content = Path(sys.argv[1]), programs()
    format_image(image, 4 * SIZE)
    with mounted(image) as root:
        (root / "packed").mkdir()
        os.setxattr(root / "packed", "system.ntfs_attrib", struct.pack("<I", COMPRESSED))
        (root / "packed/lznt1").write_bytes(content)
        for method, name in enumerate(["xpress", "lzx"]):
            with (root / name).open("wb") as file:
                file.truncate(len(content))
            (root / f"{name}:WofCompressedData").write_bytes(wof.pack(content, method, level=20))
            point = struct.pack("<IHH4I", WOF_TAG, 16, 0, 1, 2, 1, method)
            os.setxattr(root / name, "system.ntfs_reparse_data", point)


if __name__ == "__main__":
    main()
