"""How often the statistics err, by seeded simulation. docs/statistics.md reads the tables.

`tables` draws the kinds of table that people bring to `compare`, and runs autorank on them too.
`designs` draws tables whose rows are not independent runs of equal weight. `traps` draws designs
that invite a wrong verdict or hide a plain one. In `studies` a trial is a study's scenario. The
exit status is 1 if a rate of false differences, or of false equivalence, is above alpha by more
than sampling error, if an interval covers under 92%, or if a planted effect is missed too often.
"""

import argparse
import contextlib
import io
import sys
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from autorank import autorank
from scipy.stats import binom, norm
from verdict_traps import TRAPS, tidy

import hopbench
from hopbench import stats
from hopbench.stats.design.grid import Grid
from hopbench.stats.design.settings import Settings, instances_for_equivalence
from hopbench.stats.strong import analyse

ALPHA, MARGIN, INSTANCES, RUNS = 0.05, 0.5, 5, 30
LIMIT = 10.0  # A fifth of the faster solver's runs take longer.
SHAPE = (3, INSTANCES, RUNS)
Draw = Callable[[np.random.Generator], pd.DataFrame]


def on_instances(noise: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Give each instance a scale of its own, and an offset ten times the noise."""
    scale = rng.uniform(0.5, 2, (noise.shape[1], 1))
    table = tidy(noise * scale + rng.normal(0, 10, scale.shape))
    table.attrs["scale"] = scale.mean()
    return table


def normal(rng: np.random.Generator, shift: float = 0, instances: int = INSTANCES) -> pd.DataFrame:
    noise = rng.normal(size=(3, instances, RUNS))
    noise[0] += shift
    return on_instances(noise, rng)


def with_invalid_runs(rng: np.random.Generator) -> pd.DataFrame:
    return on_instances(np.where(rng.random(SHAPE) < 0.15, np.nan, rng.normal(size=SHAPE)), rng)


def alike_on_average(rng: np.random.Generator, instances: int = INSTANCES) -> pd.DataFrame:
    noise = rng.normal(size=(3, instances, RUNS))
    return on_instances(noise + rng.normal(0, 0.5, (3, instances, 1)), rng)


def seq_and_c_seq(name: str, size: int, rng: np.random.Generator) -> pd.DataFrame:
    """C-SEQ is SEQ without its idle steps, so their final energies have one distribution."""
    energies = np.empty((2, INSTANCES, RUNS))
    for instance in range(INSTANCES):
        seed = int(rng.integers(2**31))
        network = hopbench.problems.generate(name, size, instance, seed).network
        for place, dynamics in enumerate(("seq", "c-seq")):
            energies[place, instance] = hopbench.solve(network, dynamics, RUNS, seed).energies
    return tidy(energies)


NULLS: dict[str, Draw] = {
    "normal": normal,
    "normal, 10 instances": partial(normal, instances=10),
    "skewed (log-normal)": lambda rng: on_instances(rng.lognormal(size=SHAPE), rng),
    "many ties (Poisson, mean 1)": lambda rng: tidy(rng.poisson(1, SHAPE).astype(float)),
    "15% of runs invalid": with_invalid_runs,
    "SEQ against C-SEQ, BP 100": partial(seq_and_c_seq, "bp", 100),
    "SEQ against C-SEQ, RG 100": partial(seq_and_c_seq, "rg", 100),
    "SEQ against C-SEQ, 8 queens": partial(seq_and_c_seq, "nq", 8),
    "SEQ against C-SEQ, 8 cities": partial(seq_and_c_seq, "tsp", 8),
}


def outcomes(table: pd.DataFrame, effect: float) -> dict[str, list[bool]]:
    """What each analysis makes of one trial, in which a is worse than b by `effect` SD."""
    settings = Settings(ALPHA, MARGIN, scope="instances", scale="linear")
    paired, independent = (analyse(Grid.of(table, x), settings) for x in (True, False))
    strong = [paired.pairs, independent.pairs, paired.other_scope.pairs]
    shift = effect * table.attrs.get("scale", 1)
    paper = [stats.paper_scheme(table, ALPHA, blocks).pairs for blocks in ("runs", "instances")]
    found = [[pair.different for pair in pairs] for pairs in strong]
    found += [[pair.significant for pair in pairs] for pairs in paper]
    return {
        "any pair": [any(pairs) for pairs in found],
        "first pair": [pairs[0] for pairs in found],
        "equivalent": [pairs[0].verdict == "equivalent" for pairs in strong],
        "covered": [pairs[0].shift.low <= shift <= pairs[0].shift.high for pairs in strong[:2]],
    }


def rates(name: str, draw: Draw, count: int, effect: float = 0) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    trials = [outcomes(draw(rng), effect) for _ in range(count)]
    return {kind: np.mean([trial[kind] for trial in trials], axis=0) for kind in trials[0]}


def show(name: str, shares: Sequence[float] | np.ndarray) -> None:
    cells = [f"{share:.1%}" for share in shares] + ["–"] * (5 - len(shares))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


@dataclass(frozen=True)
class TableKind:
    """A kind of user's table. `draw` takes the true effect: 0, the margin's `edge`, or `large`."""

    draw: Callable[[np.random.Generator, float], pd.DataFrame]
    within: str
    edge: float
    large: float
    kind: str = "other"
    overlap: float = 0.0


def times(rng: np.random.Generator, slowdown: float, instances: int = 20) -> pd.DataFrame:
    logs = rng.normal(0, 2.2, (2, instances, 20)) + rng.normal(0, 2, (instances, 1))
    logs[0] += np.log1p(slowdown)
    return tidy(np.exp(logs))


def censored_times(rng: np.random.Generator, slowdown: float) -> pd.DataFrame:
    table = times(rng, slowdown)
    return table.assign(value=table["value"].clip(upper=LIMIT), failed=table["value"] >= LIMIT)


def folds(rng: np.random.Generator, loss: float) -> pd.DataFrame:
    """Error rates of two nearest-mean classifiers in 10 x 10 folds of the same 200 examples."""
    labels = rng.choice([-1, 1], 200)
    features = rng.normal(size=(2, 200)) + norm.ppf([[0.8 - loss], [0.8]]) * labels
    errors = []
    for _ in range(10):
        for test in rng.permutation(200).reshape(10, -1):
            x, y = np.delete(features, test, axis=1), np.delete(labels, test)
            middle = (x[:, y > 0].mean(axis=1) + x[:, y < 0].mean(axis=1)) / 2
            errors.append(np.mean((features[:, test].T - middle) * labels[test, None] < 0, axis=0))
    return tidy(np.transpose(errors)[:, None])


def unequal_spreads(rng: np.random.Generator, shift: float, freedom: float = 1e6) -> pd.DataFrame:
    values = 100 + rng.standard_t(freedom, (2, 1, 60)) * np.array([8, 1])[:, None, None]
    values[0] += shift
    values[0, 0, 12:] = np.nan
    return tidy(values).dropna()


def mixed_scales(rng: np.random.Generator, excess: float) -> pd.DataFrame:
    values = 10 ** rng.uniform(0, 5, (40, 1)) * rng.lognormal(0, 0.05, (2, 40, 1))
    values[0] *= 1 + excess
    return tidy(values)


def successes(rng: np.random.Generator, gap: float) -> pd.DataFrame:
    return tidy((rng.random((2, 1, 50)) < np.array([0.2 + gap, 0.2])[:, None, None]).astype(float))


TABLES = {
    "log-normal times, 20 × 20": TableKind(times, "50%", 0.5, 3, "time"),
    "log-normal times, 4 × 20": TableKind(partial(times, instances=4), "150%", 1.5, 3, "time"),
    "censored times, 20 × 20": TableKind(censored_times, "50%", 0.5, 3, "time"),
    "10 × 10 folds": TableKind(folds, "0.12", 0.12, 0.15, "score", overlap=1 / 9),
    "unequal spreads, normal": TableKind(unequal_spreads, "8", 8, 8),
    "unequal spreads, heavy tails": TableKind(partial(unequal_spreads, freedom=3), "12", 12, 12),
    "mixed scales, 40 × 1": TableKind(mixed_scales, "4%", 0.04, 0.04),
    "successes out of 50": TableKind(successes, "0.25", 0.25, 0.35),
}


def unequal_runs(rng: np.random.Generator, shift: float, ties: bool = False) -> pd.DataFrame:
    """One run against 30 on each of 20 instances."""
    noise = rng.poisson(0.3, (2, 20, 30)) if ties else rng.lognormal(0, 1, (2, 20, 30))
    values = 100 + 10 * noise + rng.normal(0, 10, (20, 1))
    values[0] += shift
    values[0, :, 1:] = np.nan
    return tidy(values).dropna()


def episodes(rng: np.random.Generator, shift: float) -> pd.DataFrame:
    """Five seeds of 20 episodes. Seeds differ more than episodes do."""
    values = 100 + rng.normal(0, 10, (2, 5, 1)) + rng.normal(0, 5, (2, 5, 20))
    values[0] += shift
    return tidy(values).rename(columns={"instance": "seed", "run": "episode"})


def lucky_seeds(
    rng: np.random.Generator, shift: float, luck: float, instances: int = 10
) -> pd.DataFrame:
    """Five seeds, each with the same luck on every instance, beside noise of 1."""
    values = rng.normal(0, luck, (2, 1, 5)) + rng.normal(size=(2, instances, 5))
    values[0] += shift
    return tidy(values + rng.uniform(50, 100, (instances, 1)))


def unequal_trials(rng: np.random.Generator, gap: float) -> pd.DataFrame:
    """200 trials on one instance, and two on each of three."""
    trials = np.array([200, 2, 2, 2])
    chances = np.array([0.6, 0.3, 0.4, 0.5]) + np.array([[gap], [0]])
    table = tidy(rng.binomial(trials, chances)[:, :, None]).drop(columns="run")
    return table.rename(columns={"value": "successes"}).assign(trials=np.tile(trials, 2))


#: Designs whose rows are not independent runs of equal weight, and the difference to plant.
DESIGNS = {
    "1 run against 30, log-normal": (unequal_runs, 15),
    "1 run against 30, mostly ties": (partial(unequal_runs, ties=True), 5),
    "episodes within seeds": (episodes, 25),
    "a seed's luck on 10 instances, as large as the noise": (partial(lucky_seeds, luck=1), 2.5),
    "the same, a third as large": (partial(lucky_seeds, luck=1 / 3), 1),
    "the same, with no luck": (partial(lucky_seeds, luck=0), 0.75),
    "a seed's luck on 4 instances": (partial(lucky_seeds, luck=1, instances=4), 2.5),
    "successes of unequal trials": (unequal_trials, 0.35),
}


def design_rates(count: int, only: str) -> tuple[list[float], bool]:
    """Print a row for each design, read as `compare` reads it. Return as `table_rates` does."""
    print("| design | false difference | interval covers | found |")
    print("|:--|--:|--:|--:|")
    bounded, sound = [], True
    for name, (draw, shift) in DESIGNS.items():
        if only not in name:
            continue
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        alike, apart = (
            [
                hopbench.compare(draw(rng, x), minimize=True, scale="linear", resamples=20)
                .comparisons[0]
                .result.pairs[0]
                for _ in range(trials)
            ]
            for x, trials in ((0, count), (shift, count // 5))
        )
        false = np.mean([pair.different for pair in alike])
        covered = np.mean([pair.shift.low <= 0 <= pair.shift.high for pair in alike])
        found = np.mean([pair.verdict == "worse" for pair in apart])
        print(f"| {name} | {false:.1%} | {covered:.1%} | {found:.0%} ({shift:g}) |", flush=True)
        bounded.append(false)
        # Instances weigh alike, so two trials on most of them leave the mean all but unknown.
        sound &= bool((found >= 0.5 or draw is unequal_trials) and covered >= 0.92)
    rng = np.random.default_rng(0)
    warned = [
        np.mean(
            [
                "duplicated rows" in str(hopbench.compare(pd.concat([table] * copies), resamples=2))
                for table in (
                    tidy(rng.normal(100, 10, (2, 1, 8)).round(1))[["algorithm", "value"]]
                    for _ in range(count // 5)
                )
            ]
        )
        for copies in (3, 1)
    ]
    print(
        f"\nWarned of duplicates: {warned[0]:.0%} of tables with them, {warned[1]:.0%} without.\n"
    )
    return bounded, sound and warned[0] == 1


def ours(table: pd.DataFrame, kind: TableKind, within: str | None = None) -> stats.Comparison:
    """The result of `hopbench compare`, without the cost of reading and describing."""
    settings = Settings(ALPHA, within=within, kind=kind.kind, overlap=kind.overlap)
    return analyse(Grid.of(table, paired=kind.overlap > 0), settings)


def equivalent_in_a_scope(result: stats.Comparison) -> bool:
    """The leading one, or that of these instances where there are too few for the problem."""
    few = result.instances < instances_for_equivalence(ALPHA)
    return ((few and result.in_scope("instances")) or result).pairs[0].verdict == "equivalent"


def autorank_differs(table: pd.DataFrame) -> bool:
    """autorank takes one row a block: instances' medians if there are five, or else the runs."""
    if table["instance"].nunique() >= 5:
        blocks = table.pivot_table("value", "instance", "algorithm", "median")
    else:
        blocks = table.pivot_table("value", ["instance", "run"], "algorithm").dropna()
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return bool(autorank(blocks, ALPHA).pvalue < ALPHA)


def table_rates(count: int, only: str) -> tuple[list[float], bool]:
    """Print a row for each kind. Return the rates that alpha bounds, and whether power suffices."""
    print("| table | false difference | autorank | false equivalence | found | autorank |")
    print("|:--|--:|--:|--:|--:|--:|")
    bounded, powerful = [], True
    for name, kind in TABLES.items():
        if only not in name:
            continue
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        alike = [kind.draw(rng, 0) for _ in range(count)]
        on_edge = [kind.draw(rng, kind.edge) for _ in range(count)]
        apart = [kind.draw(rng, kind.large) for _ in range(count // 5)]
        shares = [
            np.mean([ours(x, kind).pairs[0].different for x in alike]),
            np.mean([autorank_differs(x) for x in alike]),
            np.mean([equivalent_in_a_scope(ours(x, kind, kind.within)) for x in on_edge]),
            np.mean([ours(x, kind).pairs[0].verdict == "worse" for x in apart]),
            np.mean([autorank_differs(x) for x in apart]),
        ]
        show(name, shares)
        bounded += [shares[0], shares[2]]
        powerful &= kind.draw is not times or bool(shares[3] >= 0.9)
    return bounded, powerful


def study_rates(count: int) -> list[float]:
    """Print a row for each kind of a study's cell, and return the rates that alpha bounds."""
    print("| | paired runs | independent runs | problem | paper, runs | paper, instances |")
    print("|:--|--:|--:|--:|--:|--:|")
    nulls = {}
    for name, draw in NULLS.items():
        nulls[name] = rates(name, draw, count)
        show(f"False difference: {name}", nulls[name]["any pair"])
    bounded = [share for null in nulls.values() for share in null["any pair"][:3]]
    for instances in (INSTANCES, 10):
        size = f", {instances} instances"
        mixed = rates(f"mixed{size}", partial(alike_on_average, instances=instances), count)
        show(f"Difference: alike on average, but not on each instance{size}", mixed["any pair"])
        shifted = rates(size, partial(normal, shift=MARGIN, instances=instances), count, MARGIN)
        show(f"Power at a shift of 0.5{size}", shifted["first pair"])
        show(f"False equivalence at a shift of 0.5{size}", shifted["equivalent"])
        show(f"Coverage of the 95% interval{size}", shifted["covered"])
        bounded += [mixed["any pair"][2], *shifted["equivalent"]]
    show("Equivalence at no shift", nulls["normal"]["equivalent"])
    return bounded


def trap_rates(count: int, only: str) -> tuple[list[float], bool]:
    """Print a row for each trap. Return as `table_rates` does."""
    print("| design | outcome | rate |\n|:--|:--|--:|")
    bounded, found = [], True
    for name, trap in TRAPS.items():
        if only in name:
            rng = np.random.default_rng(zlib.crc32(name.encode()))
            rate = np.mean([trap.trial(rng) for _ in range(count // 5 if trap.right else count)])
            print(f"| {name} | {trap.outcome} | {rate:.1%} |", flush=True)
            bounded += [] if trap.right else [rate]
            found &= bool(rate >= 0.8 or not trap.right)
    return bounded, found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {"tables": table_rates, "designs": design_rates, "traps": trap_rates}
    parser.add_argument("part", nargs="?", choices=[*parts, "studies"], help="or all")
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--only", default="", help="the kinds of table with this in their name")
    options = parser.parse_args()
    count, bounded, powerful = options.trials, [], True
    for part, rates_of in parts.items():
        if options.part in (None, part):
            more, enough = rates_of(count, options.only)
            bounded, powerful = bounded + more, powerful and enough
    if options.part in (None, "studies"):
        bounded += study_rates(count)
    limit = binom.isf(0.01 / len(bounded), count, ALPHA) / count
    print(f"\n{count} trials a row. The highest of the {len(bounded)} rates that alpha bounds is")
    print(f"{max(bounded):.1%}; if all were 5%, it would pass {limit:.1%} once in 100 simulations.")
    return int(max(bounded) > limit or not powerful)


if __name__ == "__main__":
    sys.exit(main())
