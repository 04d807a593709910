"""Hashes of just the code and settings that a step depends on.

Snakemake sees neither imported modules nor config keys. With these hashes as a rule's params,
an edit reruns what it can affect and nothing else.
"""

import ast
import hashlib
import json
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from hopbench.dynamics import ANNEALERS
from hopbench.study.bundle import PACKAGE
from hopbench.study.jobs import Job
from hopbench.study.plugins import dynamics_kind, generator_module, problem_kind, step_module
from hopbench.study.provenance import sampler_versions

_EVERY_JOB = (
    *("network.py", "validation.py", "dynamics/*.py", "problems/__init__.py", "problems/base.py"),
    *("study/execute.py", "study/instances.py", "study/records.py", "study/seeds.py"),
)
_ENGINES = {
    "fast": ("dynamics/fast/*.py", "dynamics/fast/descent/**/*"),
    "reference": ("dynamics/reference/**/*",),
    "annealer": ("dynamics/fast/**/*",),
    "plugin": ("dynamics/reference/**/*",),
    "sampler": ("convert.py", "study/samplers.py"),
}
_NUMERICS = ("numpy", "scipy", "numba", "networkx")

_STAGES = {
    "table": ("study/table.py", "study/columns.py", "study/provenance.py"),
    "analysis": ("analysis/**/*", "stats/**/*", "study/store.py"),
    "report": ("report/**/*", "analysis/model.py", "analysis/wording.py"),
}


def digest(*parts: Any) -> str:
    """Hash plain data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


def stage_fingerprint(stage: str, *settings: Any) -> str:
    """Hash the code of the table, analysis or report stage, with its settings."""
    return digest(_code(_STAGES[stage]), settings)


def job_fingerprint(job: Job) -> str:
    """Hash all that decides a job's results."""
    return digest(job.settings, _code(_EVERY_JOB), _numerics(), _problem(job), _dynamics(job))


def _problem(job: Job) -> Any:
    entry = job.instance.problem
    if entry.file is not None:
        return _with_imports("formats.loader"), _file(Path(entry.file).expanduser())
    module = generator_module(entry)
    if problem_kind(entry) == "plugin":
        return _file(Path(str(module.__file__)))
    return _with_imports(module.__name__.removeprefix("hopbench."))


def _dynamics(job: Job) -> Any:
    kind = dynamics_kind(job.dynamics)
    if kind == "sampler":
        return _code(_ENGINES[kind]), sampler_versions(str(job.dynamics.sampler))
    if kind == "plugin":
        return _code(_ENGINES[kind]), _file(Path(str(step_module(job.dynamics).__file__)))
    return _code(_ENGINES["annealer" if kind in ANNEALERS else job.engine])


@cache
def _with_imports(module: str) -> str:
    """Hash one of hopbench's modules and those that it imports, however indirectly."""
    found, pending = set(), [module]
    while pending:
        name = pending.pop().replace(".", "/") + ".py"
        if name not in found and (PACKAGE / name).is_file():
            found.add(name)
            for node in ast.walk(ast.parse((PACKAGE / name).read_bytes())):
                if isinstance(node, ast.ImportFrom) and str(node.module).startswith("hopbench"):
                    names = [node.module, *(f"{node.module}.{item.name}" for item in node.names)]
                    pending += [str(item).removeprefix("hopbench.") for item in names]
    return _code(tuple(sorted(found)))


@cache
def _numerics() -> list[str]:
    return [metadata.version(name) for name in _NUMERICS]


@cache
def _code(patterns: tuple[str, ...]) -> str:
    paths = {path for pattern in patterns for path in PACKAGE.glob(pattern) if _is_source(path)}
    return digest({path.relative_to(PACKAGE).as_posix(): _file(path) for path in paths})


def _is_source(path: Path) -> bool:
    scratch = path.name.startswith((".", "#")) or path.name.endswith("~")  # left by editors
    return path.is_file() and not scratch and "__pycache__" not in path.parts


@cache
def _file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
