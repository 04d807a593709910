"""Writing a file so that a reader sees all of it or none of it."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from uuid import uuid4


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write `data` (text as UTF-8) to `path`; on any failure the old file stays as it was."""
    target = Path(path)
    content = data.encode() if isinstance(data, str) else data
    if target.exists() and not target.is_file():
        # Renaming would replace a pipe or a device such as /dev/stdout.
        target.write_bytes(content)
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid4().hex}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def remove_partial_files(*folders: Path) -> None:
    """Delete what killed writers left. No live one may be at work in these folders."""
    for folder in folders:
        for path in folder.rglob(f".{'[0-9a-f]' * 32}.partial"):
            path.unlink(missing_ok=True)


def file_version(path: Path) -> object:
    """Return a value that changes with a file's content, even if its date is set back."""
    try:
        about = path.stat()
    except OSError:
        return object()  # like no other; reading the file will give the cause
    return about.st_dev, about.st_ino, about.st_size, about.st_ctime_ns


def write_csv(
    path: str | os.PathLike[str], columns: Sequence[str], rows: Iterable[Mapping[str, Any]]
) -> None:
    """Write a table atomically. A column that a row lacks is left empty."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_atomically(path, text.getvalue())
