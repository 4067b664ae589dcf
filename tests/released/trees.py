"""usage: trees.py NTFS FOLDER, where FOLDER has dumps and, in `trees`, the JSON that a release
wrote for each, with its bytes.

Each tree must still encode to its dump's bytes, and all that it says must still be in today's tree.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

NTFS = sys.argv[1]
FOLDER = Path(sys.argv[2])


def ntfs(*arguments):
    result = subprocess.run([NTFS, *arguments, "--schema", FOLDER], capture_output=True, check=False)
    # A damaged sample ends with 1.
    assert result.returncode < 2, (arguments, result.stderr)
    return result.stdout


def assert_contains(today, released, place):
    if isinstance(released, dict):
        # A doc may be improved at any time.
        for key in released.keys() - {"doc"}:
            assert_contains(today[key], released[key], f"{place}/{key}")
    elif isinstance(released, list):
        for index, (new, old) in enumerate(zip(today, released, strict=True)):
            assert_contains(new, old, f"{place}/{index}")
    else:
        assert today == released, (place, today, released)


trees = sorted(FOLDER.glob("trees/*.json"))
assert len(trees) > 10
for tree in trees:
    dump = FOLDER / f"{tree.stem}.hex"
    stated = re.search(r"^# as: *(\S+)", dump.read_text(), re.MULTILINE)
    today = ntfs("decode", dump, "--format", "json", *(["--as", stated[1]] if stated else []))
    assert_contains(json.loads(today), json.loads(tree.read_bytes()), tree.stem)
    assert ntfs("encode", tree) == tree.with_suffix(".bin").read_bytes(), tree
print(f"{len(trees)} trees encode to their bytes, and decode as they did")
