"""The stored study and the report have fixed names, so they hold their keys inside.

Where a key differs, the workflow gives the rule a newly written input, and Snakemake runs it.
"""

import os
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from hopbench.files import write_atomically
from hopbench.study.runner.keys import report_key
from hopbench.study.stored.seals import digest, file_hash


def wanted_report_key(metadata: Path) -> str:
    """study.json has the analysis settings, and a hash of each table of runs."""
    return digest(report_key(), metadata.exists() and file_hash(metadata))


def report_is_current(key_files: Sequence[Path], metadata: Path) -> bool:
    wanted = wanted_report_key(metadata).encode()
    return all(path.is_file() and path.read_bytes() == wanted for path in key_files)


def write_newer_than(trigger: Path, folders: Iterable[Path]) -> None:
    """Write a file that Snakemake takes for newer than all in `folders`, whatever their dates."""
    write_atomically(trigger, f"{time.time_ns()}\n")  # new content, or its checksum would count
    newest = max((path.lstat().st_mtime for x in folders for path in x.rglob("*")), default=0)
    if newest >= trigger.stat().st_mtime:
        os.utime(trigger, (newest + 1, newest + 1))


def reset_future_dates(*folders: Path) -> None:
    """Snakemake fails a job whose input is dated in the future, as one from an archive may be."""
    for path in (path for folder in folders for path in folder.rglob("*")):
        if path.lstat().st_mtime > time.time() and os.access(path, os.W_OK):
            os.utime(path, follow_symlinks=False)
