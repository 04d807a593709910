"""Stop a study whose plugin reads a file that its key does not cover."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from hopbench.errors import InputError
from hopbench.study.bundle import PACKAGE
from hopbench.study.definition.named_files import is_exempt
from hopbench.study.definition.variables import Entry
from hopbench.study.stored.sources import UserFile

_OF_PYTHON = ("site-packages", "__pycache__", ".egg-info")
_read: set[str] = set()
_written: set[str] = set()


class FileGuard:
    """Knows the files of one job. It is sent to the worker, which calls its methods."""

    def __init__(self, entries: Iterable[Entry], sources: Iterable[UserFile]) -> None:
        self._entries, self._folder = list(entries), Path.cwd()
        self._covered = {Path(file.name).expanduser().resolve() for file in sources}

    def start(self) -> Callable[[], None]:
        """Begin to note the files that are opened, and return the function that checks them."""
        _listen()
        _read.clear()
        return self._check

    def _check(self) -> None:
        """Raise if any other file in the study's folder was read since the last check."""
        opened = {(self._folder / name).resolve() for name in _read - _written}
        _read.clear()
        for path in sorted(set(map(_source_of, opened)) - self._covered):
            if self._is_input(path):
                name = path.relative_to(self._folder)
                raise InputError(
                    name,
                    "your code reads this file, so a change to it would go unnoticed. Add "
                    f"`depends: [{name}]` to that problem or dynamics in the config, or "
                    f'`depends: ["!{name}"]` if the results do not depend on it',
                )

    def _is_input(self, path: Path) -> bool:
        if not (path.is_relative_to(self._folder) and path.is_file()):
            return False
        name = path.relative_to(self._folder)
        systems = (Path(x).resolve() for x in (sys.prefix, sys.base_prefix, tempfile.gettempdir()))
        return not (
            any(path.is_relative_to(x) and self._folder in x.parents for x in (PACKAGE, *systems))
            or any(part.startswith(".") or part.endswith(_OF_PYTHON) for part in name.parts)
            or any(is_exempt(entry, name) for entry in self._entries)
        )


def _source_of(path: Path) -> Path:
    """An import may open only the bytecode."""
    with suppress(ValueError):
        return Path(source_from_cache(str(path))) if path.suffix == ".pyc" else path
    return path


@cache
def _listen() -> None:
    """Python cannot remove such a hook, so a worker has one for good."""

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            writes = arguments[2] & (os.O_WRONLY | os.O_CREAT)
            (_written if writes else _read).add(os.path.abspath(os.fsdecode(arguments[0])))  # noqa: PTH100

    sys.addaudithook(note)
