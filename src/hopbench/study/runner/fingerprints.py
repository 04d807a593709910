"""Hashes of just the code and settings that a step depends on.

Snakemake does not see imported modules. With these hashes among a rule's params, an edit reruns
what it can affect and nothing else.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from hopbench.dynamics.registry import DYNAMICS
from hopbench.problems import GENERATORS
from hopbench.study.bundle import PACKAGE
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import dynamics_kind, generator_module, step_module
from hopbench.study.runner.imports import Symbol, own_module, reach
from hopbench.study.running.execute import write_job
from hopbench.study.stored import provenance

# The config chooses among these, the generators and the dynamics. Each counts only for its jobs.
_READERS = "hopbench.formats.loader"
_SAMPLERS = "hopbench.study.running.samplers"
_STEP_RUNNER = "hopbench.dynamics.reference.engine"


def digest(*parts: Any) -> str:
    """Hash plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


@cache
def code_of(function: Callable[..., Any], runs_jobs: bool = False) -> str:
    """Hash the source, data files and library versions that one of hopbench's functions reaches.

    A function that `runs_jobs` leaves their problems and dynamics to `job_fingerprint`.
    """
    chosen = [_READERS, _SAMPLERS, _STEP_RUNNER, *(each.__name__ for each in GENERATORS.values())]
    root = Symbol(own_module(function.__module__), (function.__name__,))
    return _hashed(reach([root], {*map(own_module, chosen)} if runs_jobs else ()))


def job_fingerprint(job: Job) -> str:
    """Hash all that decides a job's results."""
    return digest(job.settings, code_of(write_job, runs_jobs=True), _problem(job), _dynamics(job))


def _problem(job: Job) -> Any:
    entry = job.instance.problem
    if entry.file is not None:
        return _modules(_READERS), _file(Path(entry.file).expanduser())
    module = generator_module(entry)
    return _modules(module.__name__) if module in GENERATORS.values() else _plugin(module)


def _dynamics(job: Job) -> Any:
    kind = dynamics_kind(job.dynamics)
    if kind == "sampler":
        return _modules(_SAMPLERS), provenance.sampler_versions(str(job.dynamics.sampler))
    if kind == "plugin":
        return _modules(_STEP_RUNNER), _plugin(step_module(job.dynamics))
    runner = [_STEP_RUNNER] if job.engine == "reference" else []
    return _modules(DYNAMICS[kind].module(job.engine), *runner)


@cache
def _modules(*names: str) -> str:
    return _hashed(_with_engines(reach(Symbol(own_module(name)) for name in names)))


@cache
def _plugin(module: ModuleType) -> str:
    file = Path(str(module.__file__)).resolve()
    return _hashed(_with_engines(reach([Symbol(file)], beside=file.parent)))


def _with_engines(found: set[Path | str]) -> set[Path | str]:
    """Code that itself calls `solve` may run any dynamics, which the registry imports by name."""
    if own_module("hopbench.dynamics.solver").with_suffix(".py") not in found:
        return found
    engines = (each.module(engine) for each in DYNAMICS.values() for engine in each.engines)
    return found | reach(Symbol(own_module(name)) for name in engines)


def _hashed(found: Iterable[Path | str]) -> str:
    """No folder's name enters the hash, so a study can be moved."""
    files = {each for each in found if isinstance(each, Path)}
    packages = {file.parent for file in files if PACKAGE in file.parent.parents}
    files.update(*map(_data_files, packages))
    libraries = [provenance.library_versions(each) for each in found if isinstance(each, str)]
    return digest(sorted((file.name, _file(file)) for file in files), sorted(map(str, libraries)))


def _data_files(folder: Path) -> Iterator[Path]:
    """Yield what a subpackage holds besides code, such as templates and the paper's tables."""
    for path in folder.iterdir():
        if path.name.startswith((".", "#", "__")) or path.name.endswith(("~", ".py")):
            continue
        if path.is_file():
            yield path
        elif not (path / "__init__.py").exists():
            yield from _data_files(path)


@cache
def _file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
