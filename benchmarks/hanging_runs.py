"""How often identical twins are called different, if a run of either may hang.

A run that hangs spends its job's time limit, so the job's later runs are never made. The runs are
simulated, and the verdicts are those of a study's own analysis.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from hopbench.analysis.study import analyse
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study

INSTANCES, RUNS, CHANCE, LIMIT = 5, 30, 0.01, 3.0
MOST_FALSE = 0.07


def job(rng: np.random.Generator) -> pd.DataFrame:
    hangs = np.cumsum(rng.random(RUNS) < CHANCE) > 0
    status = np.where(hangs, np.where(np.cumsum(hangs) == 1, "timeout", "not_run"), "ok")
    drift = rng.normal(0, 0.2)
    times = np.where(hangs, np.nan, 1e-3 * rng.lognormal(drift, 0.3, RUNS))
    columns = {
        "run": range(RUNS),
        "energy": np.where(hangs, np.nan, rng.normal(-100, 5, RUNS)),
        "time": np.where(status == "timeout", LIMIT, times),
        "converged": ~hangs,
        "valid": ~hangs,
        "status": status,
    }
    return pd.DataFrame(columns)


def differences(rng: np.random.Generator, table: Path) -> dict[str, bool]:
    jobs = (job(rng).assign(dynamics=x, instance=i) for x in "ab" for i in range(INSTANCES))
    shared = {
        "problem": "p",
        "neurons": 20,
        "engine": "external",
        "seed": 0,
        "steps": 1,
        "flips": 1,
    }
    pd.concat(jobs).assign(**shared).to_csv(table, index=False)
    (problem,) = analyse(load_study(table), AnalysisConfig(resamples=20)).problems
    (scenario,) = problem.main_scenarios()
    pairs = {metric: scenario.pair(metric, "a", "b") for metric in ("energy", "time")}
    return {metric: pair.verdict in ("better", "worse") for metric, pair in pairs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    trials, rng = parser.parse_args().trials, np.random.default_rng(0)
    with TemporaryDirectory() as folder:
        found = pd.DataFrame(differences(rng, Path(folder, "runs.csv")) for _ in range(trials))
    for metric, share in found.mean().items():
        print(f"{metric}: twins differ in {share:.1%} of {trials} studies")
    if found.mean().max() > MOST_FALSE:
        sys.exit(f"missed: at most {MOST_FALSE:.0%}")


if __name__ == "__main__":
    main()
