"""Do the verdicts on energy, scores and tables come out the same on other seeds?

    python benchmarks/verdict_stability.py          # seed 0 against seeds 1 to 4
    python benchmarks/verdict_stability.py --size   # the power calculation behind `confirm`

Each seed is the default study on the fast engine, run in this process. With `--keep FOLDER` its
tables are stored there, so an interrupted benchmark carries on and other rules can be tried.
"""

import argparse
import math
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
import yaml
from common import against, run, table

from hopbench import stats
from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.paper.bounds import Bound
from hopbench.analysis.paper.claims import bounded_claims
from hopbench.analysis.study import analyse
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.config import StudyConfig
from hopbench.study.confirm import join_confirmations, list_confirmations, write_confirmation
from hopbench.study.execute import run_job
from hopbench.study.jobs import list_jobs
from hopbench.study.store import load_study
from hopbench.study.table import table_rows

SEEDS = (0, 1, 2, 3, 4)
PILOT_SEED, PILOT_INSTANCES, POWER = 1000, 100, 0.95


def analysed(keep: Path, **changes: object) -> Analysis:
    """The default study on the fast engine, with these changes to its config."""
    default = yaml.safe_load(DEFAULT_CONFIG.read_text(encoding="utf-8"))
    config = StudyConfig.model_validate(default | {"engines": ["fast"]} | changes)
    folder = keep / f"seed-{config.seed}"
    folder.mkdir(parents=True, exist_ok=True)
    parts = []
    for (problem, size), confirmation in list_confirmations(config).items():
        parts.append(folder / f"{problem}-{size}-{confirmation.instances}.csv")
        if not parts[-1].exists():
            write_confirmation(confirmation, parts[-1])
    join_confirmations(parts, folder / "confirm.csv")
    if not (folder / "runs.csv").exists():
        rows = [row for job in list_jobs(config) for row in table_rows(job, run_job(job))]
        pd.DataFrame(rows).to_csv(folder / "runs.csv", index=False)
    # None of these verdicts rests on the bootstrap.
    return analyse(load_study(folder), config.analysis.model_copy(update={"resamples": 2}))


def resolution(bound: Bound) -> float:
    """How near to its threshold a true value may lie, and the check must still be decided."""
    if bound.negligible:
        return bound.negligible
    tolerance = 1 - bound.low if math.isinf(bound.high) else (bound.high - bound.low) / 2
    return tolerance / 4


def size(keep: Path) -> None:
    """Give each scenario the instances that its most demanding check needs, rounded up to tens."""
    pilot = analysed(keep, seed=PILOT_SEED, confirm=PILOT_INSTANCES)
    sizes: dict[str, tuple[int, str, float, float]] = {}
    for claim in bounded_claims(pilot):
        alpha = claim.level(pilot.settings.alpha)
        for bound in claim.bounds:
            near, spread = resolution(bound), bound.estimate.spread
            needed = stats.units_needed(near, spread, alpha=alpha, power=POWER) or 0
            demand = 10 * math.ceil(needed / 10), claim.key, near, spread
            sizes[bound.case.title()] = max(demand, sizes.get(bound.case.title(), demand))
    table(
        f"Instances for a power of {POWER:.0%}, from {PILOT_INSTANCES} of seed {PILOT_SEED}",
        ["scenario", "instances", "set by", "resolution", "SD between instances"],
        ([case, n, key, f"{near:.3g}", f"{sd:.3g}"] for case, (n, key, near, sd) in sizes.items()),
    )


def tally(claim: Claim) -> str:
    counts = Counter(check.outcome for check in claim.checks)
    return f"{claim.verdict} {counts['holds']}/{counts['fails']}/{counts['undecided']}"


def stability(keep: Path, seeds: list[int]) -> None:
    studies = [[c for c in analysed(keep, seed=seed).claims if c.topic != "time"] for seed in seeds]
    claims = list(zip(*studies, strict=True))
    table(
        "Verdicts, with the checks that hold / fail / are undecided",
        ["claim", *(f"seed {seed}" for seed in seeds)],
        ([each[0].key, *map(tally, each)] for each in claims),
    )
    changed = sum(len({claim.verdict for claim in each}) > 1 for each in claims)
    decided = sum(
        all(c.verdict not in ("undecided", "not tested") for c in each) for each in claims
    )
    table(
        f"Of {len(claims)} verdicts",
        ["", "count", "target"],
        [
            ["change with the seed", changed, against("changed", changed <= 1, "≤ 1")],
            ["decided on every seed", decided, against("decided", decided >= 12, "≥ 12")],
        ],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--size", action="store_true", help="size the confirmatory design")
    parser.add_argument("--keep", type=Path, help="store the tables here, and reuse any that are")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        kept = asked.keep or Path(scratch)
        run(lambda: size(kept) if asked.size else stability(kept, asked.seeds))
