"""`usn`, `logfile`, `timeline` and `carve`, against Windows' own bytes and other programs."""

import csv
import io
import lzma
import random
from collections import Counter

import pytest
from conftest import ROOT, ntfs, rows, run

# What dfir_ntfs counts.
OPERATIONS = {
    "logfile/win7.logfile": 764,
    "logfile/win10.logfile": 266,
    "logfile/win10-downgraded.logfile": 256,
    "volumes/win10-onedrive.raw": 1893,
    "volumes/tiny-logfile.raw": 781,
}
REASONS = {"file_create": "created", "file_delete": "deleted", "rename_new_name": "renamed"}


def test_paths_at_their_time_agree_with_usnjrnl_forensic(corpus, tmp_path):
    journal, mft, theirs = corpus / "collections/win7/$J", corpus / "collections/win7/$MFT", tmp_path / "csv"
    run("usnjrnl-forensic", "--journal", journal, "--mft", mft, "--csv", theirs)
    with theirs.open(encoding="utf-8") as file:
        expected = {int(row["UpdateSequenceNumber"]): row for row in csv.DictReader(file)}
    ours = rows("usn", journal, "--mft", mft)
    assert len(ours) == len(expected) == 38014
    for row in ours:
        peer = expected[row["usn"]]
        assert "." + row["path_at_time"].replace("/", "\\") == peer["ParentPath"] + "\\" + peer["FileName"]
    assert sum(row["path"] != row["path_at_time"] for row in ours) == 2221


def test_version_4_records_show_their_ranges(corpus):
    records = rows("usn", corpus / "usn/with-v4.j")
    assert {row["version"] for row in records if row["ranges"]} == {4}
    assert all(row["ranges"] for row in records if row["version"] == 4)


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_log_has_at_least_the_known_operations(corpus, name):
    records = rows("logfile", corpus / name)
    lsns = [row["lsn"] for row in records]
    assert lsns == sorted(set(lsns))
    assert sum(row["redo"] is not None for row in records) >= OPERATIONS[name]
    assert not any(row["damage"] for row in records)


def test_known_deletions_are_events(corpus):
    events = rows("logfile", corpus / "volumes/tiny-logfile.raw", "--events")
    assert {row["name"] for row in events if row["event"] == "deleted"} == {"suspicious.zip", "Tulips.jpg"}


def test_events_agree_with_the_journal(corpus):
    volume = corpus / "volumes/win10-onedrive.raw"
    events = [row for row in rows("logfile", volume, "--events") if row["event"] != "times_changed"]
    start = next(row["lsn"] for row in events if row["name"] == "$UsnJrnl")
    logged = {(row["event"], row["record"], row["path"]) for row in events if row["lsn"] > start}
    assert logged == {
        (REASONS[reason], row["record"], row["path_at_time"])
        for row in rows("usn", volume)
        for reason in REASONS.keys() & row["reasons"]
    }
    assert Counter(event for event, *_ in logged) == {"created": 16, "deleted": 5, "renamed": 3}


def read_by_timesketch(source):
    from timesketch.lib import utils

    table, lines = (ntfs("timeline", source, "--format", form).decode() for form in ["csv", "jsonl"])
    # It takes years of four digits, and from CSV only those that pandas holds.
    times = [row["datetime"] for row in csv.DictReader(io.StringIO(table))]
    assert len(times) == lines.count("\n") > 100
    times = [own for own in times if own[4] == "-"]
    assert len(list(utils.read_and_validate_csv(io.StringIO(table)))) == sum(
        "1678" < own < "2262" for own in times
    )
    assert len(list(utils.read_and_validate_jsonl(io.StringIO(lines)))) == len(times)


def test_timesketch_reads_the_timeline(features):
    read_by_timesketch(features)


def test_timesketch_reads_a_timeline_of_windows(corpus):
    volume = corpus / "volumes/win10-onedrive.raw"
    assert {row["parser"] for row in rows("timeline", volume)} == {"mft", "usn", "logfile", "slack"}
    read_by_timesketch(volume)


@pytest.mark.parametrize(
    ("name", "found"),
    [("file", {"FileRecord": 20}), ("index", {"IndexRecord": 4}), ("journal", {"UsnRecord": 619})],
)
def test_known_records_are_carved(corpus, name, found):
    assert Counter(row["type"] for row in rows("carve", corpus / f"carve/{name}-records.bin")) == found


def test_names_are_carved_after_a_quick_format(tmp_path):
    image = tmp_path / "volume.img"
    image.write_bytes(lzma.decompress((ROOT / "tests/fixtures/large-directory.img.xz").read_bytes()))
    before, slots = image.read_bytes(), rows("carve", image, "--as", "FileRecord")
    names = {row["record"]: row["name"] for row in rows("mft", image)}
    run("mkntfs", "--quick", "--force", "--quiet", image)
    after = image.read_bytes()
    assert len(rows("mft", image)) < 40
    left = [
        row["record"]
        for row in slots
        if before[row["offset"] : row["offset"] + 1024] == after[row["offset"] : row["offset"] + 1024]
    ]
    left = {(record, names[record]) for record in left if record >= 64 and record in names}
    assert len(left) > 1000
    assert left <= {(row["record"], row["name"]) for row in rows("carve", image)}


def test_a_gibibyte_of_random_bytes_has_no_hit(tmp_path):
    chance, path = random.Random(1), tmp_path / "random"
    with path.open("wb") as file:
        file.writelines(chance.randbytes(1 << 24) for _ in range(64))
    found = rows("carve", path)
    path.unlink()
    assert found == []
