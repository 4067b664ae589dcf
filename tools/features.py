"""What goes onto the fixture volumes."""

import ctypes
import errno
import os
import random
import struct
import subprocess
import uuid
from pathlib import Path

from volume import mounted, set_times, ticks

AWKWARD_NAMES = [
    'comma, and "quotes".txt',
    "line\nbreak.txt",
    "pipe|100%.txt",
    "=1+1",
    "escape\x1b[31m.txt",
    "<img src=x onerror=alert(1)>&amp;.txt",
    "back\\slash.txt",
    "evil\u202etxt.exe",
    "Twin.txt",
    "twin.txt",
    "Überblick данные 資料 🦀.txt",
    "lone\ud800.txt",
    "lone\ud801.txt",
    "lone%uD800.txt",
    "123",
]


def text(size: int, seed: str = "") -> bytes:
    """Content that compresses well, and in which no cluster equals another."""
    lines = (f"{seed} line {number}\n".encode() for number in range(size // 8 + 1))
    return b"".join(lines)[:size]


def populate_basic(root: Path) -> None:
    (root / "docs/deep/er").mkdir(parents=True)
    (root / "docs/deep/er/empty.txt").touch()
    (root / "docs/hello.txt").write_bytes(b"Hello, NTFS!\n")
    (root / "docs/big.txt").write_bytes(text(140_000))
    # About eight of these fit an index record, so the tree gets three levels below its root.
    (root / "tree").mkdir()
    for number in random.Random(1).sample(range(150), 150):
        (root / "tree" / f"{number:03}{'n' * 200}").touch()


def populate_large(root: Path) -> None:
    (root / "many").mkdir()
    for number in random.Random(2).sample(range(3000), 3000):
        (root / "many" / f"file {number:04}.txt").touch()


def populate_fragmented_mft(root: Path) -> None:
    """Leaves only scattered clusters free, so that the $MFT must grow in many small runs."""
    (root / "fill").mkdir()
    files = [root / "fill" / str(number) for number in range(2400)]
    for file in files:
        file.write_bytes(b"f" * 1024)
    # Space for the last directory's index, which cannot be had in small pieces.
    (root / "late").mkdir()
    late = [root / "late" / str(number) for number in range(420)]
    for file, original in zip(late, files, strict=False):
        os.link(original, file)
    for file in late:
        file.unlink()
    with (root / "ballast").open("wb", buffering=0) as ballast:
        try:
            while True:
                ballast.write(b"b" * 512)
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
    for file in files[::3]:
        os.truncate(file, 0)
    for file in late:
        file.write_bytes(file.name.encode())


def populate_features(root: Path) -> None:
    populate_basic(root)
    for part in (_names, _content, _times, _reparse_points, _metadata, _deletions):
        part(root)


def _names(root: Path) -> None:
    (root / "names").mkdir()
    for name in AWKWARD_NAMES:
        encoded = name.encode("utf-8", "surrogatepass")
        (root / "names" / os.fsdecode(encoded)).write_bytes(encoded)
    long_name = root / "docs/A long file name.txt"
    long_name.write_bytes(b"has an alias")
    os.setxattr(long_name, "system.ntfs_dos_name", b"ALONGF~1.TXT")
    # So many names do not fit one record, which brings an attribute list.
    (root / "links").mkdir()
    (root / "links/original").write_bytes(text(5000, "linked"))
    for number in range(40):
        os.link(root / "links/original", root / f"links/link {number:02} {'l' * 60}")
    # A name that fills the base record pushes the next one out.
    (root / "crowded").mkdir()
    crowded = root / "crowded" / ("long directory name " + "d" * 230)
    crowded.mkdir()
    for number in range(8):
        Path(f"{crowded}:stream{number}").write_bytes(b"s" * 100)
    os.setxattr(crowded, "system.ntfs_dos_name", b"LONGDI~1")
    (crowded / "inside.txt").write_bytes(b"inside")


def _content(root: Path) -> None:
    folder = root / "content"
    folder.mkdir()
    (folder / "download.exe").write_bytes(text(3000, "exe"))
    (folder / "download.exe:Zone.Identifier").write_bytes(b"[ZoneTransfer]\r\nZoneId=3\r\n")
    (folder / "download.exe:big").write_bytes(text(9000, "stream"))
    (root / "content:on a folder").write_bytes(b"hidden here")
    with (folder / "sparse.bin").open("wb") as file:
        for offset in (0, 1 << 20, 20 << 20):
            file.seek(offset)
            file.write(text(5000, f"at {offset}"))
    # Written backwards with holes between: negative steps, and too many runs for one record.
    with (folder / "fragments.bin").open("wb", buffering=0) as file:
        for cluster in reversed(range(0, 600, 2)):
            file.seek(cluster * 4096)
            file.write(b"cluster %d " % cluster * 50)
    (folder / "packed").mkdir()
    os.setxattr(folder / "packed", "system.ntfs_attrib", struct.pack("<I", 0x800))
    noise = random.Random(3).randbytes(65536)
    (folder / "packed/mixed.bin").write_bytes(text(65536) + noise + bytes(65536) + text(70_001, "end"))
    (folder / "packed/partly.bin").write_bytes(noise[:8192] + text(20_000))
    (folder / "packed/resident.txt").write_bytes(b"too small to pack")


def _times(root: Path) -> None:
    (root / "times").mkdir()
    for name, time in [
        ("unset", 0),
        ("1969", ticks(1969, 12, 31, 1)),
        ("2200", ticks(2200, 2, 28, 1_234_567)),
        ("30828", 2**63 - 1),
    ]:
        (root / "times" / name).touch()
        set_times(root / "times" / name, time, time, time)


def _reparse(path: Path, tag: int, payload: bytes) -> None:
    if not path.exists():
        path.touch()
    os.setxattr(path, "system.ntfs_reparse_data", struct.pack("<IHH", tag, len(payload), 0) + payload)


def _link(target: str, flags: bytes) -> bytes:
    name = target.encode("utf-16-le")
    return struct.pack("<4H", 0, len(name), len(name) + 2, len(name)) + flags + (name + b"\0\0") * 2


def _reparse_points(root: Path) -> None:
    folder = root / "reparse"
    (folder / "junction").mkdir(parents=True)
    _reparse(folder / "junction", 0xA0000003, _link("\\??\\C:\\docs", b""))
    _reparse(folder / "symlink", 0xA000000C, _link("..\\docs\\hello.txt", struct.pack("<I", 1)))
    _reparse(folder / "long symlink", 0xA000000C, _link("far\\" * 150, struct.pack("<I", 1)))
    _reparse(folder / "lx", 0xA000001D, struct.pack("<I", 2) + b"/etc/hosts")
    texts = "Pkg_abc\0Pkg_abc!App\0C:\\app.exe\0000\0".encode("utf-16-le")
    _reparse(folder / "app.exe", 0x8000001B, struct.pack("<I", 3) + texts)
    for name, tag, payload in [
        ("wof.dll", 0x80000017, struct.pack("<4I", 1, 2, 1, 2)),
        ("cloud.docx", 0x9000301A, struct.pack("<HH", 1, 8) + b"FeRp"),
        ("dedup.iso", 0x80000013, bytes(16)),
    ]:
        with (folder / name).open("wb") as file:
            file.truncate(30_000)
        if name == "wof.dll":
            (folder / f"{name}:WofCompressedData").write_bytes(b"packed bytes")
        _reparse(folder / name, tag, payload)


def _metadata(root: Path) -> None:
    (root / "ids").mkdir()
    for number in range(60):
        file = root / "ids" / str(number)
        file.touch()
        own = uuid.uuid5(uuid.NAMESPACE_OID, str(number)).bytes_le
        os.setxattr(file, "system.ntfs_object_id", own + b"\x11" * 16 + own + bytes(16))
    file = root / "docs/owned.txt"
    file.touch()
    attribute = struct.pack("<IBBH", 20, 0, 6, 4) + b"$LXUID\0" + struct.pack("<IB", 1000, 0)
    os.setxattr(file, "system.ntfs_ea", attribute)
    user = b"\x01\x05\0\0\0\0\0\x05" + struct.pack("<5I", 21, 1, 2, 3, 1001)
    everyone = b"\x01\x01\0\0\0\0\0\x01" + bytes(4)
    aces = (
        struct.pack("<BBHI", 1, 0, 20, 0x10000) + everyone + struct.pack("<BBHI", 0, 3, 36, 0x1F01FF) + user
    )
    acl = struct.pack("<BBHHH", 2, 0, 8 + len(aces), 2, 0) + aces
    header = struct.pack("<BBH4I", 1, 0, 0x9004, 20 + len(acl), 48 + len(acl), 0, 20)
    os.setxattr(file, "system.ntfs_acl", header + acl + user + user)


def _deletions(root: Path) -> None:
    (root / "gone/below").mkdir(parents=True)
    (root / "gone/below/lost.txt").write_bytes(text(10_000, "lost"))
    (root / "docs/removed.txt").write_bytes(text(6000, "removed"))


def delete_files(image: Path) -> None:
    """Last, so that nothing takes over their records and clusters."""
    with mounted(image, streams=False) as root:
        (root / "names/colon:name").write_bytes(b"colon:name")
        (root / "docs/removed.txt").unlink()
        subprocess.run(["rm", "-r", root / "gone"], check=True)


def add_journal(image: Path) -> None:
    """A change journal behind a hole of 1 GiB. The driver refuses files in $Extend; its library does not."""
    with mounted(image) as root:
        parent, file = (root / "docs").stat().st_ino, (root / "docs/hello.txt").stat().st_ino
    start, records = 1 << 30, b""
    for number in range(100):
        name = f"name {number}.txt".encode("utf-16-le")
        length = (60 + len(name) + 7) & ~7
        if len(records) % 4096 + length > 4096:
            records += bytes(-len(records) % 4096)
        ids = (file | 1 << 48, parent | 1 << 48, start + len(records), ticks(2024, fraction=number))
        record = struct.pack("<IHH4Q4I2H", length, 2, 0, *ids, 0x80000100, 0, 0, 0x20, len(name), 60)
        records += (record + name).ljust(length, b"\0")

    library = ctypes.CDLL("libntfs-3g.so.89")
    library.ntfs_attr_pwrite.restype = ctypes.c_int64

    def handle(function: str, *arguments: object) -> ctypes.c_void_p:
        getattr(library, function).restype = ctypes.c_void_p
        result = getattr(library, function)(*arguments)
        if not result:
            raise RuntimeError(f"{function} failed")
        return ctypes.c_void_p(result)

    volume = handle("ntfs_mount", bytes(image), ctypes.c_ulong(0))
    extend = handle("ntfs_pathname_to_inode", volume, None, b"$Extend")
    journal = handle("ntfs_create", extend, 0, "$UsnJrnl\0".encode("utf-16-le"), 8, 0o100000)
    name = "$J\0".encode("utf-16-le")
    library.ntfs_attr_add(journal, 0x80, name, 2, None, ctypes.c_int64(0))
    stream = handle("ntfs_attr_open", journal, 0x80, name, 2)
    written = library.ntfs_attr_pwrite(stream, ctypes.c_int64(start), ctypes.c_int64(len(records)), records)
    library.ntfs_attr_close(stream)
    library.ntfs_inode_close(extend)
    library.ntfs_inode_close(journal)
    if library.ntfs_umount(volume, 0) != 0 or written != len(records):
        raise RuntimeError("the journal was not written")
