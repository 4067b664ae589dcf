#!/usr/bin/env python3
"""Makes the virtual disks and the zips in tests/fixtures/containers from the fixture volumes.

Needs qemu-img, ntfs-3g and 7z.
"""

import lzma
import subprocess
import tempfile
import zipfile
from pathlib import Path

import differencing

FIXTURES = Path(__file__).parent.parent / "tests/fixtures"
BASES = {
    "base.vhd": ["vpc", "-o", "force_size"],
    "base.vhdx": ["vhdx", "-o", "block_size=1M"],
    "base.vmdk": ["vmdk"],
    "base.qcow2": ["qcow2", "-c"],
    "stream.vmdk": ["vmdk", "-o", "subformat=streamOptimized"],
    "split.vmdk": ["vmdk", "-o", "subformat=twoGbMaxExtentSparse"],
}


def make_disks(folder: Path, old: bytes, new: bytes) -> None:
    """Each base holds `old`, and its child `new`."""

    def convert(content: bytes, name: str, *options: str) -> None:
        with tempfile.NamedTemporaryFile() as raw:
            Path(raw.name).write_bytes(content)
            subprocess.run(["qemu-img", "convert", "-O", *options, raw.name, name], check=True, cwd=folder)

    for name, options in BASES.items():
        convert(old, name, *options)
    for kind in ["vmdk", "qcow2"]:
        convert(new, f"child.{kind}", kind, "-B", f"base.{kind}", "-F", kind)
    for kind, make in [("vhd", differencing.vhd), ("vhdx", differencing.vhdx)]:
        parent = folder / f"base.{kind}"
        (folder / f"child.{kind}").write_bytes(make(parent.read_bytes(), parent.name, old, new))


def make_zip(path: Path, volume: bytes) -> None:
    """As Velociraptor names them, with one member that is stored."""
    with tempfile.NamedTemporaryFile() as raw, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        Path(raw.name).write_bytes(volume)
        for name in ["$MFT", "$Boot", "$Secure:$SDS", "$Extend/$UsnJrnl:$J"]:
            file, _, stream = name.partition(":")
            command = ["ntfscat", *(["-n", stream] if stream else []), raw.name, file]
            # The journal begins with a gigabyte of zeros, of which a few megabytes will do.
            content = subprocess.run(command, check=True, capture_output=True).stdout
            content = content[(1 << 30) - (2 << 20) :] if stream == "$J" else content
            method = zipfile.ZIP_STORED if name == "$Boot" else None
            archive.writestr(f"uploads/ntfs/%5C%5C.%5CC%3A/{name.replace(':', '%3A')}", content, method)


def make_deflate64_zip(path: Path, volume: bytes) -> None:
    """As KAPE packs a collection."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "raw").write_bytes(volume)
        mft = subprocess.run(["ntfscat", folder / "raw", "$MFT"], check=True, capture_output=True).stdout
        (folder / "C").mkdir()
        (folder / "C/$MFT").write_bytes(mft)
        command = ["7z", "a", "-tzip", "-mm=Deflate64", str(path), "C"]
        subprocess.run(command, check=True, capture_output=True, cwd=folder)


def main() -> None:
    old, features = (
        lzma.decompress((FIXTURES / f"{name}.img.xz").read_bytes()) for name in ["cluster-512", "features"]
    )
    (FIXTURES / "containers").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        make_disks(
            Path(name), old, old.replace("cluster-512".encode("utf-16-le"), "CLUSTER-512".encode("utf-16-le"))
        )
        make_zip(Path(name) / "collection.zip", features)
        make_deflate64_zip(Path(name) / "deflate64.zip", features)
        for file in Path(name).iterdir():
            (FIXTURES / "containers" / f"{file.name}.xz").write_bytes(lzma.compress(file.read_bytes()))


if __name__ == "__main__":
    main()
