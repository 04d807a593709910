"""Hashes of just the code and settings that a step depends on.

Snakemake does not see imported modules. With these hashes in its seals, an edit reruns
what it can affect and nothing else.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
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
from hopbench.study.running.supervise import supervised
from hopbench.study.stored import provenance
from hopbench.study.stored.seals import digest, file_hash

# The config chooses among these, the generators and the dynamics. Each counts only for its jobs.
_READERS = "hopbench.formats.loader"
_SAMPLERS = "hopbench.study.running.samplers"
_STEP_RUNNER = "hopbench.dynamics.reference.engine"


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
    steps = [write_job, supervised] if job.engine == "external" else [write_job]
    code = [code_of(step, runs_jobs=True) for step in steps]
    return digest(job.settings, code, _problem(job), _dynamics(job))


def user_files(job: Job) -> dict[str, str]:
    """Hash the job's instance file, plugins and the modules beside those, by the config's paths."""
    problem, files = job.instance.problem, {}
    if problem.file is not None:
        files[str(Path(problem.file))] = file_hash(Path(problem.file).expanduser())
    for plugin in filter(None, (problem.plugin, job.dynamics.plugin)):
        files |= _plugin_files(plugin)
    return files


def _plugin_files(plugin: str) -> dict[str, str]:
    file = Path(plugin).expanduser().resolve()
    names = {file: Path(plugin)}
    for module in map(Path, reach([Symbol(file)], beside=file.parent) - {file}):
        if file.parent in module.parents and PACKAGE not in module.parents:
            names[module] = Path(plugin).parent / module.relative_to(file.parent)
            # Python trusts bytecode by the source's date and size, which an edit may keep.
            with suppress(OSError):
                Path(cache_from_source(str(module))).unlink()
    return {str(name): file_hash(path) for path, name in names.items()}


def _problem(job: Job) -> Any:
    entry = job.instance.problem
    if entry.file is not None:
        return _modules(_READERS), file_hash(Path(entry.file).expanduser())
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
    hashes = [(file.name, file_hash(file)) for file in files]
    return digest(sorted(hashes), sorted(map(str, libraries)))


def _data_files(folder: Path) -> Iterator[Path]:
    """Yield what a subpackage holds besides code, such as templates and the paper's tables."""
    for path in folder.iterdir():
        if path.name.startswith((".", "#", "__")) or path.name.endswith(("~", ".py")):
            continue
        if path.is_file():
            yield path
        elif not (path / "__init__.py").exists():
            yield from _data_files(path)
