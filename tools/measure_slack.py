#!/usr/bin/env python3
"""Measures `ntfs slack` on volumes whose history is known.

usage: measure_slack.py NTFS_BINARY [STEPS]

Needs root, /dev/fuse, ntfs-3g and The Sleuth Kit.
"""

import collections
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import history


def measure(ntfs: str, image: Path, names: dict[str, history.Name]) -> collections.Counter[str]:
    truth = set(history.survivors(image, names))
    known = {entry.name for entry in names.values()} | set(history.FOLDERS)
    command = [ntfs, "slack", str(image), "--format", "jsonl"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    counts = collections.Counter({"surviving": len(truth), "rows": len(lines)})
    for row in map(json.loads, lines):
        stream = "$MFT" if row["found_in"] == "record_slack" else str(row["holder_record"])
        counts["recovered"] += (stream, row["offset"], row["name"]) in truth
        counts["invented"] += row["name"] not in known and not row["name"].startswith(("$", "."))
        entry = names.get(f"{row['directory']}/{row['name']}".lstrip("/"))
        if entry:
            counts[f"truly {entry.state}, called {row['state']}"] += 1
        elif row["name"] in known and row["directory"] != "/":
            counts[f"without the right directory, called {row['state']}"] += 1
    return counts


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    steps = int(sys.argv[2]) if len(sys.argv) == 3 else 12_000
    total: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder) / "history.img"
        for seed in range(10):
            total.update(measure(sys.argv[1], image, history.script(image, seed, steps, seed % 2 == 0)))
    for name, count in sorted(total.items()):
        print(f"{count:8}  {name}")
    print(f"recall {total['recovered'] / total['surviving']:.2%}")


if __name__ == "__main__":
    main()
