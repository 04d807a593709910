"""Replace or remove a file only if hopbench wrote it, and it is unchanged since.

Each folder that we write to keeps a list of what we wrote there: a line with the SHA-256 and the
name of each version. Lines are only ever added, and before their files are written, so neither a
job beside this one nor a kill can leave a file of ours unlisted.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from hopbench.errors import HopbenchError
from hopbench.files import Files, as_bytes, write_together

LIST_NAME = ".hopbench-files"
_MOST_NAMED = 10


def write_own(files: Files) -> None:
    """Write all of these files, or none if one would replace somebody else's."""
    refuse_foreign(path for path in files if not _holds(path, files[path]))
    for path, content in files.items():
        claim(path, sha256(content))
    write_together(files)


def remove_own(paths: Iterable[Path]) -> None:
    """Delete those of these files that are ours."""
    for path in filter(is_own, paths):
        path.unlink()


def refuse_foreign(paths: Iterable[Path]) -> None:
    """Raise if any of these files exists and is not ours."""
    foreign = sorted({str(path) for path in paths if path.exists() and not is_own(path)})
    if not foreign:
        return
    names = ", ".join(foreign[:_MOST_NAMED])
    if len(foreign) > _MOST_NAMED:
        names += f" and {len(foreign) - _MOST_NAMED} more"
    it = "it" if len(foreign) == 1 else "them"
    raise HopbenchError(
        f"{names}: not written by hopbench, or edited since, and so not replaced. "
        f"Rename or delete {it}, or write somewhere else"
    )


def is_own(path: Path) -> bool:
    return path.is_file() and _was_written(path, sha256(path.read_bytes()))


def _was_written(path: Path, digest: str) -> bool:
    """Whether we ever wrote the content with this SHA-256 to this path."""
    listing = path.with_name(LIST_NAME)
    return listing.is_file() and _line(path, digest) in listing.read_bytes()


def claim(path: Path, digest: str) -> None:
    """List the content with this SHA-256 as ours at this path."""
    if _was_written(path, digest):
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_name(LIST_NAME).open("ab") as listing:
            listing.write(_line(path, digest))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def sha256(content: str | bytes) -> str:
    return hashlib.sha256(as_bytes(content)).hexdigest()


def _holds(path: Path, content: str | bytes) -> bool:
    return path.is_file() and path.read_bytes() == as_bytes(content)


def _line(path: Path, digest: str) -> bytes:
    return f"{digest}  {path.name}\n".encode(errors="surrogateescape")
