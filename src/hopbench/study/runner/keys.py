"""Keys: hashes of the settings, code and files that decide a result.

Snakemake does not see imported modules or opened files. With its key in its file's name, a result
that exists is fresh. Our own code counts by whole folders, so an edit may rerun more than it must.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from hopbench.study.bundle import PACKAGE
from hopbench.study.definition.command_line import installed_program, named_files
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig
from hopbench.study.definition.imports import imported_by, locate
from hopbench.study.definition.named_files import files_behind
from hopbench.study.definition.plugins import (
    dynamics_kind,
    generator_module,
    problem_kind,
    sampler_module,
    step_module,
)
from hopbench.study.definition.variables import Entry, variables_of
from hopbench.study.stored import provenance
from hopbench.study.stored.seals import digest, file_hash
from hopbench.study.stored.sources import UserFile

_SOLVER_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "networkx")
_NOT_SOLVER = ("analysis", "cli", "paper", "report", "stats", "tables", "stages.py")


class Dependencies(NamedTuple):
    """What a problem or a dynamics needs besides our own code and its settings."""

    files: list[UserFile]
    key: str


@cache
def solver_key() -> str:
    """Stands for all of our code that can change a run."""
    parts = [path.name for path in PACKAGE.iterdir() if path.name not in _NOT_SOLVER]
    return _code_key(parts, _SOLVER_LIBRARIES)


@cache
def confirm_key() -> str:
    return _code_key(["paper/confirm.py", "paper/controls.py", "paper/programs.py"], ("pandas",))


@cache
def tuning_key() -> str:
    return _code_key(["analysis", "stats"], ("pandas",))


@cache
def report_key() -> str:
    """Stands for all of our code, and all the libraries."""
    return _code_key(["."], provenance.PACKAGES)


def _code_key(parts: list[str], libraries: tuple[str, ...]) -> str:
    """No folder outside the package enters the key, so an installation can be moved."""
    files = sorted(file for part in parts for file in _files(PACKAGE / part))
    hashes = [(file.relative_to(PACKAGE), file_hash(file)) for file in files]
    return digest(hashes, [provenance.library_versions(name) for name in libraries])


def _files(path: Path) -> Iterator[Path]:
    """Without caches, an editor's files, and the wheel's copy of the workflow."""
    if path.name.startswith((".", "#", "__pycache__", "_bundle")) or path.name.endswith("~"):
        return
    yield from (file for x in path.iterdir() for file in _files(x)) if path.is_dir() else [path]


def problem_dependencies(entry: ProblemConfig) -> Dependencies:
    """`entry` names at most one instance file."""
    if entry.file is not None:
        file = UserFile(str(Path(entry.file)), file_hash(Path(entry.file).expanduser()))
        return Dependencies([file], digest(file.sha256, _variables(entry)))
    if problem_kind(entry) == "plugin":
        return _of_module(entry, generator_module(entry))
    return Dependencies([], digest(_variables(entry)))


def dynamics_dependencies(entry: DynamicsConfig) -> Dependencies:
    """`entry` has no grid."""
    if entry.command:
        program = installed_program(entry)
        files = _data(files_behind(entry, named_files(entry)))
        return _with_key(entry, files, program and file_hash(program))
    if entry.sampler:
        versions = provenance.sampler_versions(entry.sampler)
        return _of_module(entry, sampler_module(entry.sampler), versions)
    if dynamics_kind(entry) == "plugin":
        return _of_module(entry, step_module(entry))
    return Dependencies([], "")


def _of_module(entry: Entry, module: ModuleType, versions: Any = None) -> Dependencies:
    """An installed module counts by its version, and a user's by its files."""
    if entry.plugin is None and isinstance(library := locate(module.__name__), str):
        versions = versions or (library and provenance.library_versions(library))
        return _with_key(entry, _data(files_behind(entry, [])), versions)
    main = Path(str(module.__file__)).resolve()
    code, libraries = imported_by(main)
    files = [_code_file(path, main, entry.plugin) for path in sorted(code)]
    behind = files_behind(entry, (Path(os.path.relpath(path)) for path in code))
    files += _data({path for path in behind if path.resolve() not in code})
    return _with_key(entry, files, versions, [*map(provenance.library_versions, sorted(libraries))])


def _code_file(path: Path, main: Path, plugin: str | None) -> UserFile:
    # Python trusts bytecode by the source's date and size, which an edit may keep.
    with suppress(OSError):
        Path(cache_from_source(str(path))).unlink()
    if plugin and path == main:
        return UserFile(str(Path(plugin)), file_hash(path), True, plugin, (Path(plugin).name,))
    roots = {main.parent, *(Path(folder).resolve() for folder in sys.path)}
    places = tuple(str(path.relative_to(root)) for root in path.parents if root in roots)
    return UserFile(os.path.relpath(path), file_hash(path), True, plugin, places)


def _data(files: set[Path]) -> list[UserFile]:
    return [UserFile(str(file), file_hash(file)) for file in sorted(files)]


def _with_key(entry: Entry, files: list[UserFile], *more: Any) -> Dependencies:
    hashes = [(Path(file.name).name, file.sha256) for file in files]
    return Dependencies(files, digest(hashes, _variables(entry), more))


def _variables(entry: Entry) -> dict[str, str]:
    """A renewed token or licence changes no result."""
    return variables_of(entry, secret_too=False)
