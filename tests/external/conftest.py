"""Tests against programs that are not Rust. They need the debug binaries; .ci/run sets all up."""

import json
import lzma
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BINARIES = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"


def run(*command, data=None, ok=(0,)):
    done = subprocess.run([str(part) for part in command], input=data, capture_output=True, check=False)
    assert done.returncode in ok, done.stderr.decode()
    return done.stdout


def ntfs(*arguments, **options):
    return run(BINARIES / "ntfs", *arguments, **options)


def codegen(*arguments):
    return run(BINARIES / "ntfs-codegen", *arguments)


def rows(*arguments):
    return [json.loads(line) for line in ntfs(*arguments, "--format", "jsonl").splitlines()]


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
