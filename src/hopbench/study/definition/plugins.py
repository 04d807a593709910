"""Find the code behind a config entry: built in, a user's file, an entry point or a sampler."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from hopbench.dynamics.registry import DYNAMICS, PAPER_DYNAMICS, SHARED_NAMES
from hopbench.dynamics.seeds import run_keys
from hopbench.errors import HopbenchError, InputError, unknown_choice
from hopbench.files import file_version
from hopbench.formats.text.decoding import read_text
from hopbench.problems import GENERATORS, Problem
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig
from hopbench.validation import State, checked_states

#: The kinds of dynamics that only hand back a state: no steps, no counts, no promise of stability.
BLACK_BOXES = ("sampler", "command")

_folders: list[Path] = []


def problem_kind(entry: ProblemConfig) -> str:
    """Return bp, rg, nq, tsp, file or plugin."""
    if entry.file is not None or entry.files is not None:
        return "file"
    name = entry.generator or entry.name
    return name if entry.plugin is None and name in GENERATORS else "plugin"


def dynamics_kind(entry: DynamicsConfig) -> str:
    """Return the name of a built-in dynamics, or plugin, sampler or command."""
    if entry.sampler is not None or entry.command is not None:
        return "sampler" if entry.command is None else "command"
    name = entry.base or entry.name
    if name in SHARED_NAMES and name in _installed("hopbench.dynamics").names:
        return "plugin"
    return name if entry.plugin is None and name in DYNAMICS else "plugin"


def is_papers(entry: DynamicsConfig) -> bool:
    """Whether it is one of the paper's dynamics. That leaves ties open, so any rule for them is."""
    unaltered = not entry.grid and set(entry.options) <= {"ties", "filter_ties"}
    return unaltered and entry.name in PAPER_DYNAMICS and entry.name == dynamics_kind(entry)


def is_black_box(entry: DynamicsConfig) -> bool:
    return dynamics_kind(entry) in BLACK_BOXES


def generator_module(entry: ProblemConfig) -> ModuleType:
    """Return the module whose `generate` builds this problem."""
    name = entry.generator or entry.name
    if entry.plugin is not None:
        return _defining(_load_file(entry.plugin), "generate(size, rng)")
    if name in GENERATORS:
        return GENERATORS[name]
    if name not in (installed := _installed("hopbench.problems")).names:
        raise HopbenchError(unknown_choice("problem", name, [*GENERATORS, *installed.names]))
    return _defining(_import(installed[name].module), "generate(size, rng)")


def problem_source(entry: ProblemConfig) -> str | None:
    """Return the file to blame for a problem's faults, if it is a user's."""
    return generator_module(entry).__file__ if problem_kind(entry) == "plugin" else None


def step_module(entry: DynamicsConfig) -> ModuleType:
    """Return the module whose `step` is this dynamics, which is not a built-in one."""
    name = entry.base or entry.name
    if entry.plugin is not None:
        return _defining(_load_file(entry.plugin), "step(network, state, rng)")
    if name not in (installed := _installed("hopbench.dynamics")).names:
        choices = [*DYNAMICS, *installed.names]
        raise HopbenchError(unknown_choice("dynamics", name, choices))
    return _defining(_import(installed[name].module), "step(network, state, rng)")


def promises_stability(entry: DynamicsConfig) -> bool:
    """Whether a run has failed if one flip would still lower the energy of its final state."""
    kind = dynamics_kind(entry)
    if kind == "plugin":
        return bool(getattr(step_module(entry), "ENDS_STABLE", True))
    return kind not in BLACK_BOXES


def initial_states(problem: Problem, runs: int, seed: int) -> State | None:
    """Return the states from which a problem wants its runs to start; None for random ones."""
    if type(problem).initial_state is Problem.initial_state:
        return None
    keys = run_keys(seed, "the problem's initial states", runs)
    starts: list[Any] = [problem.initial_state(np.random.default_rng(int(key))) for key in keys]
    if all(start is None for start in starts):
        return None
    name, size = f"what {type(problem).__name__}.initial_state returns", problem.network.size
    return np.array([checked_states(name, start, size) for start in starts])


def sampler_module(dotted_name: str) -> ModuleType:
    """Import a sampler's module, which is installed or in the study's folder."""
    module_name, _, name = dotted_name.rpartition(".")
    if not module_name:
        raise HopbenchError(f"name the sampler with its module, as in dwave.samplers.{name}")
    return _import_beside(module_name, Path.cwd())


@cache
def _import_beside(name: str, folder: Path) -> ModuleType:
    with _beside(folder):
        return _import(name)


def sampler_class(dotted_name: str) -> Callable[[], Any]:
    """Import a sampler class from a name such as dwave.samplers.TabuSampler."""
    module, name = sampler_module(dotted_name), dotted_name.rpartition(".")[2]
    found = getattr(module, name, None)
    if not hasattr(found, "sample"):
        choices = [key for key, value in vars(module).items() if hasattr(value, "sample")]
        raise HopbenchError(unknown_choice("sampler", name, choices))
    return getattr(module, name)


def sampler_parameters(sampler: Any) -> set[str]:
    """Return the keywords that a sampler takes. Some declare fewer than they accept."""
    arguments = list(inspect.signature(sampler.sample).parameters.values())[1:]
    return {*sampler.parameters, *(a.name for a in arguments if a.kind is not a.VAR_KEYWORD)}


@contextmanager
def blamed_on(path: str | None) -> Iterator[None]:
    """Name the line of a user's file through which an exception passed."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        if path is None or not lines:
            raise
        raise InputError(path, f"{type(error).__name__}: {error}", lines[-1]) from error


@cache
def _installed(group: str) -> EntryPoints:
    return entry_points(group=group)


def _import(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except (ImportError, ValueError, TypeError) as error:
        raise HopbenchError(f"cannot import {name} ({error}); is it installed?") from None


def _load_file(path: str) -> ModuleType:
    file = Path(path).expanduser()
    return _execute(str(file), _source(file, file_version(file)))


@cache
def _source(file: Path, _version: object) -> str:
    """A plugin is looked up for each of its runs."""
    return read_text(file)


@cache
def _execute(path: str, source: str) -> ModuleType:
    """Run the source itself: cached bytecode can miss an edit made within one second."""
    module = ModuleType(f"hopbench_plugin_{_execute.cache_info().misses}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    try:
        code = compile(source, path, "exec", dont_inherit=True)
    except SyntaxError as error:
        raise InputError(path, f"SyntaxError: {error.msg}", error.lineno) from None
    with blamed_on(path), _beside(Path(path).resolve().parent):
        exec(code, vars(module))
    return module


@contextmanager
def _beside(folder: Path) -> Iterator[None]:
    """Let a plugin import the modules in its folder, and not their namesakes beside another."""
    for name, module in list(sys.modules.items()):
        file = Path(getattr(module, "__dict__", {}).get("__file__") or "")
        root = name.partition(".")[0]
        if any(file.is_relative_to(f / root) or file == f / f"{root}.py" for f in _folders):
            del sys.modules[name]
    if str(folder) not in sys.path or folder in _folders:
        # Last but for other plugins' folders, so that no installed package is shadowed.
        _folders[:] = [folder, *(other for other in _folders if other != folder)]
        ours = [str(each) for each in _folders]
        sys.path[:] = [entry for entry in sys.path if entry not in ours] + ours
    importlib.invalidate_caches()
    was, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with chdir(Path.cwd()):  # and back, wherever it goes
            yield
    finally:
        sys.dont_write_bytecode = was


def _defining(module: ModuleType, signature: str) -> ModuleType:
    if not callable(getattr(module, signature.partition("(")[0], None)):
        raise InputError(str(module.__file__), f"it defines no function {signature}")
    return module
