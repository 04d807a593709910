"""The user's files behind a study: the hash of each, and the text of its code."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from hopbench.errors import HopbenchError, InputError
from hopbench.files import portable_path, write_atomically
from hopbench.formats.text.decoding import read_text
from hopbench.study.stored.seals import file_hash


class UserFile(NamedTuple):
    """`name` is its path from the study's folder."""

    name: str
    sha256: str
    is_code: bool = False
    #: The plugin's file that needs it, and where beside that it could be imported as it is now.
    plugin: str | None = None
    places: tuple[str, ...] = ()


class StoredFile(BaseModel):
    """An entry of `sources` in study.json. `beside` has its places, for each plugin."""

    sha256: str
    text: str | None = None
    beside: dict[str, list[str]] = {}


def code_texts(files: Iterable[UserFile]) -> dict[str, str]:
    """Return the text of each file that is code, by name."""
    texts = {}
    for name in dict.fromkeys(file.name for file in files if file.is_code):
        with suppress(HopbenchError):  # a compiled module has no text
            texts[name] = read_text(Path(name).expanduser())
    return texts


def stored_sources(files: Iterable[UserFile], texts: Mapping[str, str]) -> dict[str, Any]:
    sources: dict[str, StoredFile] = {}
    for file in files:
        new = StoredFile(sha256=file.sha256, text=texts.get(file.name))
        stored = sources.setdefault(portable_path(file.name), new)
        if file.plugin:
            stored.beside[portable_path(file.plugin)] = list(file.places)
    return {name: sources[name].model_dump(exclude_defaults=True) for name in sorted(sources)}


def edited_files(hashes: Mapping[str, str]) -> list[str]:
    """Name the files that are here, and no longer have their hashes."""
    paths = {name: Path(name).expanduser() for name in hashes}
    return [name for name, x in paths.items() if x.is_file() and file_hash(x) != hashes[name]]


@contextmanager
def unedited(files: Iterable[UserFile]) -> Iterator[None]:
    """Raise unless the files are as they were when the keys were taken, both before and after."""
    # A cluster's nodes may each have their own build of an installed program.
    shared = (x for x in files if not (Path(x.name).is_absolute() and os.access(x.name, os.X_OK)))
    hashes = {file.name: file.sha256 for file in shared}

    def check() -> None:
        for name in edited_files(hashes):
            raise InputError(
                name,
                "it was changed while the study ran. If your code writes it, give that problem or "
                f'dynamics `depends: ["!{name}"]`; if you edited it, run the study again',
            )

    check()
    yield
    check()


def unpack_plugin(plugin: str, sources: Iterable[StoredFile], folder: Path) -> Path | None:
    """Write a plugin's stored code, with the modules that it imports, and return its file."""
    for source in sources:
        for place in map(Path, source.beside.get(plugin, [])):
            inside = place.parts and not place.is_absolute() and ".." not in place.parts
            if inside and source.text is not None:
                write_atomically(folder / place, source.text)
    file = folder / Path(plugin).name
    return file if file.is_file() else None
