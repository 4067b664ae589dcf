"""usage: compare.py RELEASED TODAY, in a folder with the released samples and features.img.

Every released command, flag and value of a flag must still be there, and every column in its place.
"""

import re
import subprocess
import sys
from pathlib import Path

RELEASED, TODAY = sys.argv[1:]
LISTINGS = ["info", "ls", "index", "attrdef", "objid", "secure", "usn", "bitmap", "mft", "slack", "check"]
TABLES = [[name, "features.img"] for name in LISTINGS]
TABLES += [
    ["bitmap", "features.img", "4"],
    ["record", "features.img", "5", "--hex"],
    ["explain"],
    ["explain", "FileName"],
]


def output(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def commands(program):
    return set(re.findall(r"^  ([a-z]+)  ", output(program, "--help"), re.MULTILINE)) - {"help"}


def flags(program, command):
    text = output(program, command, "-h")
    values = re.findall(r"\[possible\s+values:([^]]*)]", text)
    return set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)) | set(re.findall(r"\w+", " ".join(values)))


assert len(commands(RELEASED)) > 15
assert commands(RELEASED) <= commands(TODAY)
for command in commands(RELEASED):
    missing = flags(RELEASED, command) - flags(TODAY, command)
    assert not missing, (command, missing)

samples = sorted(Path("tests/samples").rglob("*.hex"))
assert samples
for sample in samples:
    stated = re.search(r"^# as: *(\S+)", sample.read_text(), re.MULTILINE)
    TABLES.append(["decode", sample, *(["--as", stated[1]] if stated else [])])
for call in TABLES:
    old, new = (
        subprocess.run([own, *call, "--format", "csv"], capture_output=True, check=False)
        for own in [RELEASED, TODAY]
    )
    assert old.returncode == new.returncode < 2, (call, new.stderr)
    old, new = old.stdout.splitlines(), new.stdout.splitlines()
    assert len(old) == len(new) and (new[0] + b",").startswith(old[0] + b","), call
print(f"{len(commands(RELEASED))} commands have their flags, and {len(TABLES)} tables their columns")
