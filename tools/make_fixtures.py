#!/usr/bin/env python3
"""Makes the volumes in tests/fixtures, each with a list of what ntfs-3g reads from it.

usage: make_fixtures.py [NAME...]

Needs root, /dev/fuse, ntfs-3g, libwim and The Sleuth Kit. Times and serial numbers differ from run to run.
"""

import json
import lzma
import os
import stat
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path

import casework
import features
import history
from volume import format_image, mounted

FIXTURES = Path(__file__).parent.parent / "tests/fixtures"
MIB = 1 << 20

VOLUMES: dict[str, tuple[int, list[str], Callable[[Path], None]]] = {
    "features": (8 * MIB, ["-c", "4096"], features.populate_features),
    "cluster-512": (2 * MIB, ["-c", "512"], features.populate_basic),
    "cluster-64k": (8 * MIB, ["-c", "65536"], features.populate_basic),
    "cluster-128k": (12 * MIB, ["-c", "131072"], features.populate_basic),
    "sector-4k": (4 * MIB, ["-s", "4096", "-c", "8192"], features.populate_basic),
    "large-directory": (8 * MIB, ["-c", "4096"], features.populate_large),
    "fragmented-mft": (9 * MIB, ["-c", "512"], features.populate_fragmented_mft),
}


def listing(image: Path) -> list[dict[str, object]]:
    """Each name as the driver sees it. Paths are lists of UTF-16 units where JSON cannot hold them."""
    entries: list[dict[str, object]] = []
    with mounted(image, streams=False) as root:
        for folder, folders, files in os.walk(root):
            for path in (Path(folder) / name for name in sorted(folders + files)):
                status = path.lstat()
                name = os.fsencode("/" + str(path.relative_to(root))).decode("utf-8", "surrogatepass")
                is_unicode = not any(0xD800 <= ord(unit) < 0xE000 for unit in name)
                entry: dict[str, object] = {"path": name if is_unicode else [ord(unit) for unit in name]}
                entry["record"] = status.st_ino
                if stat.S_ISREG(status.st_mode):
                    entry.update(size=status.st_size, crc32=zlib.crc32(path.read_bytes()))
                entries.append(entry)
    return entries


def make(name: str, image: Path) -> list[dict[str, object]]:
    if name == "history":
        names = history.script(image, seed=1, steps=2500, forge_times=True)
        fates: list[dict[str, object]] = [
            {"path": f"/{path}", "state": entry.state} for path, entry in names.items()
        ]
        left = history.survivors(image, names)
        return fates + [{"stream": stream, "offset": offset, "name": own} for stream, offset, own in left]
    if name == "casework":
        image.write_bytes(lzma.decompress((FIXTURES / "cluster-512.img.xz").read_bytes()))
        mft = subprocess.run(["icat", image, "0"], check=True, capture_output=True).stdout
        format_image(image, 3 * MIB, "-L", name, "-c", "4096")
        with mounted(image) as root:
            casework.populate(root)
        with mounted(image, streams=False) as root:
            casework.populate_names(root, mft)
        return []
    size, options, populate = VOLUMES[name]
    format_image(image, size, "-L", name, *options)
    with mounted(image) as root:
        populate(root)
    if name == "features":
        features.add_journal(image)
        features.delete_files(image)
    return listing(image)


def main() -> None:
    for name in sys.argv[1:] or [*VOLUMES, "history", "casework"]:
        with tempfile.TemporaryDirectory() as folder:
            image = Path(folder) / "volume.img"
            lines = "".join(json.dumps(entry) + "\n" for entry in make(name, image))
            (FIXTURES / f"{name}.img.xz").write_bytes(lzma.compress(image.read_bytes()))
            if lines:
                (FIXTURES / f"{name}.jsonl.xz").write_bytes(lzma.compress(lines.encode()))


if __name__ == "__main__":
    main()
