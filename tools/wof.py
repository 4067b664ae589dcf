#!/usr/bin/env python3
"""Packs bytes as the Windows Overlay Filter does, with libwim's compressors.

usage: wof.py COUNT

Writes that many seeded cases to stdout: the method, two lengths, the content and the stream.
"""

import ctypes
import functools
import itertools
import random
import struct
import sys
from pathlib import Path

XPRESS, LZX = 1, 2
# By WOF's number for each method.
METHODS = [(XPRESS, 4096), (LZX, 32768), (XPRESS, 8192), (XPRESS, 16384)]


@functools.cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL("libwim.so.15")
    library.wimlib_compress.restype = ctypes.c_size_t
    return library


@functools.cache
def _compressor(method: int, level: int) -> ctypes.c_void_p:
    (codec, size), compressor = METHODS[method], ctypes.c_void_p()
    if _library().wimlib_create_compressor(codec, ctypes.c_size_t(size), level, ctypes.byref(compressor)):
        raise RuntimeError("libwim makes no compressor")
    return compressor


def pack(content: bytes, method: int, level: int = 50) -> bytes:
    """The stream WofCompressedData."""
    size, chunks = METHODS[method][1], []
    for plain in (content[at : at + size] for at in range(0, len(content), size)):
        out, sizes = ctypes.create_string_buffer(size), [ctypes.c_size_t(len(plain) - n) for n in (0, 1)]
        length = _library().wimlib_compress(plain, sizes[0], out, sizes[1], _compressor(method, level))
        chunks.append(out.raw[:length] or plain)
    starts = itertools.accumulate(map(len, chunks[:-1]))
    return b"".join(struct.pack("<I", start) for start in starts) + b"".join(chunks)


def calls(chance: random.Random, size: int) -> bytes:
    """x86 calls with targets on each side of every bound, up to the last byte."""
    targets = [0, -1, -300, -32768, 5, 11_999_999, 11_990_000, 12_000_000, -(2**31), 0xE8E8]
    pieces = (
        b"\xe8" + struct.pack("<i", chance.choice(targets)) + bytes(n % 3) for n in range(size // 5 + 1)
    )
    return b"".join(pieces)[:size]


def content(chance: random.Random, program: bytes) -> bytes:
    size = chance.choice(
        [chance.randrange(1, 600), chance.randrange(80_000), 32768 + chance.randrange(-12, 13)]
    )
    parts = b""
    while len(parts) < size:
        length, start = chance.randrange(1, size + 1), chance.randrange(len(program))
        kinds = [
            program[start : start + length],
            calls(chance, min(length, 9000)),
            chance.randbytes(length // 4),
            chance.randbytes(chance.randrange(1, 40)) * (length // 20),
            bytes(min(255, int(chance.expovariate(0.3))) for _ in range(min(length, 9000))),
        ]
        parts += chance.choice(kinds)
    return parts[:size]


def main() -> None:
    chance, program = random.Random(12), Path("/bin/bash").read_bytes()
    for case in range(int(sys.argv[1])):
        plain, method = content(chance, program), case % len(METHODS)
        packed = pack(plain, method, chance.choice([1, 20, 50, 100]))
        sys.stdout.buffer.write(struct.pack("<3I", method, len(plain), len(packed)) + plain + packed)


if __name__ == "__main__":
    main()
