"""Makes and fills NTFS volumes with mkntfs and ntfs-3g. Needs root and /dev/fuse."""

import contextlib
import datetime
import os
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path


def ticks(year: int, month: int = 1, day: int = 1, fraction: int = 0) -> int:
    """Midnight of a day, plus `fraction` ticks of 100 ns, as NTFS stores times."""
    days = (datetime.date(year, month, day) - datetime.date(1601, 1, 1)).days
    return days * 864_000_000_000 + fraction


def set_times(path: Path, created: int, modified: int, accessed: int) -> None:
    os.setxattr(path, "system.ntfs_times", struct.pack("<3Q", created, modified, accessed))


def format_image(image: Path, size: int, *options: str) -> None:
    with image.open("wb") as file:
        file.truncate(size)
    subprocess.run(["mkntfs", "-Ffq", *options, image], check=True, capture_output=True)


@contextlib.contextmanager
def mounted(image: Path, streams: bool = True) -> Iterator[Path]:
    """Without `streams`, a colon is an ordinary character of a name."""
    options = "no_detach,noatime,compression,big_writes,streams_interface="
    options += "windows" if streams else "none"
    with tempfile.TemporaryDirectory() as folder:
        quiet = subprocess.DEVNULL
        driver = subprocess.Popen(["ntfs-3g", "-o", options, image, folder], stdout=quiet, stderr=quiet)
        while not os.path.ismount(folder):
            if driver.poll() is not None:
                raise RuntimeError(f"ntfs-3g cannot mount {image}")
            time.sleep(0.02)
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", folder], check=True)
            # The image is complete only when the driver has ended.
            driver.wait()
