"""Extracted system files against libfsntfs, mft_dump, fsutil and known answers."""

import csv
import io
import json
import re
import subprocess

import pyfsntfs
import pytest
from conftest import NTFS, ntfs, rows, run, time_text

FILE_NAME, DOS = 0x30, 2


@pytest.fixture(scope="module")
def exported(corpus):
    return rows("mft", corpus / "mft/xp-system.mft")


def test_the_count_of_records(corpus):
    summary = subprocess.run(
        [NTFS, "mft", corpus / "mft/xp-system.mft"], capture_output=True, check=True
    ).stderr.decode()
    for part in ["52320 records", "42754 in use, 9443 free", "107 in use, 16 free", "damage: 0"]:
        assert part in summary


def test_live_names_have_the_paths_and_times_that_libfsntfs_gives(corpus, exported):
    mft, theirs = pyfsntfs.mft_metadata_file(), {}
    mft.open(str(corpus / "mft/xp-system.mft"))
    for number in range(mft.number_of_file_entries):
        entry = mft.get_file_entry(number)
        if entry.is_empty() or not entry.is_allocated() or entry.base_record_file_reference:
            continue
        for index, name in enumerate(entry.attributes):
            if name.attribute_type == FILE_NAME and name.name_space != DOS:
                times = [
                    getattr(holder, f"get_{time}_time_as_integer")()
                    for holder in (entry, name)
                    for time in ("creation", "modification", "entry_modification", "access")
                ]
                theirs[number, entry.get_path_hint(index).replace("\\", "/")] = list(map(time_text, times))
    columns = [
        f"{holder}_{time}"
        for holder in ("si", "fn")
        for time in ("created", "modified", "changed", "accessed")
    ]
    live = [row for row in exported if row["in_use"] and row["name"] and not row["stream"]]
    assert len(live) == 42750
    assert {(row["record"], row["path"]): [row[column] for column in columns] for row in live} == theirs


def our_attributes(records):
    """Each record's names, sizes and runs, from its field tree. A decode must end with status 0."""
    found = {}
    for line in ntfs("decode", "-", "--format", "csv", "--raw-cells", data=records).decode().splitlines():
        if match := re.match(
            r"(?:\[(\d+)\]\.)?attributes\[\d+\]\.(value\.name|\w+_header\.(?:data_size|value_length)|runs\[\d+\]),",
            line,
        ):
            value = next(csv.reader(io.StringIO(line)))[4]
            found.setdefault(int(match[1] or 0), []).append(re.sub(r"^vcn=\d+ ", "", value))
    return found


def their_attributes(entry):
    found = []
    for attribute in entry["attributes"]:
        header, data = attribute["header"]["residential_header"], attribute["data"]
        found.append(str(header["file_size"] if "file_size" in header else header["data_size"]))
        if attribute["header"]["type_code"] == "FileName":
            found.append(data["name"])
        for run_ in data.get("data_runs", []) if isinstance(data, dict) else []:
            lcn = "" if run_["run_type"] == "Sparse" else run_["lcn_offset"]
            found.append(f"clusters={run_['lcn_length']} lcn={lcn}")
    return found


def test_every_record_decodes_and_names_sizes_and_runs_agree_with_mft_dump(corpus):
    path, step = corpus / "mft/xp-system.mft", 4096
    records, ours = path.read_bytes(), {}
    for first in range(0, len(records) // 1024, step):
        ours.update(
            {
                first + index: found
                for index, found in our_attributes(records[first * 1024 :][: step * 1024]).items()
            }
        )
    theirs = [json.loads(line) for line in run("mft_dump", "-o", "jsonl", path).splitlines()]
    assert len(theirs) == 52320
    assert ours == {
        number: their_attributes(entry) for number, entry in enumerate(theirs) if entry["attributes"]
    }


@pytest.mark.parametrize("name", ["ea", "index-root", "reparse", "runs-at-offset", "single-file"])
def test_single_records(corpus, name):
    path = corpus / f"records/{name}.bin"
    assert our_attributes(path.read_bytes())[0] == their_attributes(
        json.loads(run("mft_dump", "-o", "jsonl", path))
    )


def test_a_torn_record_names_its_block_and_shows_its_fields(corpus):
    fields = rows("decode", corpus / "records/torn.bin", ok=(1,))
    assert ["block 0" in field["damage"] for field in fields if field["damage"]] == [True]
    assert "Application Data" in [field["value"] for field in fields]


@pytest.mark.parametrize(
    ("name", "sector", "cluster"),
    [("512", 512, 512), ("4k", 512, 4096), ("64k", 512, 65536), ("128k", 512, 131072), ("4kn", 4096, 4096)],
)
def test_boot_sectors(corpus, name, sector, cluster):
    values = {field["path"]: field["value"] for field in rows("decode", corpus / f"boot/{name}.boot")}
    assert (values["bytes_per_sector"], values["cluster_size"]) == (sector, cluster)


@pytest.mark.parametrize("name", ["4k-large", "unicode", "orphan"])
def test_the_fls_listings(corpus, name):
    listing = (corpus / f"mft/{name}.fls").read_text()
    theirs = re.findall(r"^\S+ (?:\* )?(\d+)-128-\d+:\t([^\t]*)\t.*\t(\d+)\t\d+\t\d+$", listing, re.MULTILINE)
    exported = rows("mft", corpus / f"mft/{name}.mft")
    ours = {
        (str(row["record"]), f"{row['path']}:{row['stream']}"[1:].rstrip(":"), str(row["size"]))
        for row in exported
    }
    assert len(theirs) > 15
    assert set(theirs) <= ours


def test_known_answers_of_the_small_tables(corpus):
    assert [rows("info", corpus / f"mft/{name}.mft")[0]["label"] for name in ("unicode", "orphan")] == [
        "Unicode",
        "тест-test",
    ]
    orphans = [
        row["path"] for row in rows("mft", corpus / "mft/orphan.mft") if row["path_state"] == "orphaned"
    ]
    assert sorted(orphans) == [f"/$OrphanFiles/{number}.txt" for number in range(2, 6)]
    left = {row["name"] for row in rows("slack", corpus / "mft/slack.mft") if row["holder_record"] == 39}
    assert left == {f"New Text Document{copy}.txt" for copy in ("", " - Copy", " - Copy (3)")}
    for mft in (corpus / "mft").glob("*.mft"):
        assert ntfs("check", mft) == b""


@pytest.mark.parametrize(("name", "live", "carved"), [("before-delete", 50, 51), ("after-delete", 20, 81)])
def test_extracted_indexes(corpus, name, live, carved):
    path = corpus / f"indx/{name}.i30"
    assert (
        len([field for field in rows("decode", path) if field["path"].endswith("key.name")])
        == len(rows("index", path))
        == live
    )
    left = rows("slack", path)
    assert len(left) >= carved
    assert name == "before-delete" or "SomeFile12.txt" in [row["name"] for row in left]


def test_the_journal_agrees_with_fsutil(corpus):
    blocks = (corpus / "usn/small.fsutil.txt").read_text().split("\n\n")[1:]
    theirs = [
        dict(re.findall(r"^(\w[\w ]*?) +: (.*)$", block, re.MULTILINE)) for block in blocks if block.strip()
    ]
    ours = {row["usn"]: row for row in rows("usn", corpus / "usn/small.j")}
    assert len(ours) == 271 and len(theirs) > 260
    for record in theirs:
        row = ours[int(record["Usn"])]
        assert (row["name"], row["sequence"] << 48 | row["record"]) == (
            record.get("File name"),
            int(record["File ID"], 16),
        )
        assert len(row["reasons"]) == int(record["Reason"][:10], 16).bit_count()


def test_known_counts(corpus):
    descriptors = rows("secure", corpus / "secure/win10.sds")
    assert (
        len({row["security_id"] for row in descriptors if row["sddl"] and not row["damage"]})
        == len(descriptors)
        == 1730
    )
    assert ntfs("usn", corpus / "usn/win10.j", "--format", "jsonl").count(b"\n") == 275540
    assert rows("decode", corpus / "usn/win10.max", "--as", "UsnMax")[0]["value"] == 32 << 20
    for log in (corpus / "logfile").iterdir():
        assert {field["value"] for field in rows("decode", log) if field["path"].endswith("signature")} == {
            "RSTR",
            "RCRD",
        }
    bitmap = corpus / "bitmap/small.bitmap"
    allocated = sum(row["clusters"] for row in rows("bitmap", bitmap) if row["allocated"])
    assert allocated == int.from_bytes(bitmap.read_bytes(), "little").bit_count()


def test_nothing_in_real_slack_rests_on_what_was_overwritten(corpus):
    left = rows("slack", corpus / "mft/xp-system.mft")
    cut = [row for row in left if row["lost_units"]]
    assert (len(left), len(cut), sum(row["state"] == "renamed" for row in left)) == (4758, 25, 49)
    assert all(row["name"].endswith("\ufffd") and row["state"] != "renamed" for row in cut)
    for row in left + rows("slack", corpus / "collections/win7/$MFT"):
        assert "°" not in row["name"]
        assert not any(
            (row[time] or "").startswith("5546") for time in ("created", "modified", "changed", "accessed")
        )


@pytest.mark.parametrize(
    "foreign", ["logfile/win7.logfile", "secure/win10.sds", "mft/xp-system.mft", "indx/secure.sii"]
)
def test_foreign_bytes_behind_a_journal_give_no_rows(corpus, tmp_path, foreign):
    journal = (corpus / "usn/small.j").read_bytes()
    (tmp_path / "J").write_bytes(journal.ljust(32768, b"\0") + (corpus / foreign).read_bytes())
    assert rows("usn", tmp_path / "J") == rows("usn", corpus / "usn/small.j")


def test_an_extracted_sii_lists_the_ids_of_its_sds(corpus):
    entries = rows("index", corpus / "indx/secure.sii")
    assert len(entries) > 1000
    assert all(entry["security_id"] == entry["location_security_id"] for entry in entries)


def test_the_values_that_have_no_name(corpus):
    """No public source names these. Any other bare number means that the schema lacks a name."""
    bare = set()

    def note(column, value):
        for name in value if isinstance(value, list) else [value]:
            if isinstance(name, str) and re.fullmatch("0x[0-9a-f]+", name):
                bare.add((column, name))

    tables = [*(corpus / "mft").glob("*.mft"), corpus / "collections/win7/$MFT"]
    volumes = list((corpus / "volumes").iterdir())
    for source in tables + volumes:
        for row in rows("mft", source):
            note("attributes", row["attributes"])
            note("reparse_tag", row["reparse_tag"])
        note("flags", rows("info", source)[0]["flags"])
    for source in volumes:
        for record in range(min(rows("info", source)[0]["records"], 64)):
            for field in rows("record", source, record, ok=(0, 1)):
                note(field["path"].rsplit(".", 1)[-1], field["value"])
    for journal in [*(corpus / "usn").glob("*.j"), corpus / "collections/win7/$J"]:
        for row in rows("usn", journal):
            for column in ("reasons", "sources", "attributes"):
                note(column, row[column])
    stream = (corpus / "secure/win10.sds").read_bytes()
    for descriptor in rows("secure", corpus / "secure/win10.sds")[::256]:
        for field in rows(
            "decode", "-", "--as", "SdsEntry", data=stream[descriptor["offset"] :][:20_000], ok=(0, 1)
        ):
            note(field["path"].rsplit(".", 1)[-1], field["value"] if not field["damage"] else None)
    # A view index has no type; $Txf has a flag of its own; some masks set all bits, also the unassigned.
    unassigned = [("mask", hex(1 << bit)) for bit in [*range(9, 16), *range(21, 24)]]
    assert bare == {("indexed_type", "0x0"), ("attributes", "0x80000000"), *unassigned}
