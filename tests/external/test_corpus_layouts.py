"""Structures that Windows wrote decode alike through generated code and from the schema's files."""

import subprocess

import pytest
from conftest import NTFS, ROOT

SLICE = 8 << 20
FILES = ["mft/*.mft", "collections/win7/$MFT", "records/*", "indx/*.i30", "boot/*", "logfile/*"]
FILES += ["secure/*.sds", "usn/small.j", "usn/with-v4.j", "carve/*"]


def decode(data, *options):
    command = [NTFS, "decode", "-", "--input", "raw", "--format", "json", *options]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    return (
        done.returncode,
        done.stdout,
        [line for line in done.stderr.splitlines() if b"built-in" not in line],
    )


@pytest.mark.parametrize("pattern", FILES)
def test_both_back_ends_give_the_same_trees(corpus, pattern):
    decoded = 0
    for file in sorted(corpus.glob(pattern)):
        data = file.read_bytes()
        for start in range(0, len(data), SLICE):
            compiled = decode(data[start : start + SLICE])
            is_alike = decode(data[start : start + SLICE], "--schema", ROOT / "schema") == compiled
            assert is_alike, f"{file.name} from {start}"
            decoded += compiled[0] != 2
    assert decoded > 0
