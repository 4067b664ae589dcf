"""The JSON Schema that editors use, under a real validator."""

import json
import tomllib

import jsonschema
import pytest
from conftest import ROOT

SCHEMA = json.loads((ROOT / "docs/schema-file.json").read_text())
FOLDERS = ["schema", "examples/png/schema", "tests/features/schema"]
FILES = [
    file
    for folder in FOLDERS
    for file in sorted((ROOT / folder).rglob("*.toml"))
    if file.name != "Cargo.toml"
]
FIELD = 'name = "a", type = "u8", essential = true, doc = "A."'


def errors(text):
    return [error.message for error in jsonschema.Draft7Validator(SCHEMA).iter_errors(tomllib.loads(text))]


def test_it_is_a_valid_schema():
    jsonschema.Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_every_schema_file_passes(file):
    assert errors(file.read_text()) == []


@pytest.mark.parametrize(
    ("field", "message"),
    [
        (FIELD + ", ofset = 0", "'ofset' was unexpected"),
        (FIELD.replace("essential = true, ", ""), "'essential' is a required property"),
        (FIELD + ', repeat = "forever"', "'forever' is not one of"),
        (FIELD + ", optional = 1", "1 is not of type 'boolean'"),
    ],
)
def test_a_wrong_field_fails(field, message):
    (found,) = errors(f'[struct.Aa]\ndoc = "A."\nfields = [{{ {field} }}]')
    assert message in found
