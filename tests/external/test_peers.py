"""Other programs make our input, or read our output."""

import csv
import io
import re
import subprocess

import duckdb
import pytest
from conftest import NTFS, ROOT, ntfs, rows, run


def refusal(*arguments):
    done = subprocess.run([NTFS, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    return done.stderr


def test_a_virtual_disk_that_is_not_read_is_named(features, tmp_path):
    run("qemu-img", "convert", "-O", "vdi", features, tmp_path / "disk")
    assert "A VDI virtual disk" in refusal("ls", tmp_path / "disk")


def test_mactime_reads_every_line(features):
    body = ntfs("mft", features, "--format", "body")
    timeline = run("mactime", "-d", "-y", "-z", "UTC", data=body).decode()
    for name in [
        "/names/pipe|100%.txt",
        "/gone/below/lost.txt ($FILE_NAME) (deleted)",
        "/content/download.exe:big",
    ]:
        assert f'"{name}"' in timeline
    # mactime leaves out a file whose times are all zero.
    records = {line.split(b"|")[2].decode() for line in body.splitlines() if not line.endswith(b"|0|0|0|0")}
    lost = records - set(re.findall(r",0,0,(\d+),", timeline))
    # It also undoes %0A and then fails on its own line break; `ntfs` warns of such a name.
    assert [row["name"] for row in rows("mft", features) if str(row["record"]) in lost] == ["line\nbreak.txt"]
    when = next(row for row in rows("mft", features) if row["name"] == "hello.txt")["si_created"][:19]
    assert any(
        row[0] == when + "Z" and row[-1] == "/docs/hello.txt" for row in csv.reader(io.StringIO(timeline))
    )


def load(path):
    table = duckdb.sql(f"from '{path}'")
    types = dict(zip(table.columns, map(str, table.types), strict=True))
    assert [types[name] for name in ("record", "size", "lsn")] == ["BIGINT"] * 3
    assert [types[name] for name in ("in_use", "path", "name")] == ["BOOLEAN", "VARCHAR", "VARCHAR"]
    assert all(types[name].startswith("TIMESTAMP") for name in types if name.startswith(("si_", "fn_")))
    return [name or "" for (name,) in table.select("name").fetchall()]


@pytest.mark.parametrize("format_", ["csv", "jsonl"])
def test_duckdb_loads_awkward_names_that_come_after_its_sample(features, tmp_path, format_):
    mft = run("icat", features, "0")
    # DuckDB chooses its dialect and types by the first 20,480 rows.
    (tmp_path / "mft").write_bytes(mft[: 69 * 1024] + mft[68 * 1024 : 69 * 1024] * 30_000 + mft[221 * 1024 :])
    for source in (features, tmp_path / "mft"):
        ntfs("mft", source, "--format", format_, "--raw-cells", "--force", "-o", tmp_path / f"out.{format_}")
        assert load(tmp_path / f"out.{format_}") == [row["name"] for row in rows("mft", source)]


@pytest.mark.parametrize("format_", ["csv", "jsonl"])
def test_duckdb_loads_a_real_mft(corpus, tmp_path, format_):
    ntfs("mft", corpus / "mft/xp-system.mft", "--format", format_, "-o", tmp_path / f"out.{format_}")
    assert len(load(tmp_path / f"out.{format_}")) == 52214


@pytest.mark.parametrize("name", ["file", "root", "volume", "quota", "compressed", "junction", "ea"])
def test_the_sample_records_agree_with_istat(features, name):
    """So that their snapshots are right, and not merely unchanged."""
    fields = {
        field["path"]: field["value"] for field in rows("decode", ROOT / f"tests/samples/{name}_record.hex")
    }
    report = run("istat", "-z", "UTC", features, fields["record_number"]).decode()
    ours = []
    for prefix in (
        path.removesuffix("id") for path in fields if re.fullmatch(r"attributes\[\d+\]\.id", path)
    ):
        size = fields.get(
            prefix + "resident_header.value_length", fields.get(prefix + "non_resident_header.data_size")
        )
        ours.append(
            (fields[prefix + "type"], str(fields[prefix + "id"]), fields[prefix + "name"] or "N/A", str(size))
        )
    assert sorted(ours) == sorted(
        re.findall(r"Type: (\S+) \(\d+-(\d+)\) +Name: (\S+) .*? size: (\d+)", report)
    )
    assert f"Name: {fields['attributes[1].value.name']}\n" in report
    assert f"Created:\t{fields['attributes[0].value.created'][:-1].replace('T', ' ')}00 (UTC)" in report
