"""Designs that invite a wrong verdict, or hide a plain one. error_rates.py runs them.

Lower is better throughout, and sizes are instances x runs.
"""

from collections.abc import Callable
from functools import partial
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from hopbench.analysis.comparisons import as_families, compare_scenario
from hopbench.metrics import ENERGY
from hopbench.stats import Comparison, compare_paired
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.settings import Settings
from hopbench.stats.strong import analyse
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.stored.columns import TIMING_COLUMNS


class Trap(NamedTuple):
    """`trial` says whether the `outcome` came about, which is `right` or an error."""

    outcome: str
    right: bool
    trial: Callable[[Generator], bool]


def tidy(values: np.ndarray) -> pd.DataFrame:
    """From an array by algorithm, instance and run."""
    algorithm, instance, run = np.indices(values.shape).reshape(3, -1)
    names = np.array([x + y for x in ("", *ascii_lowercase) for y in ascii_lowercase])[algorithm]
    columns = {"algorithm": names, "instance": instance, "run": run, "value": values.ravel()}
    return pd.DataFrame(columns)


def of_table(values: np.ndarray, kind: str = "other") -> Comparison:
    """As `compare` judges independent runs, numbered alike on each instance."""
    return analyse(Grid.of(tidy(values), paired=False, shared_seeds=True), Settings(kind=kind))


def of_study(sizes: list[dict[str, np.ndarray]], metric: str) -> list[Comparison]:
    """As a study judges its sizes, each of which has columns of its runs, such as `time`."""
    compared = {}
    for size, columns in enumerate(sizes):
        runs = tidy(next(iter(columns.values()))).rename(columns={"algorithm": "dynamics"})
        runs = runs.assign(valid=True, status="ok", steps=1, hardware="", file="", time=np.nan)
        runs = runs.assign(**{name: values.ravel() for name, values in columns.items()})
        metrics = [ENERGY] if "energy" in columns else []
        timings = pd.DataFrame(columns=TIMING_COLUMNS)
        runs = runs.astype({"dynamics": "category"})
        compared[size] = compare_scenario(runs, timings, metrics, AnalysisConfig())
    return [each[metric] for each in as_families(compared, None).values()]


def verdicts(result: Comparison) -> set[str]:
    return {pair.verdict for pair in result.pairs}


def differ(result: Comparison) -> bool:
    return bool(verdicts(result) & {"better", "worse"})


def hardness(rng: Generator, algorithms: int, instances: int, noise: float = 0.02) -> np.ndarray:
    """Times of one run on each instance, alike for all algorithms but for some noise."""
    return rng.lognormal(0, 1, (instances, 1)) * rng.lognormal(0, noise, (algorithms, instances, 1))


def ties_at_optimum(rng: Generator, instances: int) -> bool:
    values = np.tile(rng.integers(500, 1000, (instances, 1)), (2, 1, 1)).astype(float)
    values[0] *= np.where(rng.random((instances, 1)) < 0.15, 1.2, 1)
    return "equivalent" in verdicts(of_table(values))


def rare_slowdown(rng: Generator, instances: int) -> bool:
    values = hardness(rng, 2, instances, noise=0.015)
    values[0] *= np.where(rng.random((instances, 1)) < 0.1, 10, 1)
    return "equivalent" in verdicts(of_table(values, "time"))


def by_instance(rng: Generator, shifts: list[float], runs: int) -> bool:
    """A shift of NaN is an instance that both always solve."""
    values = rng.normal(size=(2, len(shifts), runs))
    values[0] += np.array(shifts)[:, None]
    values[:, np.isnan(shifts)] = 0
    return "equivalent" in verdicts(compare_paired(tidy(values + 100), shared_seeds=False))


def two_kinds(rng: Generator, instances: int) -> bool:
    sizes = []
    for _ in range(5):
        times = hardness(rng, 2, instances) * rng.lognormal(0, 0.02, (2, instances, 10))
        times[0] *= rng.choice([0.5, 2], (instances, 1))
        sizes.append({"time": times})
    return any(differ(each.in_scope("problem")) for each in of_study(sizes, "time"))


def one_wide(rng: Generator) -> bool:
    spreads = np.array([5, 1, 1, 1, 1])[:, None, None]
    return differ(of_table(100 + spreads * rng.normal(size=(5, 1, 5))))


def one_constant(rng: Generator) -> bool:
    return differ(of_table(100 + np.array([0, 1])[:, None, None] * rng.normal(size=(2, 1, 4))))


def slowest_blank(rng: Generator, instances: int) -> bool:
    values = hardness(rng, 2, instances, noise=1)
    values[0][values[0] > np.quantile(values[0], 0.8)] = np.nan
    return "better" in verdicts(of_table(values, "time"))


def rare_traps(rng: Generator) -> bool:
    values = rng.uniform(100, 300, (5, 1)) + rng.normal(0, 0.3, (2, 5, 30))
    values[0] += np.where(rng.random((5, 30)) < 0.05, 50, -1)
    return "better" in verdicts(of_table(values))


def beside_others(rng: Generator) -> bool:
    """The others fall between a and b only where b wins, which spoils a's mean rank."""
    wins = rng.permutation(np.arange(40) < 28)[:, None]
    b = rng.normal(100, 5, (40, 1))
    a = b + np.where(wins, -rng.uniform(1, 3, (40, 1)), rng.uniform(0.3, 1, (40, 1)))
    others = np.where(wins, b + 5, b + (a - b) * rng.random((4, 40, 1)))
    return of_table(np.array([a, b, *others])).pair("a", "b").verdict == "better"


def three_deviations(rng: Generator, instances: int, scope: str) -> bool:
    shifts = np.array([-3, 0, 0])[:, None, None]
    sizes = [{"energy": rng.normal(shifts, 1, (3, instances, 16))} for _ in range(5)]
    found = (each.in_scope(scope).pair("a", "b") for each in of_study(sizes, "energy"))
    return all(pair.verdict == "better" for pair in found)


def ladder(rng: Generator) -> bool:
    values = hardness(rng, 10, 10, noise=0.05) * 2.0 ** np.arange(10)[:, None, None]
    return verdicts(of_table(values, "time")) == {"better"}


def to_solution(rng: Generator, factor: float) -> bool:
    times = hardness(rng, 2, 5, noise=0.1) * rng.lognormal(0, 0.1, (2, 5, 30))
    times[0] /= factor
    reached = rng.random((2, 5, 30)) < rng.uniform(0.05, 0.6, (5, 1))
    (result,) = of_study([{"time": times, "_reached": reached}], "time_to_solution")
    return "better" in verdicts(result) if factor > 1 else differ(result)


_SAME, _APART = partial(Trap, "equivalent", False), partial(Trap, "a difference", False)
_WIN, _FOUND = partial(Trap, "a is better", False), partial(Trap, "found", True)
TRAPS = {
    "6 × 1; b is exact, and a is 20% off on 15% of instances": _SAME(
        partial(ties_at_optimum, instances=6)
    ),
    "The same, 40 × 1": _SAME(partial(ties_at_optimum, instances=40)),
    "10 × 1; a is ten times slower on a tenth of instances": _SAME(
        partial(rare_slowdown, instances=10)
    ),
    "The same, 30 × 1": _SAME(partial(rare_slowdown, instances=30)),
    "5 × 30; both always solve four, and a is 1.5 SD worse on the fifth": _SAME(
        partial(by_instance, shifts=[*[np.nan] * 4, 1.5], runs=30)
    ),
    "3 × 32; +0.8, −1.1 and +0.6 SD": _SAME(partial(by_instance, shifts=[0.8, -1.1, 0.6], runs=32)),
    "Times at 5 sizes, 5 instances; a is faster on one kind, as much slower on the other": _APART(
        partial(two_kinds, instances=5)
    ),
    "The same, 8 instances": _APART(partial(two_kinds, instances=8)),
    "1 × 5, five algorithms; one has five times the spread": _APART(one_wide),
    "1 × 4; a never varies, and b is normal around it": _APART(one_constant),
    "30 × 1; twins, but the slowest fifth of a's results are blank": _WIN(
        partial(slowest_blank, instances=30)
    ),
    "The same, 100 × 1": _WIN(partial(slowest_blank, instances=100)),
    "5 × 30; a is usually 1 better, but 5% of its runs end 50 worse": _WIN(rare_traps),
    "Time to solution of twins, 5 × 30": _APART(partial(to_solution, factor=1)),
    "40 × 1; a beats b more often and by more, beside four others": _FOUND(beside_others),
    "3 SD at each of 5 sizes, on these 5 instances": _FOUND(
        partial(three_deviations, instances=5, scope="instances")
    ),
    "The same for the problem, 8 instances": _FOUND(
        partial(three_deviations, instances=8, scope="problem")
    ),
    "The same for the problem, 10 instances": _FOUND(
        partial(three_deviations, instances=10, scope="problem")
    ),
    "10 × 1; ten algorithms, each twice as slow as the last": _FOUND(ladder),
    "Time to solution, 5 × 30; a's runs are ten times as quick": _FOUND(
        partial(to_solution, factor=10)
    ),
}
