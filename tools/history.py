"""A volume with a scripted history, and the truth about the names left behind on it.

The truth is found without the program under test: The Sleuth Kit extracts the $MFT and each
directory's index, and their unused bytes are searched for every name that the script ever used.
"""

import dataclasses
import os
import random
import re
import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path

from volume import format_image, mounted, set_times, ticks

FOLDERS = ["alpha", "beta", "gamma", "small"]
STEMS = ["report", "IMG", "Überblick", "данные", "資料", "a rather long name for a file", "x"]
NAME_HEADER = 66  # The bytes of a $FILE_NAME before its name.


@dataclasses.dataclass
class Name:
    folder: str
    name: str
    state: str = "live_copy"


def script(image: Path, seed: int, steps: int, forge_times: bool) -> dict[str, Name]:
    """Creates, renames, moves and deletes files. No name is used twice but by a move."""
    rng = random.Random(seed)
    names: dict[str, Name] = {}
    live: list[list[Name]] = []  # Each live file's names, the current one last.
    format_image(image, (8 << 20) + steps * 4096)
    with mounted(image) as root:
        for folder in FOLDERS:
            (root / folder).mkdir()
        for step in range(steps):
            folder = rng.choices(FOLDERS, [10, 6, 3, 0.1])[0]
            new = Name(folder, f"{rng.choice(STEMS)}_{step}.{rng.choice(['txt', 'jpeg'])}")
            # The directories grow at first, then shrink.
            roll = rng.random() + (0 if step < steps * 0.7 else 0.45)
            if roll < 0.7 or not live:
                (root / folder / new.name).write_bytes(b"x" * rng.choice([0, 10, 200]))
                live.append([new])
                names[f"{folder}/{new.name}"] = new
                continue
            history = rng.choice(live)
            old = history[-1]
            path = root / old.folder / old.name
            if roll < 0.8 and forge_times:
                times = [ticks(rng.randint(1990, 2100), fraction=rng.randrange(10**14)) for _ in range(3)]
                set_times(path, *times)
            elif roll < 0.92:
                new = Name(folder, old.name) if rng.random() < 0.5 else Name(old.folder, new.name)
                if f"{new.folder}/{new.name}" not in names:
                    os.rename(path, root / new.folder / new.name)
                    old.state = "renamed"
                    history.append(new)
                    names[f"{new.folder}/{new.name}"] = new
            else:
                path.unlink()
                live.remove(history)
                for name in history:
                    name.state = "deleted"
    return names


def _icat(image: Path, address: str) -> bytes:
    return subprocess.run(["icat", image, address], capture_output=True, check=False).stdout


def _records(stream: bytes, size: int, signature: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and its bytes with fixups undone."""
    for number in range(len(stream) // size):
        record = bytearray(stream[number * size : (number + 1) * size])
        if record.startswith(signature):
            array, count = struct.unpack_from("<HH", record, 4)
            for item in range(1, count):
                record[item * 512 - 2 : item * 512] = record[array + 2 * item :][:2]
            yield number, bytes(record)


def _unused_areas(image: Path) -> Iterator[tuple[str, int, bytes]]:
    """For each stretch of unused bytes: its stream, its offset in that, and the bytes."""
    for number, record in _records(_icat(image, "0"), 1024, b"FILE"):
        (used,) = struct.unpack_from("<I", record, 24)
        yield "$MFT", number * 1024 + used, record[used:]
    listing = subprocess.run(["fls", "-D", image], capture_output=True, check=True, text=True)
    for folder in re.findall(rf"d/d (\d+)-\S+\t(?:{'|'.join(FOLDERS)})\n", listing.stdout):
        bitmap = int.from_bytes(_icat(image, f"{folder}-176"), "little")
        for number, record in _records(_icat(image, f"{folder}-160"), 4096, b"INDX"):
            (used,) = struct.unpack_from("<I", record, 28)
            start = 24 + used if bitmap >> number & 1 else 0
            yield folder, number * 4096 + start, record[start:]


def survivors(image: Path, names: dict[str, Name]) -> list[tuple[str, int, str]]:
    """The stream, offset and name of each known name that lies at least 32 bytes into unused space."""
    known = {entry.name for entry in names.values()}
    found = []
    for stream, base, unused in _unused_areas(image):
        for at in range(32, len(unused) - 2, 8):
            name = unused[at + 2 : at + 2 + 2 * unused[at]].decode("utf-16-le", "replace")
            if name in known and len(name) == unused[at]:
                found.append((stream, base + at + 2 - NAME_HEADER, name))
    return found
