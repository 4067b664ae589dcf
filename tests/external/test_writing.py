"""What is encoded is read by other programs, and what Windows wrote comes back through JSON."""

import json
import random
import re

import pytest
from conftest import BINARIES, ntfs, rows, run
from PIL import Image


def test_istat_reads_a_record_that_was_built_from_field_values(features, tmp_path):
    times = {"created": "2001-02-03T04:05:06Z", "modified": "2011-12-13T14:15:16.1234567Z"}
    name = {"parent": {"record": 5, "sequence": 5}, "name": "planted.txt", "namespace": "win32"}
    sizes = {"allocated_size": 3 << 12, "data_size": 9000, "initialized_size": 9000}
    attributes = [
        {"value": {"StandardInformation": {**times, "attributes": ["hidden"], "security_id": 257}}},
        {"id": 1, "value": {"FileName": name}},
        {"id": 2, "value": {"Data": {"content": b"from a table".hex()}}},
        {"id": 3, "type": "$DATA", "name": "far", "non_resident_header": sizes},
    ]
    attributes[3]["runs"] = [{"clusters": 2, "lcn": 300}, {"clusters": 1, "lcn": 200}]
    fields = {"sequence": 7, "link_count": 1, "flags": ["in_use"], "attributes": attributes}
    record = ntfs("encode", "-", "--as", "FileRecord", data=json.dumps(fields).encode())

    info, image = rows("info", features)[0], bytearray(features.read_bytes())
    at = info["mft_cluster"] * info["cluster_size"] + 20 * 1024
    image[at : at + len(record)] = record
    planted = tmp_path / "planted.img"
    planted.write_bytes(image)
    shown = run("istat", "-z", "UTC", planted, 20).decode()
    for line in [
        "Sequence: 7",
        "Allocated File",
        "Flags: Hidden",
        "Security ID: 257",
        r"Created:\s+2001-02-03 04:05:06.000000000",
        r"File Modified:\s+2011-12-13 14:15:16.123456700",
        "Name: planted.txt",
        r"Parent MFT Entry: 5\s+Sequence: 5",
        r"Name: far\s+Non-Resident\s+size: 9000.*\n300 301 200",
    ]:
        assert re.search(line, shown), shown
    assert run("icat", planted, "20-128-2") == b"from a table"


def test_pillow_accepts_the_picture_of_the_example(tmp_path):
    run(BINARIES / "png-example", "--write", tmp_path / "new.png")
    Image.open(tmp_path / "new.png").verify()
    picture = Image.open(tmp_path / "new.png")
    assert (picture.size, picture.getpixel((200, 17))) == ((256, 256), (200, 17, 0))


FILES = {"mft/*.mft": "", "records/*": "", "indx/*.i30": "", "boot/*": "", "logfile/*": ""}
FILES |= {"secure/*.sds": "SdsEntry", "usn/*.j": "UsnRecord", "carve/*": ""}


@pytest.mark.parametrize("pattern", FILES)
def test_real_structures_come_back_through_json_whole_and_damaged(corpus, pattern):
    chance, compared = random.Random(11), 0
    named = ["--as", FILES[pattern]] if FILES[pattern] else []
    for file in sorted(corpus.glob(pattern)):
        sound = file.read_bytes().lstrip(b"\0")[: 1 << 19]
        damaged = bytearray(sound)
        for _ in range(len(sound) // 300):
            damaged[chance.randrange(16, len(sound))] = chance.choice([0, 255, chance.randrange(256)])
        for data in [sound, bytes(damaged)]:
            tree = ntfs("decode", "-", "--input", "raw", "--format", "json", *named, data=data, ok=(0, 1, 2))
            is_same = not tree or ntfs("encode", "-", data=tree) == data
            assert is_same, file.name
            compared += bool(tree)
    assert compared > 1
