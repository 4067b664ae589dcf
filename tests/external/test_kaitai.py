"""The exported parsers, built by Kaitai's own compiler, give the same raw values as `ntfs decode`."""

import importlib
import json
import re
import sys
import tomllib

import pytest
from conftest import ROOT, codegen, ntfs, run

STRUCTS = {}
for file in sorted((ROOT / "schema").glob("*/*.toml")):
    STRUCTS.update(tomllib.loads(file.read_text()).get("struct", {}))


@pytest.fixture(scope="module")
def parsers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ksy")
    codegen("kaitai", ROOT / "schema", "-o", folder)
    run("node", ROOT / "tests/external/compile_ksy.js", folder)
    sys.path.insert(0, str(folder))
    return folder


def leaves(node):
    if "children" not in node:
        yield node
    for child in node.get("children", []):
        yield from leaves(child)


def stored_bytes(node):
    data = bytearray(node["size"])
    for leaf in leaves(node):
        data[leaf["offset"] - node["offset"] : leaf["offset"] - node["offset"] + leaf["size"]] = (
            bytes.fromhex(leaf["hex"])
        )
    return bytes(data)


def unwrap(theirs):
    """The struct that a choice holds, the item in a slot, or the number of a flag set."""
    if hasattr(theirs, "ksy_case"):
        return next(value for name, value in vars(theirs).items() if name.startswith("as_"))
    return getattr(theirs, "item", getattr(theirs, "ksy_value", theirs))


def compare(ours, theirs, order="little"):
    """Returns how many values it compared."""
    theirs = unwrap(theirs)
    if ours.get("type") in STRUCTS:
        order = STRUCTS[ours["type"]].get("endian", "little")
    children = [
        child for child in ours.get("children", []) if child["name"] not in ("(gap)", "end_marker", "sddl")
    ]
    if isinstance(theirs, bytes):
        assert theirs == stored_bytes(ours), ours["path"]
    elif hasattr(theirs, "items") or hasattr(theirs, "_io") and not hasattr(theirs, "ksy_start"):
        if "type" in ours:  # A struct with a field of that name.
            return sum(compare(child, getattr(theirs, child["name"]), order) for child in children)
        items = [item for item in getattr(theirs, "items", []) if not getattr(item, "is_end", False)]
        return sum(compare(child, item, order) for child, item in zip(children, items, strict=True))
    elif "children" in ours:
        return sum(compare(child, getattr(theirs, child["name"]), order) for child in children)
    elif isinstance(theirs, str) or isinstance(ours["value"], int):
        assert theirs == ours["value"], ours["path"]
    elif ours["size"] > 0:  # A time, an enum, flags or bit fields.
        assert int(theirs) == int.from_bytes(stored_bytes(ours), order), ours["path"]
    else:
        return 0
    return 1


def check(data, *options):
    tree = json.loads(ntfs("decode", "-", "--format", "json", "--hex", *options, data=data, ok=(0, 1)))
    name = tree["name"]
    module = importlib.import_module(re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower())
    defaults = [param["default"] for param in STRUCTS[name].get("params", [])]
    from kaitaistruct import BytesIO, KaitaiStream

    for ours in [tree] if "type" in tree else tree["children"]:
        theirs = getattr(module, name)(*defaults, KaitaiStream(BytesIO(stored_bytes(ours))))
        assert compare(ours, theirs) > 0


SAMPLES = [path for path in sorted((ROOT / "tests/samples").glob("*.hex")) if path.stem != "cut_off_record"]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_sample(parsers, sample):
    layout = re.search(r"^# as: (\S+)", sample.read_text(), re.MULTILINE)
    check(sample.read_bytes(), *(["--as", layout[1]] if layout else []))


def example_bytes(example):
    words = (word.partition("*") for word in example["hex"].split())
    return b"".join(bytes.fromhex(digits) * int(count or 1) for digits, _, count in words)


@pytest.mark.parametrize("name", STRUCTS)
def test_examples(parsers, name):
    for example in STRUCTS[name].get("example", []):
        if "damage" not in example:
            check(example_bytes(example), "--as", name, "--input", "raw")


def test_the_rest_of_the_language(tmp_path):
    """Byte orders, GUIDs, lists of text, elements and positions, none of which NTFS needs."""
    page = (ROOT / "docs/schema-language.md").read_text()
    (tmp_path / "reference.toml").write_text("\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    examples, folders = {}, [tmp_path / "reference", tmp_path / "corners"]
    for schema, folder in zip(
        [tmp_path / "reference.toml", ROOT / "tests/features/schema"], folders, strict=True
    ):
        codegen("kaitai", schema, "-o", folder)
        run("node", ROOT / "tests/external/compile_ksy.js", folder)
        for file in [schema] if schema.is_file() else schema.glob("*.toml"):
            examples |= tomllib.loads(file.read_text())["struct"]

    def parse(folder, name):
        from kaitaistruct import BytesIO, KaitaiStream

        sys.modules.pop("step", None)  # Both schemas have one.
        sys.path.insert(0, str(folder))
        data = example_bytes(examples[name]["example"][0])
        return getattr(importlib.import_module(name.lower()), name)(KaitaiStream(BytesIO(data)))

    footer, catalogue = parse(folders[0], "Footer"), parse(folders[0], "Catalogue")
    assert (footer.cookie, footer.created, footer.scale, footer.owner) == ("café", 1577836800, 1.5, "Hi")
    assert (catalogue.names.items, catalogue.first) == (["a", "bcd"], b"\xbe\xef")
    assert catalogue.codes.items == ["de", "fr"]
    orders, regions, positions = (parse(folders[1], name) for name in ["Orders", "Regions", "Positions"])
    assert (orders.pet.name, orders.tricks, orders.little, orders.body.as_either.wide) == (
        "dog",
        1,
        0x201,
        0x105,
    )
    assert [regions.first.as_either.narrow, regions.second.as_either.narrow] == [1, 2]
    assert (positions.behind, positions.own, positions.last) == (5, 8, 3)
    assert positions.keys.items == [b"\xaa\xbb", b"\xcc\xdd"]
    assert "Change.new: the logged record" in (folders[0] / "change.ksy").read_text()


def test_what_is_not_expressed_is_named_in_the_file(parsers):
    assert "# Not expressed: Attribute.runs: the run list" in (parsers / "attribute.ksy").read_text()
    assert "# Not expressed: FileRecord.update_sequence: fixups" in (parsers / "file_record.ksy").read_text()
