"""Images that libewf wrote, through ewfacquire and through the newer library that LIBEWF names."""

import ctypes
import lzma
import os
import random
import subprocess

import pytest
from conftest import NTFS, ROOT, ntfs, run

MIB = 1 << 20


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    """The features volume. $BadClus is made to span it, so that `cat` gives every cluster."""
    data = bytearray(lzma.decompress((ROOT / "tests/fixtures/features.img.xz").read_bytes()))
    record = 16384 + 8 * 1024
    runs = data.index("$Bad".encode("utf-16-le"), record + 256) + 8
    clusters = int.from_bytes(data[runs + 1 : runs + 3], "little")
    data[runs : runs + 5] = bytes([0x12, *clusters.to_bytes(2, "little"), 0, 0])
    data[runs - 16 : runs - 8] = (clusters * 4096).to_bytes(8, "little")
    # Noise in $LogFile gives chunks that do not shrink.
    log = data.index(b"\xff" * 200_000)
    data[log : log + 200_000] = random.Random(1).randbytes(200_000)
    path = tmp_path_factory.mktemp("disk") / "disk.raw"
    path.write_bytes(data)
    assert everything(path).stdout == data[: clusters * 4096]
    return path


def everything(image):
    return subprocess.run([NTFS, "cat", image, "8:$Bad"], capture_output=True, check=False)


def acquire(disk, folder, *options):
    run("ewfacquire", "-uq", *options, "-S", "1MiB", "-t", folder / "disk", disk)
    return sorted(folder.glob("disk.[Ees]??"))


FORMATS = ["ewf", "smart", "ftk", "ewfx", "linen5", "linen6", "linen7"]
FORMATS += [f"encase{version}" for version in range(2, 8)]


@pytest.mark.parametrize("compression", ["none", "empty-block", "best"])
@pytest.mark.parametrize("format_", FORMATS)
def test_every_format_of_ewfacquire(disk, tmp_path, format_, compression):
    done = everything(acquire(disk, tmp_path, "-f", format_, "-c", compression)[0])
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout == everything(disk).stdout


@pytest.mark.parametrize("options", [["-b", "16"], ["-b", "1024"], ["-P", "4096"], ["-B", "8385024"]])
def test_other_geometries(disk, tmp_path, options):
    done = everything(acquire(disk, tmp_path, "-c", "fast", *options)[0])
    assert (done.returncode, done.stdout) == (0, everything(disk).stdout)


def write_with_library(target, data, format_, level, read_error=None):
    library, handle = ctypes.CDLL(os.environ["LIBEWF"]), ctypes.c_void_p()
    assert library.libewf_handle_initialize(ctypes.byref(handle), None) == 1

    def call(name, *arguments):
        assert getattr(library, f"libewf_handle_{name}")(handle, *arguments, None) >= 0, name

    call("open", (ctypes.c_char_p * 1)(bytes(target)), 1, 2)
    call("set_format", format_)
    call("set_compression_values", level, 1 if level else 0)
    call("set_segment_file_set_identifier", bytes(range(16)), ctypes.c_size_t(16))
    call("set_media_size", ctypes.c_uint64(len(data)))
    call("set_maximum_segment_size", ctypes.c_uint64(MIB))
    if read_error:
        call("append_acquiry_error", *map(ctypes.c_uint64, read_error))
    call("write_buffer", data, ctypes.c_size_t(len(data)))
    call("close")
    return min(target.parent.glob(f"{target.name}.*01"))


ENCASE_1, ENCASE_6, EX01 = 0x01, 0x06, 0x37


@pytest.mark.skipif("LIBEWF" not in os.environ, reason="build_libewf.sh makes what LIBEWF must name")
@pytest.mark.parametrize("level", [0, 2])
@pytest.mark.parametrize("format_", [ENCASE_1, ENCASE_6, EX01])
def test_the_library_with_and_without_read_errors(disk, tmp_path, format_, level):
    done = everything(write_with_library(tmp_path / "sound", disk.read_bytes(), format_, level))
    assert (done.returncode, done.stdout) == (0, everything(disk).stdout)
    if format_ == ENCASE_1:
        assert b"no id in common" in done.stderr
    else:
        assert done.stderr == b""
        done = everything(write_with_library(tmp_path / "bad", disk.read_bytes(), format_, level, (9000, 8)))
        assert done.returncode == 1
        assert b"bytes 4608000-4612095 are given as zeros" in done.stderr


def test_only_segments_are_taken_and_all_are_protected(disk, tmp_path):
    folder = tmp_path / "case [1]"
    folder.mkdir()
    segments = acquire(disk, folder, "-c", "none")
    (folder / "disk.exe").write_bytes(b"MZ, and no segment")
    (folder / "disk.bak").write_bytes(segments[0].read_bytes())
    assert ntfs("mft", segments[0]) == ntfs("mft", disk)
    ntfs("ls", segments[0], "-o", segments[-1], "--force", ok=(2,))


@pytest.mark.parametrize("format_", ["encase6", "smart"])
def test_every_byte_of_a_damaged_image_is_right_or_named(disk, tmp_path, format_):
    segments, whole = acquire(disk, tmp_path, "-f", format_, "-c", "none"), everything(disk).stdout
    statuses = set()
    for seed in range(60):
        choice = random.Random(seed)
        victim = choice.choice(segments)
        sound = victim.read_bytes()
        table = sound.index(b"table\0")
        at = choice.choice(
            [choice.randrange(len(sound)), table + choice.randrange(300), choice.randrange(99)]
        )
        rest = b"" if seed % 4 == 0 else bytes([sound[at] ^ 1 << seed % 8]) + sound[at + 1 :]
        victim.write_bytes(sound[:at] + rest)
        done = everything(segments[0])
        victim.write_bytes(sound)
        statuses.add(done.returncode)
        expected = bytearray(whole)
        for line in done.stderr.decode().splitlines():
            if "are given as zeros" in line:
                first, last = map(int, line.split()[2].split("-"))
                expected[first : last + 1] = bytes(last + 1 - first)
        assert done.stdout == expected or not done.stdout and done.returncode != 0, seed
        assert done.returncode != 0 or done.stdout == whole, seed
    assert {0, 1} <= statuses
