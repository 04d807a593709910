"""How often the statistics err, by seeded simulation. docs/statistics.md reads the tables.

Every trial is a study's cell: 5 instances x 30 runs. The exit status is 1 if a rate of false
differences, or of false equivalence, is above alpha by more than sampling error.
"""

import argparse
import sys
import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import binom

import hopbench
from hopbench import stats
from hopbench.stats.grid import Grid
from hopbench.stats.settings import Settings
from hopbench.stats.strong import in_scope

ALPHA, MARGIN, INSTANCES, RUNS = 0.05, 0.5, 5, 30
SHAPE = (3, INSTANCES, RUNS)
Draw = Callable[[np.random.Generator], pd.DataFrame]


def tidy(values: np.ndarray) -> pd.DataFrame:
    algorithm, instance, run = np.indices(values.shape).reshape(3, -1)
    names = np.array(list("abc"))[algorithm]
    columns = {"algorithm": names, "instance": instance, "run": run, "value": values.ravel()}
    return pd.DataFrame(columns)


def on_instances(noise: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Give each instance a scale of its own, and an offset ten times the noise."""
    scale = rng.uniform(0.5, 2, (INSTANCES, 1))
    return tidy(noise * scale + rng.normal(0, 10, (INSTANCES, 1)))


def normal(rng: np.random.Generator, shift: float = 0) -> pd.DataFrame:
    noise = rng.normal(size=SHAPE)
    noise[0] += shift
    return on_instances(noise, rng)


def with_invalid_runs(rng: np.random.Generator) -> pd.DataFrame:
    return on_instances(np.where(rng.random(SHAPE) < 0.15, np.nan, rng.normal(size=SHAPE)), rng)


def alike_on_average(rng: np.random.Generator) -> pd.DataFrame:
    return on_instances(rng.normal(size=SHAPE) + rng.normal(0, 0.5, (3, INSTANCES, 1)), rng)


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
    "skewed (log-normal)": lambda rng: on_instances(rng.lognormal(size=SHAPE), rng),
    "many ties (Poisson, mean 1)": lambda rng: tidy(rng.poisson(1, SHAPE).astype(float)),
    "15% of runs invalid": with_invalid_runs,
    "SEQ against C-SEQ, BP 100": partial(seq_and_c_seq, "bp", 100),
    "SEQ against C-SEQ, RG 100": partial(seq_and_c_seq, "rg", 100),
    "SEQ against C-SEQ, 8 queens": partial(seq_and_c_seq, "nq", 8),
    "SEQ against C-SEQ, 8 cities": partial(seq_and_c_seq, "tsp", 8),
}


def outcomes(table: pd.DataFrame, effect: float) -> dict[str, list[bool]]:
    """What each analysis makes of one trial, in which the true g of a against b is `effect`."""
    settings = Settings(ALPHA, MARGIN, resamples=300)
    paired, independent = Grid.of(table), Grid.of(table, paired=False)
    strong = [
        in_scope(paired, "instances", settings).pairs,
        in_scope(independent, "instances", settings).pairs,
        in_scope(paired, "problem", settings).pairs,
    ]
    paper = [stats.paper_scheme(table, ALPHA, blocks).pairs for blocks in ("runs", "instances")]
    found = [[pair.different for pair in pairs] for pairs in strong]
    found += [[pair.significant for pair in pairs] for pairs in paper]
    return {
        "any pair": [any(pairs) for pairs in found],
        "first pair": [pairs[0] for pairs in found],
        "equivalent": [pairs[0].verdict == "equivalent" for pairs in strong],
        "covered": [pairs[0].effect.low <= effect <= pairs[0].effect.high for pairs in strong],
    }


def rates(name: str, draw: Draw, count: int, effect: float = 0) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    trials = [outcomes(draw(rng), effect) for _ in range(count)]
    return {kind: np.mean([trial[kind] for trial in trials], axis=0) for kind in trials[0]}


def show(name: str, shares: np.ndarray) -> None:
    cells = [f"{share:.1%}" for share in shares] + ["–"] * (5 - len(shares))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    count = parser.parse_args().trials
    print("| | paired runs | independent runs | problem | paper, runs | paper, instances |")
    print("|:--|--:|--:|--:|--:|--:|")
    nulls = {}
    for name, draw in NULLS.items():
        nulls[name] = rates(name, draw, count)
        show(f"False difference: {name}", nulls[name]["any pair"])
    mixed = rates("mixed", alike_on_average, count)
    show("Difference: alike on average, but not on each instance", mixed["any pair"])
    shifted = rates("shifted", partial(normal, shift=MARGIN), count, MARGIN)
    show("Power at a shift of 0.5", shifted["first pair"])
    show("False equivalence at a shift of 0.5", shifted["equivalent"])
    show("Equivalence at no shift", nulls["normal"]["equivalent"])
    show("Coverage of g's 95% interval at a shift of 0.5", shifted["covered"])

    bounded = [share for null in nulls.values() for share in null["any pair"][:3]]
    bounded += [mixed["any pair"][2], *shifted["equivalent"]]
    limit = binom.isf(0.01 / len(bounded), count, ALPHA) / count
    print(f"\n{count} trials a row. The highest of the {len(bounded)} rates that alpha bounds is")
    print(f"{max(bounded):.1%}; if all were 5%, it would pass {limit:.1%} once in 100 simulations.")
    return int(max(bounded) > limit)


if __name__ == "__main__":
    sys.exit(main())
