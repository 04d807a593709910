"""The confirmatory design: a study's scenarios on more instances, under each interpretation."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hopbench.dynamics import Result, solve
from hopbench.dynamics.registry import PAPER_DYNAMICS
from hopbench.dynamics.seeds import random_states
from hopbench.paper.controls import random_answers, with_worse
from hopbench.paper.programs import INTERPRETATIONS, RANDOM, TIMED, Program
from hopbench.problems import GENERATORS, Problem
from hopbench.problems.generated.bipartition import PAPER_GRAPH_SEED
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.instances import build
from hopbench.study.definition.jobs import Instance, Job, list_jobs
from hopbench.study.definition.plugins import is_papers, problem_kind
from hopbench.study.stored.confirm_table import COSTS, TIME, as_lines, by_instance
from hopbench.study.stored.records import write_working

if TYPE_CHECKING:
    import pandas as pd

# Interpretations are timed on a few instances, and on large networks in a few runs.
_TIMED_INSTANCES, _FEW_RUNS, _LARGE = 5, 3, 400

#: A dynamics, and the program that gives its options.
_Variant = tuple[str, Program]


@dataclass(frozen=True)
class Confirmation:
    """The `jobs` of one problem and size on its first instance, to be run on `instances`."""

    jobs: tuple[Job, ...]
    instances: int

    @property
    def kind(self) -> str:
        return problem_kind(self.jobs[0].instance.problem)

    @property
    def own(self) -> Program:
        options = {j.dynamics.name: j.dynamics.options | {"ties": j.ties} for j in self.jobs}
        return Program.of(options, self.jobs[0].instance.problem.parameters.get("graph_seed"))

    def dynamics(self, engine: str) -> list[str]:
        return [job.dynamics.name for job in self.jobs if job.engine == engine]

    def variants(self, dynamics: str, programs: list[Program]) -> dict[str, _Variant]:
        """By label, each way in which the study and these programs run a dynamics."""
        found: dict[str, _Variant] = {}
        for program in (self.own, *programs):
            found.setdefault(program.label(self.kind, dynamics), (dynamics, program))
        return found


def list_confirmations(config: StudyConfig) -> dict[tuple[str, int], Confirmation]:
    """By problem and size, wherever `confirm` asks for more instances than the study has."""
    if not config.confirm or "fast" not in config.engines:
        return {}
    scenarios: dict[tuple[str, int], list[Job]] = {}
    for job in list_jobs(config):
        if problem_kind(job.instance.problem) in GENERATORS and is_papers(job.dynamics):
            scenarios.setdefault((job.instance.problem.name, job.instance.size), []).append(job)
    planned = {}
    for (problem, size), jobs in scenarios.items():
        if (instances := config.instances_to_confirm(problem, size)) > jobs[-1].instance.index + 1:
            first = tuple(job for job in jobs if job.instance.index == 0)
            planned[problem, size] = Confirmation(first, instances)
    return planned


def write_confirmation(confirmation: Confirmation, path: Path) -> None:
    """Run one problem and size, and store its lines of confirm.csv."""
    rows = run_confirmation(confirmation)
    write_working(path, {"lines": as_lines(rows)})
    print(f"{rows['dynamics'].nunique()} variants and controls, {confirmation.instances} instances")


def run_confirmation(confirmation: Confirmation) -> "pd.DataFrame":
    """Return the rows of confirm.csv for one problem and size."""
    import pandas as pd

    job, kind, own = confirmation.jobs[0], confirmation.kind, confirmation.own
    variants: dict[str, _Variant] = {}
    for name in (*confirmation.dynamics("fast"), RANDOM):
        variants |= confirmation.variants(name, list(INTERPRETATIONS.values()))
    timed: dict[str, _Variant] = {}
    for name in confirmation.dynamics("reference"):
        if len(some := confirmation.variants(name, TIMED)) > 1:
            timed |= some

    parts = []
    seconds: dict[tuple[int, str], float] = {}
    problems: dict[bool, Problem] = {}
    for index in range(confirmation.instances):
        instance = replace(job.instance, index=index)
        seed = replace(job, instance=instance).seed
        problems = _problems(instance, own, problems)
        for label, (name, program) in variants.items():
            problem = problems[program.one_graph]
            place = {"problem": instance.problem.name, "neurons": problem.network.size}
            place |= {"instance": index, "dynamics": label}
            columns = {key: np.full(job.runs, value) for key, value in place.items()}
            parts.append(columns | _answers(problem, kind, name, program, job.runs, seed))
        if timed and index < _TIMED_INSTANCES:
            times = _mean_times(problems, timed, job.runs, seed)
            seconds |= {(index, label): time for label, time in times.items()}

    runs = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    drawn = runs["dynamics"].str.startswith(RANDOM)
    table = by_instance(pd.concat([with_worse(runs[~drawn]), runs[drawn]], ignore_index=True))
    table[TIME] = [
        seconds.get(row, np.nan) for row in table[["instance", "dynamics"]].itertuples(False)
    ]
    # The study's own runs go by the names that they have in runs.csv.
    return table.replace({"dynamics": {own.label(kind, name): name for name in PAPER_DYNAMICS}})


def _problems(instance: Instance, own: Program, before: dict[bool, Problem]) -> dict[bool, Problem]:
    """The instance for programs with and without the one graph, which is built only once."""
    entry = instance.problem
    if problem_kind(entry) != "bp":
        return dict.fromkeys((False, True), build(instance))

    def with_graph(seed: int | None) -> Problem:
        changed = entry.model_copy(update={"parameters": entry.parameters | {"graph_seed": seed}})
        return build(replace(instance, problem=changed))

    seed = entry.parameters["graph_seed"] if own.one_graph else PAPER_GRAPH_SEED
    return {False: with_graph(None), True: before.get(True) or with_graph(seed)}


def _answers(
    problem: Problem, kind: str, dynamics: str, program: Program, runs: int, seed: int
) -> dict[str, Any]:
    """The columns of a run table. The paper's dynamics always converge."""
    if dynamics == RANDOM:
        states = random_answers(kind, problem.network.size, runs, seed)
        costs = dict.fromkeys(COSTS, np.full(runs, np.nan))
        return {"energy": problem.network.energy(states)} | costs | problem.score_rows(states)
    result = _solve(problem, dynamics, program, runs=runs, seed=seed)
    measured = {"energy": result.energies, "steps": result.steps, "work": result.work}
    return measured | problem.score_rows(result.states)


def _mean_times(
    problems: dict[bool, Problem], variants: dict[str, _Variant], runs: int, seed: int
) -> dict[str, float]:
    """On the reference engine. The variants take turns at each start, so all meet one machine."""
    neurons, rng = problems[False].network.size, np.random.default_rng(seed)
    starts = random_states(neurons, min(runs, _FEW_RUNS) if neurons > _LARGE else runs, seed)
    totals: Counter[str] = Counter()
    for run, start in enumerate(starts):
        given = {"engine": "reference", "initial_states": start, "runs": 1, "seed": seed + run}
        for label in rng.permutation(list(variants)).tolist():
            dynamics, program = variants[label]
            totals[label] += _solve(
                problems[program.one_graph], dynamics, program, **given
            ).cpu_times[0]
    return {label: total / len(starts) for label, total in totals.items()}


def _solve(problem: Problem, dynamics: str, program: Program, **arguments: Any) -> Result:
    result = solve(problem.network, dynamics, **arguments, **program.options(dynamics))
    if result.interrupted:
        raise KeyboardInterrupt
    return result
