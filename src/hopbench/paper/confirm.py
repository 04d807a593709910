"""The confirmatory design: a study's grid on many more instances, untimed, under every reading."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hopbench.dynamics import solve
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.paper import programs as readings
from hopbench.paper.programs import RANDOM, Reading
from hopbench.problems import GENERATORS, Problem
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.instances import build
from hopbench.study.definition.jobs import Instance, Job, list_jobs
from hopbench.study.definition.plugins import dynamics_kind, problem_kind
from hopbench.study.stored.confirm_table import COSTS, as_lines, by_instance, with_worse
from hopbench.study.stored.seals import Seal, write_sealed
from hopbench.validation import State

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Confirmation:
    """The `jobs` of one problem and size on its first instance, to be run on `instances`."""

    jobs: tuple[Job, ...]
    instances: int

    @property
    def kind(self) -> str:
        return problem_kind(self.jobs[0].instance.problem)

    @property
    def own(self) -> Reading:
        ties = {job.dynamics.name: job.ties for job in self.jobs}
        return readings.own_reading(ties, self.jobs[0].instance.problem.parameters)

    def variants(self) -> Iterator[tuple[str, Reading]]:
        """Each dynamics under each of its own readings, and likewise the random answers."""
        for name in (*(job.dynamics.name for job in self.jobs), RANDOM):
            for reading in readings.varied(self.own, readings.bearing_on(self.kind, name)):
                yield name, reading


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
        and not job.dynamics.grid
        and set(job.dynamics.options) <= {"ties"}
    )


def run_confirmation(confirmation: Confirmation) -> "pd.DataFrame":
    """Return the rows of confirm.csv for one problem and size."""
    import pandas as pd

    jobs = list(_runs(confirmation))
    runs = pd.DataFrame({name: np.concatenate([job[name] for job in jobs]) for name in jobs[0]})
    drawn = runs["dynamics"].str.startswith(RANDOM)
    table = by_instance(pd.concat([with_worse(runs[~drawn]), runs[drawn]], ignore_index=True))
    # The study's own runs go by the names that they have in runs.csv.
    names = [job.dynamics.name for job in confirmation.jobs]
    bare = {readings.label(confirmation.kind, name, confirmation.own): name for name in names}
    return table.replace({"dynamics": bare})


def _runs(confirmation: Confirmation) -> Iterator[dict[str, Any]]:
    """The columns of a run table, for each instance and variant."""
    job, kind, own = confirmation.jobs[0], confirmation.kind, confirmation.own
    variants = list(confirmation.variants())
    problems: dict[str, Problem] = {}
    for index in range(confirmation.instances):
        instance = replace(job.instance, index=index)
        seed = replace(job, instance=instance).seed
        problems.pop("five-graphs", None)  # the one graph is built once
        for name, reading in variants:
            if (graphs := reading["graphs"]) not in problems:
                problems[graphs] = build(instance if graphs == own["graphs"] else _other(instance))
            problem = problems[graphs]
            place = {"problem": instance.problem.name, "neurons": problem.network.size}
            place |= {"instance": index, "dynamics": readings.label(kind, name, reading)}
            states, measured = _answers(problem, kind, name, reading, job.runs, seed)
            columns = {key: np.full(len(states), value) for key, value in place.items()}
            # The paper's dynamics always converge, so the problem alone says what is valid.
            yield columns | measured | problem.score_rows(states)


def _other(instance: Instance) -> Instance:
    """BP's instance under the reading of its graphs that is not the study's own."""
    given = instance.problem.parameters
    seed = readings.PAPER_GRAPH_SEED if given.get("graph_seed") is None else None
    entry = instance.problem.model_copy(update={"parameters": given | {"graph_seed": seed}})
    return replace(instance, problem=entry)


def _answers(
    problem: Problem, kind: str, name: str, reading: Reading, runs: int, seed: int
) -> tuple[State, dict[str, Any]]:
    network = problem.network
    if name == RANDOM:
        states = random_answers(kind, network.size, runs, seed)
        return states, {"energy": network.energy(states)} | dict.fromkeys(
            COSTS, np.full(runs, np.nan)
        )
    options: dict[str, Any] = {
        choice.argument: reading[choice.key]
        for choice in readings.CHOICES
        if choice.argument and name in choice.dynamics
    }
    result = solve(network, name, runs=runs, seed=seed, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.states, {"energy": result.energies, "steps": result.steps, "work": result.work}


def random_answers(kind: str, neurons: int, runs: int, seed: int) -> State:
    """Return random permutations of queens or cities, and elsewhere random halves."""
    side = math.isqrt(neurons) if kind in ("nq", "tsp") else neurons
    orders = np.random.default_rng(seed).permuted(np.tile(np.arange(side), (runs, 1)), axis=1)
    on = orders[:, :, None] == np.arange(side) if kind in ("nq", "tsp") else orders % 2 == 1
    return np.where(on.reshape(runs, neurons), 1, -1).astype(np.int8)


def write_confirmation(confirmation: Confirmation, path: Path, seal: Seal) -> None:
    """Run one problem and size, and store its lines of confirm.csv."""
    rows = run_confirmation(confirmation)
    write_sealed(path, {"lines": as_lines(rows)}, seal)
    print(
        f"{rows['dynamics'].nunique()} readings and controls on {confirmation.instances} instances"
    )
