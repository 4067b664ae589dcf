"""Real volumes against libfsntfs and The Sleuth Kit. NTFS_CORPUS names the folder that has them."""

import hashlib
import io
import re

import pyfsntfs
import pytest
from conftest import NTFS, ntfs, rows, run, time_text

# Each with the sector at which its volume begins.
VOLUMES = {
    "linux-ntfs3-attrlist": 0,
    "ntfs3g-512b-clusters": 0,
    "win-2k-clusters-mbr": 128,
    "win-gpt": 67584,
    "win10-2m-clusters": 128,
    "win10-three-times": 128,
    "win2003-128g-mbr": 63,
}
each_volume = pytest.mark.parametrize("name", VOLUMES)


class Partition(io.RawIOBase):
    def __init__(self, path, start):
        self.file, self.start = path.open("rb"), start
        self.file.seek(start)

    def read(self, size):
        return self.file.read(size)

    def seek(self, offset, whence=0):
        return self.file.seek(offset + (self.start if whence == 0 else 0), whence) - self.start

    def tell(self):
        return self.file.tell() - self.start


def image(corpus, name):
    return corpus / f"volumes/{name}.raw"


def walk(directory, path=""):
    for entry in directory.sub_file_entries:
        yield f"{path}/{entry.name}", entry
        yield from walk(entry, f"{path}/{entry.name}")


def digest(stream):
    total = hashlib.sha256()
    while chunk := stream.read(1 << 20):
        total.update(chunk)
    return total.hexdigest()


@each_volume
def test_names_sizes_times_and_content_agree_with_libfsntfs(corpus, name):
    volume = pyfsntfs.volume()
    volume.open_file_object(Partition(image(corpus, name), VOLUMES[name] * 512))
    theirs = dict(walk(volume.get_root_directory()))
    ours = {row["path"]: row for row in rows("ls", "-r", image(corpus, name))}
    assert ours.keys() == theirs.keys()
    assert rows("info", image(corpus, name))[0]["label"] == (volume.name or "")
    for path, entry in theirs.items():
        times = [
            entry.get_creation_time_as_integer(),
            entry.get_modification_time_as_integer(),
            entry.get_entry_modification_time_as_integer(),
            entry.get_access_time_as_integer(),
        ]
        expected = [entry.file_reference & (2**48 - 1), entry.size, *map(time_text, times), None]
        columns = ["record", "size", "created", "modified", "changed", "accessed", "damage"]
        assert [ours[path][column] for column in columns] == expected, path
        streams = [(f"{path}:{stream.name}", stream) for stream in entry.alternate_data_streams]
        for target, stream in streams + [(path, entry)] * entry.has_default_data_stream():
            if target != "/$BadClus:$Bad":  # A hole as large as the volume.
                assert hashlib.sha256(ntfs("cat", image(corpus, name), target)).hexdigest() == digest(
                    stream
                ), target


@pytest.mark.parametrize("name", [name for name in VOLUMES if name != "win10-2m-clusters"])
def test_streams_and_free_clusters_agree_with_the_sleuth_kit(corpus, name):
    options = ["-o", VOLUMES[name], image(corpus, name)]
    listing = run("fls", "-rpu", *options).decode()
    theirs = {
        (int(record), "/" + path)
        for record, path in re.findall(r"^\S+ (\d+)-128-\d+:\t(.*)$", listing, re.MULTILINE)
    }
    exported = [row for row in rows("mft", image(corpus, name)) if row["in_use"] and row["path"]]
    ours = {(row["record"], row["path"] + (":" + row["stream"]) * bool(row["stream"])) for row in exported}
    assert theirs <= ours
    assert {entry for entry in ours - theirs if ":" in entry[1]} == set()
    for extent in rows("bitmap", image(corpus, name))[:12]:
        for cluster in (extent["first_cluster"], extent["first_cluster"] + extent["clusters"] - 1):
            assert (b"Not Allocated" not in run("blkstat", *options, cluster)) == extent["allocated"]


@each_volume
def test_a_healthy_volume_has_no_errors_and_no_live_name_is_called_deleted(corpus, name):
    assert ntfs("check", image(corpus, name)) == b""
    live = {row["path"] for row in rows("ls", "-r", image(corpus, name))}
    for row in rows("slack", image(corpus, name)):
        assert row["state"] != "deleted" or f"{row['directory'].rstrip('/')}/{row['name']}" not in live
    for record in range(min(rows("info", image(corpus, name))[0]["records"], 80)):
        fields = rows("record", image(corpus, name), record, ok=(0, 1))
        assert fields[0]["value"] != "FILE" or not any(field["damage"] for field in fields), record


def test_known_answers_of_the_small_index(corpus):
    volume = image(corpus, "win-2k-clusters-mbr")
    info = rows("info", volume)[0]
    assert (info["label"], info["cluster_size"], info["offset"]) == ("Test index", 2048, 128 * 512)
    assert len(rows("ls", volume, "/test_dir")) == 9
    states = {(row["name"], row["state"]) for row in rows("slack", volume, "/test_dir")}
    assert {("BBBBBBBBBBBBB-del.txt", "deleted"), ("AAAAAAAAAAA.txt", "live_copy")} <= states
    assert [name for name, state in states if state != "live_copy"] == ["BBBBBBBBBBBBB-del.txt"]


def test_onedrive_files_that_are_on_the_disk_are_read(corpus):
    volume, refused = image(corpus, "win10-onedrive"), []
    files = [row for row in rows("ls", volume, "/OneDrive") if not row["is_directory"]]
    for row in files:
        if content := ntfs("cat", volume, row["path"], ok=(0, 2)):
            assert content == run("icat", volume, row["record"])
        else:
            refused.append(row["name"])
    assert (len(files), refused) == (7, ["created-online.txt"])
    settings = {field["path"]: field["value"] for field in rows("record", volume, "/$Extend/$UsnJrnl")}
    stored = run("icat", volume, "44-128-5")
    assert settings["max.maximum_size"] == int.from_bytes(stored[:8], "little") > 0


def test_three_sets_of_times(corpus):
    volume = image(corpus, "win10-three-times")
    (row,) = [row for row in rows("mft", volume) if row["path"] == "/test/test.txt"]
    assert (row["si_created"][:10], row["fn_created"][:10]) == ("2015-11-03", "2014-12-12")
    cached = [
        field["value"] for field in rows("record", volume, "/test") if field["path"].endswith("key.created")
    ]
    assert cached[0][:10] == "2016-09-24"


def test_one_record_of_128_gib_takes_under_a_megabyte(corpus):
    volume = image(corpus, "win2003-128g-mbr")
    assert rows("info", volume)[0]["label"] == "Новый том"
    assert all(row["path"] for row in rows("objid", volume))
    # A shell's count of bytes read includes that of the commands it has waited for.
    counts = run("sh", "-c", '"$0" record "$1" /\\$extend/\\$objid >/dev/null; cat /proc/$$/io', NTFS, volume)
    assert 0 < int(re.search(rb"rchar: (\d+)", counts)[1]) < 1_000_000
