#!/usr/bin/env python3
"""Makes inputs of any size for tools/bench_scale.sh.

usage: enlarge.py log NTFS LOGFILE MIB OUT   a version 1.1 log's records, repeated under new LSNs
       enlarge.py shadow IMAGE BLOCKS        adds a shadow copy that has saved this many blocks
"""

import itertools
import json
import struct
import subprocess
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path

PAGE, PAGE_HEADER, RECORD_HEADER, FIRST_PAGE, OFFSET_BITS = 4096, 64, 48, 4, 32
BLOCK, PER_BLOCK = 0x4000, 508
SERVICE = uuid.UUID("3808876b-c176-4e48-b7ae-04046e6cc752").bytes_le


def swap_fixups(page: bytes, protect: bool) -> bytearray:
    out, array = bytearray(page), page[4]
    for index, end in enumerate(range(510, PAGE, 512), 1):
        saved = slice(array + 2 * index, array + 2 * index + 2)
        if protect:
            out[saved] = page[end : end + 2]
        out[end : end + 2] = page[array : array + 2] if protect else page[saved]
    return out


def records(ntfs: str, path: Path) -> Iterator[bytes]:
    log = path.read_bytes()
    pages = (swap_fixups(log[at : at + PAGE], False) for at in range(0, len(log), PAGE))
    joined = b"".join(page[PAGE_HEADER:] for page in pages)
    lines = subprocess.check_output([ntfs, "logfile", path, "--format", "jsonl"]).splitlines()
    for row in map(json.loads, lines):
        if row["offset"] >= FIRST_PAGE * PAGE:
            start = row["offset"] - (row["offset"] // PAGE + 1) * PAGE_HEADER
            yield joined[start : start + RECORD_HEADER + struct.unpack_from("<I", joined, start + 24)[0]]


def enlarge_log(ntfs: str, path: Path, size: int, out: Path) -> None:
    log, at, lsn = bytearray(size), FIRST_PAGE * PAGE + PAGE_HEADER, 0
    renumbered: dict[int, int] = {}
    for record in itertools.cycle(list(records(ntfs, path))):
        if at + 2 * len(record) + PAGE > size:
            break
        if at % PAGE + RECORD_HEADER > PAGE:
            at += -at % PAGE + PAGE_HEADER
        own, *earlier = struct.unpack_from("<3Q", record)
        lsn = renumbered[own] = 1 << OFFSET_BITS | at // 8
        record = struct.pack("<3Q", lsn, *(renumbered.get(old, 0) for old in earlier)) + record[24:]
        while record:
            page, room = at - at % PAGE, -at % PAGE
            struct.pack_into("<4sHHQ", log, page, b"RCRD", 40, 9, lsn)
            part, record = record[:room], record[room:]
            log[at : at + len(part)] = part
            at += len(part) + (PAGE_HEADER if len(part) == room else 0)
    restart = swap_fixups(path.read_bytes()[:PAGE], False)
    area = struct.unpack_from("<H", restart, 24)[0]
    struct.pack_into("<Q", restart, area, lsn)
    struct.pack_into("<I", restart, area + 16, 64 - OFFSET_BITS)
    struct.pack_into("<Q", restart, area + 24, size)
    log[: 2 * PAGE] = restart * 2
    for page in range(0, size, PAGE):
        if log[page]:
            log[page : page + PAGE] = swap_fixups(bytes(log[page : page + PAGE]), True)
    out.write_bytes(log)


def add_shadow(image: Path, count: int) -> None:
    """Each block is saved in its own place, so the copy is the volume. The store lies behind that."""
    size = image.stat().st_size
    catalog, information, bitmap, first = range(size, size + 4 * BLOCK, BLOCK)
    with image.open("r+b") as file:

        def put(at: int, kind: int, payload: bytes, following: int = 0) -> None:
            header = SERVICE + struct.pack("<2I3Q80x", 1, kind, 0, at, following)
            file.seek(at)
            file.write((header + payload).ljust(BLOCK, b"\0"))

        copy = struct.pack("<2Q16s3Q72x", 2, size, SERVICE, 1, 0, 1 << 57)
        put(catalog, 2, copy + struct.pack("<2Q16s3Q72x", 3, first, SERVICE, information, 0, bitmap))
        put(information, 4, b"")
        put(bitmap, 6, b"")
        for index, start in enumerate(range(0, count, PER_BLOCK)):
            saved = range(start * BLOCK, min(count, start + PER_BLOCK) * BLOCK, BLOCK)
            entries, at = b"".join(struct.pack("<4Q", own, 0, own, 0) for own in saved), first + index * BLOCK
            put(at, 3, entries, at + BLOCK if start + PER_BLOCK < count else 0)
        file.seek(0x1E00)
        file.write(SERVICE + struct.pack("<2I24x2Q", 1, 1, catalog, 0) + SERVICE * 2)


def main() -> None:
    match sys.argv[1:]:
        case ["log", ntfs, path, mebibytes, out]:
            enlarge_log(ntfs, Path(path), int(mebibytes) << 20, Path(out))
        case ["shadow", image, count]:
            add_shadow(Path(image), int(count))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
