"""Fills the volume `casework`: packed files, names that no folder should get, a collection, and
files that are gone."""

import os
import random
import shutil
import struct
from pathlib import Path

import wof
from volume import set_times, ticks

REPARSE_WOF = 0x80000017
AWKWARD = ["CON", "nul.txt", "a:b", "a\\..\\b", "C:", "dot.", "what?", "Same", "same", "SAME", "é" * 255]


def program() -> bytes:
    """The same in every run; its last chunk ends in a call for each method."""
    chance = random.Random(1)
    return wof.calls(chance, 40_000) + chance.randbytes(5000) + b"text " * 9000 + b"\xe8\x10\0\0\0abc"


def populate(root: Path) -> None:
    (root / "packed").mkdir()
    for method, name in enumerate(["xpress4k", "lzx", "xpress8k", "xpress16k"]):
        path = root / "packed" / name
        with path.open("wb") as file:
            file.truncate(len(program()))
        Path(f"{path}:WofCompressedData").write_bytes(wof.pack(program(), method))
        os.setxattr(
            path, "system.ntfs_reparse_data", struct.pack("<IHH4I", REPARSE_WOF, 16, 0, 1, 2, 1, method)
        )
    (root / "plain.bin").write_bytes(program())
    for name in ["kept.txt", "plan.txt", "old/letter.txt", "old/deeper/note.txt"]:
        path = root / "work" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"This is {path.name}.\n" * (1 if "note" in name else 300))
        set_times(path, ticks(2020, 3, 1), ticks(2020, 3, 2), ticks(2020, 3, 3))


def populate_names(root: Path, mft: bytes) -> None:
    """For a mount in which a colon is an ordinary character."""
    (root / "names").mkdir()
    for name in AWKWARD:
        (root / "names" / name).write_text(name)
    deep = root.joinpath("deep", *["d" * 200] * 12)
    deep.mkdir(parents=True)
    (deep / "bottom.txt").write_text("far down")
    (root / "C").mkdir()
    (root / "C" / "$MFT").write_bytes(mft)
    (root / "work" / "plan.txt").unlink()
    shutil.rmtree(root / "work" / "old")
