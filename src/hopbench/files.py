"""Writing files so that a reader sees all of them or none."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from uuid import uuid4

#: What to write, by path. Text is written as UTF-8.
Files = Mapping[Path, str | bytes]


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Write one file. On any failure the old one stays as it was."""
    target = Path(path)
    if target.exists() and not target.is_file():
        # Renaming would replace a pipe or a device such as /dev/stdout.
        target.write_bytes(as_bytes(data))
    else:
        write_together({target: data})


def write_together(files: Files) -> None:
    """Replace no file until all the new ones are on the disk, which may be full."""
    partials = {path: path.resolve().with_name(f".{uuid4().hex}.partial") for path in files}
    try:
        for path, partial in partials.items():
            partial.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as stream:
                stream.write(as_bytes(files[path]))
                stream.flush()
                os.fsync(stream.fileno())
        for path, partial in partials.items():
            partial.replace(path.resolve())
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        for partial in filter(Path.exists, partials.values()):
            partial.unlink()


def as_bytes(data: str | bytes) -> bytes:
    return data.encode() if isinstance(data, str) else data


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


def portable_path(name: str) -> str:
    """Return a path as it may be published: from the present folder, or else from the home folder.

    One that shares only the root with the present folder, such as /usr/bin/sh, stays as it is.
    """
    if not name.startswith(("/", "../")):
        return name
    here, home = Path.cwd(), Path.home()
    path = Path(os.path.normpath(here / name))
    if path.is_relative_to(home) and not here.is_relative_to(home):
        return str("~" / path.relative_to(home))
    return os.path.relpath(path) if path.parts[:2] == here.parts[:2] else name


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """A column that a row lacks is left empty."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
