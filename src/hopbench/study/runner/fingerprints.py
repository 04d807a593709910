"""Hashes of just the code and settings that a step depends on.

Snakemake does not see imported modules. With these hashes in its seals, an edit reruns
what it can affect and nothing else.
"""

import os
import sys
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
from hopbench.study.definition.command_line import installed_program, named_files
from hopbench.study.definition.config import DynamicsConfig
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.plugins import (
    dynamics_kind,
    generator_module,
    problem_kind,
    sampler_module,
    step_module,
)
from hopbench.study.definition.variables import variables_of
from hopbench.study.runner.imports import Symbol, locate, own_module, reach
from hopbench.study.running.execute import write_job
from hopbench.study.running.supervise import supervised
from hopbench.study.stored import provenance
from hopbench.study.stored.seals import digest, file_hash
from hopbench.study.stored.sources import UserFile

# The config chooses among these, the generators and the dynamics. Each counts only for its jobs.
_READERS = "hopbench.formats.instances.loader"
_SAMPLERS = "hopbench.study.running.samplers"
_COMMANDS = "hopbench.study.running.commands"
_STEP_RUNNER = "hopbench.dynamics.reference.engine"


@cache
def code_of(function: Callable[..., Any], runs_jobs: bool = False) -> str:
    """Hash the source, data files and library versions that one of hopbench's functions reaches.

    A function that `runs_jobs` leaves their problems and dynamics to `job_fingerprint`.
    """
    chosen = [_READERS, _SAMPLERS, _COMMANDS, _STEP_RUNNER]
    chosen += [each.__name__ for each in GENERATORS.values()]
    root = Symbol(own_module(function.__module__), (function.__name__,))
    return _hashed(reach([root], {*map(own_module, chosen)} if runs_jobs else ()))


def job_fingerprint(job: Job) -> str:
    """Hash all that decides a job's results. A renewed token or licence changes none."""
    steps = [write_job, supervised] if job.engine == "external" else [write_job]
    code = [code_of(step, runs_jobs=True) for step in steps]
    variables = [variables_of(x, secret_too=False) for x in (job.instance.problem, job.dynamics)]
    return digest(job.settings, variables, code, _problem(job), _dynamics(job))


def user_files(job: Job) -> list[UserFile]:
    """The job's instance file, and all the code behind it that is not ours or a library's."""
    problem, dynamics, files = job.instance.problem, job.dynamics, []
    if problem.file is not None:
        files.append(UserFile(str(Path(problem.file)), file_hash(Path(problem.file).expanduser())))
    elif problem_kind(problem) == "plugin":
        files += _code_files(generator_module(problem), problem.plugin)
    if dynamics.command:
        files += _command_files(dynamics)
    elif dynamics.sampler:
        files += _code_files(sampler_module(dynamics.sampler), None)
    elif dynamics_kind(dynamics) == "plugin":
        files += _code_files(step_module(dynamics), dynamics.plugin)
    return files


def _command_files(entry: DynamicsConfig) -> list[UserFile]:
    """Those that its words name, with the modules that a Python script imports from beside it."""
    files = dict.fromkeys(named_files(entry))
    for script in [file.resolve() for file in files if file.suffix == ".py"]:
        found = reach([Symbol(script)], beside=script.parent)
        beside = (x for x in found if isinstance(x, Path) and x.is_relative_to(script.parent))
        files |= dict.fromkeys(Path(os.path.relpath(x)) for x in sorted(beside))
    return [UserFile(str(file), file_hash(file)) for file in files]


def _code_files(module: ModuleType, plugin: str | None) -> Iterator[UserFile]:
    """`plugin` is the module's path, if the config gives one."""
    if plugin is None and not isinstance(locate(module.__name__, None), Path):
        return
    file = Path(str(module.__file__)).resolve()
    roots = {file.parent, *(Path(folder).resolve() for folder in sys.path)}
    for path in sorted(x for x in reach([Symbol(file)], beside=file.parent) if isinstance(x, Path)):
        if PACKAGE in path.parents:
            continue
        # Python trusts bytecode by the source's date and size, which an edit may keep.
        with suppress(OSError):
            Path(cache_from_source(str(path))).unlink()
        name, places = (
            os.path.relpath(path),
            [path.relative_to(x) for x in path.parents if x in roots],
        )
        if plugin and path == file:
            name, places = str(Path(plugin)), [Path(Path(plugin).name)]
        yield UserFile(name, file_hash(path), True, plugin, tuple(map(str, places)))


def _problem(job: Job) -> Any:
    entry = job.instance.problem
    if entry.file is not None:
        return _modules(_READERS), file_hash(Path(entry.file).expanduser())
    module = generator_module(entry)
    return _modules(module.__name__) if module in GENERATORS.values() else _plugin(module)


def _dynamics(job: Job) -> Any:
    kind = dynamics_kind(job.dynamics)
    if kind == "command":
        program = installed_program(job.dynamics)
        named = [file.sha256 for file in _command_files(job.dynamics)]
        return _modules(_COMMANDS), program and file_hash(program), named
    if kind == "sampler":
        module = sampler_module(name := str(job.dynamics.sampler))
        own = isinstance(locate(module.__name__, None), Path) and _plugin(module)
        return _modules(_SAMPLERS), provenance.sampler_versions(name), own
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
