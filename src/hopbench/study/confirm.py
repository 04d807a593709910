"""The confirmatory design: a study's own grid, carried on over many more instances, untimed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hopbench.dynamics import solve
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.files import write_atomically
from hopbench.problems import GENERATORS
from hopbench.study.config import StudyConfig
from hopbench.study.confirm_table import CONFIRM_COLUMNS, by_instance
from hopbench.study.instances import build
from hopbench.study.jobs import Job, list_jobs
from hopbench.study.plugins import dynamics_kind, problem_kind

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Confirmation:
    """The `jobs` of one problem and size on its first instance, to be run on `instances`."""

    jobs: tuple[Job, ...]
    instances: int


def list_confirmations(config: StudyConfig) -> dict[tuple[str, int], Confirmation]:
    """By problem and size, wherever `confirm` asks for more instances than the study has."""
    if not config.confirm:
        return {}
    scenarios: dict[tuple[str, int], list[Job]] = {}
    for job in filter(_bears_on_claims, list_jobs(config)):
        scenarios.setdefault((job.instance.problem.name, job.instance.size), []).append(job)
    planned = {}
    for (problem, size), jobs in scenarios.items():
        asked = config.confirm
        instances = asked if isinstance(asked, int) else asked.get(problem, {}).get(size, 0)
        if instances > jobs[-1].instance.index + 1:
            first = tuple(job for job in jobs if job.instance.index == 0)
            planned[problem, size] = Confirmation(first, instances)
    return planned


def _bears_on_claims(job: Job) -> bool:
    return (
        job.engine == "fast"
        and problem_kind(job.instance.problem) in GENERATORS
        and job.dynamics.name == dynamics_kind(job.dynamics)
        and job.dynamics.name in PAPER_DYNAMICS
        and set(job.dynamics.options) <= {"ties"}
    )


def run_confirmation(confirmation: Confirmation) -> "pd.DataFrame":
    """Return the rows of confirm.csv for one problem and size."""
    import pandas as pd

    return by_instance(pd.DataFrame(_runs(confirmation)))


def _runs(confirmation: Confirmation) -> Iterator[dict[str, Any]]:
    for index in range(confirmation.instances):
        instance = replace(confirmation.jobs[0].instance, index=index)
        problem = build(instance)
        place = {"problem": instance.problem.name, "neurons": problem.network.size}
        for job in confirmation.jobs:
            name, seed = job.dynamics.name, replace(job, instance=instance).seed
            result = solve(problem.network, name, runs=job.runs, seed=seed, ties=job.ties)
            if result.interrupted:
                raise KeyboardInterrupt
            # The paper's dynamics always converge, so the problem alone says what is valid.
            for state, energy in zip(result.states, result.energies, strict=True):
                run = {"instance": index, "dynamics": name, "energy": energy}
                yield place | run | problem.score(state)


def write_confirmation(confirmation: Confirmation, path: Path) -> None:
    """Run one problem and size, and store its rows."""
    rows = run_confirmation(confirmation)
    write_atomically(path, rows.to_csv(index=False, float_format="%.10g", lineterminator="\n"))
    print(f"{rows['runs'].sum()} runs on {confirmation.instances} instances")


def join_confirmations(sizes: Sequence[Path], path: Path) -> None:
    """Store the rows of all of a problem's sizes under one header."""
    rows = (size.read_text(encoding="utf-8").partition("\n")[2] for size in sizes)
    write_atomically(path, ",".join(CONFIRM_COLUMNS) + "\n" + "".join(rows))
