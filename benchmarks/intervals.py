"""How often 95% intervals of time to solution, and of its growth, hold a planted truth.

docs/tuning.md reads the table. The exit status is 1 if one does so less than 9 times in 10.
"""

import argparse
import math
import sys
from itertools import product, takewhile

import numpy as np
import pandas as pd

from hopbench.stats.results import Interval
from hopbench.stats.summaries.targets import SolutionTime, growth_rate

ALPHA, RUNS, SIZES = 0.05, 30, (50, 100, 200, 400)
# The restarts needed at the first size, and the power of the size with which they grow.
SOLVERS = {"99% to 74%": (1.0, 0.6), "60% to 11%": (5, 1), "14% to 0.7%": (30, 1.5)}
# Instances, and the deviation of the logarithm of their restarts.
DESIGNS = ((1, 0.0), (5, 0.0), (5, 0.7), (8, 0.7), (30, 0.7))


def holds(interval: Interval, truth: float) -> bool:
    return interval.low <= truth <= interval.high


def solver_trial(
    rng: np.random.Generator, first: float, power: float, instances: int, spread: float
) -> tuple[list[bool], Interval]:
    """A run takes a millisecond a neuron, so the true exponent is `power` + 1."""
    medians, covered = {}, []
    for size in SIZES:
        restarts = first * (size / SIZES[0]) ** power
        own = np.maximum(restarts * np.exp(spread * rng.normal(size=instances)), 1)
        chances = np.repeat(1 - 0.01 ** (1 / own), RUNS)
        table = pd.DataFrame({"instance": np.repeat(range(instances), RUNS)})
        table["time"] = size * 1e-3 * rng.gamma(9, 1 / 9, len(table))
        table["reached"] = rng.random(len(table)) < chances
        medians[math.log(size)] = median = SolutionTime.of(table, rng)
        covered.append(holds(median.interval(ALPHA), restarts * size * 1e-3))
    fitted = dict(takewhile(lambda each: math.isfinite(each[1].value), medians.items()))
    return covered, growth_rate(fitted, ALPHA) if len(fitted) > 1 else Interval()


def solution_times(trials: int) -> bool:
    print("| success | instances | spread | time | growth | width of the exponent's |")
    print("|:--|--:|--:|--:|--:|--:|")
    rng, least = np.random.default_rng(1), 1.0
    for (name, (first, power)), design in product(SOLVERS.items(), DESIGNS):
        made = [solver_trial(rng, first, power, *design) for _ in range(trials)]
        fits = [fit for _, fit in made if not math.isnan(fit.value)]
        shares = np.mean([x for x, _ in made]), np.mean([holds(fit, power + 1) for fit in fits])
        width, least = np.median([fit.high - fit.low for fit in fits]), min(least, *shares)
        cells = name, *design, *(f"{share:.1%}" for share in shares), f"{width:.1f}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return least >= 0.9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    return int(not solution_times(parser.parse_args().trials))


if __name__ == "__main__":
    sys.exit(main())
