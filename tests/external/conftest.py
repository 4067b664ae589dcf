"""Tests against programs that are not Rust. They need the debug binaries; .ci/run sets all up."""

import datetime
import json
import lzma
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BINARIES = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"
# A release build makes the corpus tests bearable.
NTFS = os.environ.get("NTFS", BINARIES / "ntfs")


def run(*command, data=None, ok=(0,)):
    done = subprocess.run([str(part) for part in command], input=data, capture_output=True, check=False)
    assert done.returncode in ok, done.stderr.decode()
    return done.stdout


def ntfs(*arguments, **options):
    return run(NTFS, *arguments, **options)


def codegen(*arguments):
    return run(BINARIES / "ntfs-codegen", *arguments)


def rows(*arguments, **options):
    return [json.loads(line) for line in ntfs(*arguments, "--format", "jsonl", **options).splitlines()]


def time_text(ticks):
    """A time as `ntfs` writes it."""
    time = datetime.datetime(1601, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(
        seconds=(ticks or 0) // 10**7
    )
    return f"{time:%Y-%m-%dT%H:%M:%S}.{ticks % 10**7:07}Z" if ticks else None


@pytest.fixture(scope="session")
def features(tmp_path_factory):
    image = tmp_path_factory.mktemp("fixtures") / "features.img"
    image.write_bytes(lzma.decompress((ROOT / "tests/fixtures/features.img.xz").read_bytes()))
    return image


@pytest.fixture(scope="session")
def corpus():
    if "NTFS_CORPUS" not in os.environ:
        pytest.skip("NTFS_CORPUS does not name the corpus")
    return Path(os.environ["NTFS_CORPUS"])
