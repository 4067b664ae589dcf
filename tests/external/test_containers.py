"""Virtual disks against qemu-img and libvhdi, and the known answers for the corpus's containers."""

import hashlib
import lzma
import random
import shutil
import struct
import subprocess
import uuid

import pytest
import pyvhdi
from conftest import NTFS, ROOT, ntfs, rows, run

VARIANTS = [
    "vpc -o force_size",
    "vpc -o subformat=fixed,force_size",
    "vhdx",
    "vhdx -o subformat=fixed,block_size=1M",
    "vhdx -o block_size=1M,block_state_zero=off",
    "vmdk",
    "vmdk -o zeroed_grain=on",
    "vmdk -o subformat=streamOptimized",
    "vmdk -o subformat=monolithicFlat",
    "vmdk -o subformat=twoGbMaxExtentSparse",
    "vmdk -o subformat=twoGbMaxExtentFlat",
    "qcow2",
    "qcow2 -c -o compat=0.10",
    "qcow2 -c -o cluster_size=512",
    "qcow2 -c -o cluster_size=2M,compression_type=zstd",
    "qcow2 -o extended_l2=on",
    "qcow2 -o data_file=disk.data",
]
# Across the end of a VMDK extent and of a VHDX chunk.
OFFSET = (4 << 30) - (4 << 20)


def fixture(name):
    return lzma.decompress((ROOT / f"tests/fixtures/{name}.xz").read_bytes())


def hashes(source, folder, *options):
    """What `extract` makes of a source, and its status."""
    shutil.rmtree(folder, ignore_errors=True)
    command = [NTFS, "extract", source, "-o", folder, "--format", "csv", "--raw-cells", *map(str, options)]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode in (0, 1, 2), done.stderr
    return done.returncode, done.stdout.splitlines()


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_reads_as_its_raw_image_whole_or_cut_off(variant, tmp_path):
    offset = 1 << 20 if "fixed" in variant or "=512" in variant else OFFSET
    with (tmp_path / "raw").open("wb") as raw:
        raw.seek(offset)
        raw.write(fixture("large-directory.img" if "=512" in variant else "cluster-64k.img"))
    subprocess.run(
        ["qemu-img", "convert", "-O", *variant.split(), "raw", "disk.img"], check=True, cwd=tmp_path
    )
    arguments = (tmp_path / "out", "--offset", offset)
    expected = hashes(tmp_path / "raw", *arguments)
    assert expected[0] == 0 and hashes(tmp_path / "disk.img", *arguments) == expected

    largest = max(tmp_path.glob("disk*"), key=lambda path: path.stat().st_blocks)
    chance, size, failed = random.Random(variant), largest.stat().st_size, 0
    for cut in sorted((size - chance.randrange(min(size, 20 << 20)) for _ in range(12)), reverse=True):
        with largest.open("r+b") as file:
            file.truncate(cut)
        status, lines = hashes(tmp_path / "disk.img", *arguments)
        assert status != 0 or lines == expected[1]
        # The last five columns begin with `damage`.
        assert all(line in expected[1] for line in lines if line.endswith(b",,,,,"))
        failed += status != 0
    assert failed > 0


@pytest.mark.parametrize("kind", ["vmdk", "qcow2", "qcow2 -o extended_l2=on"])
def test_a_chain_of_three_reads_as_qemu_reads_it(kind, tmp_path):
    def qemu(*arguments):
        subprocess.run(arguments, check=True, cwd=tmp_path, capture_output=True)

    name, *options = kind.split()
    (tmp_path / "raw").write_bytes(fixture("cluster-64k.img"))
    start = (tmp_path / "raw").read_bytes().index(ntfs("cat", tmp_path / "raw", "/docs/big.txt")[:4096])
    qemu("qemu-img", "convert", "-O", name, "raw", "0.img")
    for level, writes in enumerate([["-P 1 {} 70000", "-z {} 2048"], ["-P 2 {} 512", "-z {} 65536"]], 1):
        qemu("qemu-img", "create", "-f", name, *options, "-b", f"{level - 1}.img", "-F", name, f"{level}.img")
        for write, at in zip(writes, [start + 3000 * level, start + 65536 * (level - 1)], strict=True):
            qemu("qemu-io", "-c", "write " + write.format(at), f"{level}.img")
    before = hashes(tmp_path / "raw", tmp_path / "out")
    qemu("qemu-img", "convert", "-O", "raw", "2.img", "raw")
    assert (
        hashes(tmp_path / "2.img", tmp_path / "out") == hashes(tmp_path / "raw", tmp_path / "out") != before
    )


@pytest.mark.parametrize("kind", ["vhd", "vhdx"])
def test_libvhdi_agrees_on_the_differencing_fixtures(kind, tmp_path):
    base, child = (tmp_path / f"{name}.{kind}" for name in ["base", "child"])
    for path in [base, child]:
        path.write_bytes(fixture(f"containers/{path.name}"))
    parent, disk = pyvhdi.open(str(base)), pyvhdi.open(str(child))
    disk.set_parent(parent)
    (tmp_path / "raw").write_bytes(disk.read(disk.media_size))
    assert rows("info", tmp_path / "raw")[0]["label"] == "CLUSTER-512"
    # In a VHD, libvhdi also takes from the child the sectors behind a set bit in the same byte.
    old, new = (label.encode("utf-16-le") for label in ["cluster-512", "CLUSTER-512"])
    expected = fixture("cluster-512.img").replace(old, new)
    assert kind == "vhd" or (tmp_path / "raw").read_bytes() == expected
    (tmp_path / "raw").write_bytes(expected)
    assert hashes(child, tmp_path / "out") == hashes(tmp_path / "raw", tmp_path / "out")


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def test_libvhdi_agrees_on_a_differencing_disk_of_hyper_v(corpus, tmp_path):
    """Its parent is lost, so one is made to fit, with a pattern under each block that the child has."""
    child, block = corpus / "differencing/hyper-v.avhdx", 2 << 20
    disk, stored = pyvhdi.open(str(child)), child.read_bytes()
    region = stored.index(uuid.UUID("2dc27766-f623-4200-9d64-115e9bfd4a08").bytes_le)
    table = struct.unpack_from("<4098Q", stored, struct.unpack_from("<Q", stored, region + 16)[0])
    # Behind each 2,048 blocks comes the entry of their sector bitmap.
    states = [entry & 7 for entry in table[:2048] + table[2049:4097]]
    offsets = [index * block for index, state in enumerate(states) if state in (6, 7)]
    assert 7 in states

    parent = tmp_path / disk.parent_filename.split("\\")[-1]
    run("qemu-img", "create", "-f", "vhdx", "-o", "block_size=2M", parent, disk.media_size)
    run("qemu-io", "-f", "vhdx", *(f"-cwrite -P 0x5a {offset} {block}" for offset in offsets), parent)
    with parent.open("r+b") as file:
        for at in (64 << 10, 128 << 10):
            file.seek(at)
            header = bytearray(file.read(4096))
            header[4:8], header[32:48] = bytes(4), uuid.UUID(disk.parent_identifier).bytes_le
            struct.pack_into("<I", header, 4, crc32c(header))
            file.seek(at)
            file.write(header)
    below = pyvhdi.open(str(parent))
    disk.set_parent(below)

    schema = tmp_path / "block.toml"
    field = '{ name = "all", type = "bytes", size = "remaining", essential = true, doc = "All." }'
    schema.write_text(f'[struct.Block]\ndoc = "Any bytes."\nfields = [{field}]\n')
    shutil.copy(child, tmp_path)
    for offset in offsets:
        place = ["--input", "image", "--at", offset, "--size", block]
        found = rows("decode", tmp_path / child.name, *place, "--as", "Block", "--schema", schema)
        assert bytes.fromhex(found[0]["value"]) == disk.read_buffer_at_offset(block, offset), offset


def test_the_shadow_copies_of_windows_7(corpus):
    def names(*options):
        return {row["name"] for row in rows("ls", corpus / "shadows/win7-shadows.qcow2", *options)}

    assert len(rows("shadows", corpus / "shadows/win7-shadows.qcow2")) == 2
    known = {"syslog", "another_file", "syslog.gz", "password.txt"}
    assert names("--shadow", 1) & known == {"syslog"}
    assert names("--shadow", 2) & known == {"another_file", "syslog.gz"}
    assert names() - names("--shadow", 2) == {"password.txt"}


def test_stores_on_another_disk(corpus):
    volume, storage = corpus / "volumes/win-gpt.raw", corpus / "shadows/win-gpt-storage.raw"
    for options, digit in [(["--shadow", 1], b"1"), (["--shadow", 2], b"2"), ([], b"3")]:
        assert ntfs("cat", volume, "/test.txt", "--shadow-storage", storage, *options) == digit * 703_800
    assert [row["state"] for row in rows("shadows", volume)] == ["no_store"] * 2
    assert len(rows("shadows", storage)) == 1


def test_a_real_collection_as_a_folder_and_as_a_zip(corpus, tmp_path):
    folder = corpus / "collections/win7"
    archive = shutil.make_archive(tmp_path / "win7", "zip", folder)
    assert ntfs("mft", folder) == ntfs("mft", archive) == ntfs("mft", folder / "$MFT")
    journal = rows("usn", archive)
    assert journal == rows("usn", folder) and len(journal) == 38_014 and all(row["path"] for row in journal)
    assert rows("info", archive)[0]["cluster_size"] == 4096


@pytest.mark.parametrize(
    "name",
    [
        "containers/dynamic.vhd",
        "containers/dynamic.vhdx",
        "containers/fixed.vhdx",
        "volumes/tiny-logfile.raw",
    ],
)
def test_extract_agrees_with_icat(corpus, name, tmp_path):
    run("qemu-img", "convert", "-O", "raw", corpus / name, tmp_path / "raw")
    sector = rows("info", corpus / name)[0]["offset"] // 512
    written = rows("extract", corpus / name, "--deleted", "-o", tmp_path / "out")
    written = [row for row in written if row["sha256"] and not row["stream"]]
    for row in written:
        content = run("icat", "-o", sector, tmp_path / "raw", row["record"])
        assert hashlib.sha256(content).hexdigest() == row["sha256"], row
    assert len(written) >= 8
