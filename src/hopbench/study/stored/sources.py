"""The user's files behind a study: the hash of each, and the text of its plugins."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from hopbench.errors import HopbenchError
from hopbench.files import write_atomically
from hopbench.formats.text import read_text
from hopbench.study.definition.config import StudyConfig
from hopbench.study.stored.seals import file_hash


def stored_sources(config: StudyConfig, hashes: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Return the `sources` of study.json. `hashes` has each file's, by its name."""
    data = {str(Path(entry.file)) for entry in config.problems if entry.file is not None}
    sources = {name: {"sha256": hashed} for name, hashed in sorted(hashes.items())}
    for name in sources.keys() - data:
        with suppress(HopbenchError):  # a compiled module has no text
            sources[name]["text"] = read_text(Path(name).expanduser())
    return sources


def edited_files(hashes: Mapping[str, str]) -> list[str]:
    """Name the files that are here, and no longer have their hashes."""
    paths = {name: Path(name).expanduser() for name in hashes}
    return [name for name, x in paths.items() if x.is_file() and file_hash(x) != hashes[name]]


def unpack_plugin(plugin: str, texts: Mapping[str, str], folder: Path) -> Path | None:
    """Write a plugin's stored code, and the modules beside it, into `folder`. Return its file."""
    home = Path(plugin).parent
    for name, text in texts.items():
        if Path(name).is_relative_to(home):
            inside = Path(name).relative_to(home)
            if inside.parts and not inside.is_absolute() and ".." not in inside.parts:
                write_atomically(folder / inside, text)
    file = folder / Path(plugin).name
    return file if file.is_file() else None
