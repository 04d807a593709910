"""Are the verdicts on energy, scores and tables steady, and is the choice of readings sound?

    python benchmarks/verdict_stability.py          # seed 0 against four others

Each seed is the default study on the fast engine, run in this process. Then the instances of the
later seeds, five at a time, play the paper's tables before the first. With `--keep FOLDER` the
tables are stored there, so an interrupted benchmark carries on and other rules can be tried.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import yaml
from common import against, run, table

from hopbench.analysis.model import Analysis
from hopbench.analysis.study import analyse
from hopbench.files import write_atomically
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.confirm import (
    list_confirmations,
    run_confirmation,
)
from hopbench.paper.entries import entries
from hopbench.paper.judge import sampled_scenarios
from hopbench.paper.model import Claim
from hopbench.paper.programs import DEFAULT, Reading
from hopbench.paper.ranking import weigh_readings
from hopbench.study.bundle import DEFAULT_CONFIG
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import list_jobs
from hopbench.study.running.execute import run_job
from hopbench.study.store import StoredStudy, load_study
from hopbench.study.stored.confirm_table import HEADER, MEANS, as_lines
from hopbench.study.stored.table import table_rows

SEEDS = (0, 5, 6, 7, 8)  # the rules were developed on 1 to 4, so those cannot test them
TRUTHS = {
    "the default": DEFAULT,
    "C-SEQ literal, picks, one graph": {
        **DEFAULT,
        "c-seq": "literal",
        "limit": "picks",
        "graphs": "one-graph",
    },
    "all up": {**DEFAULT, **dict.fromkeys(published.DYNAMICS, "up")},
}


def analysed(keep: Path, seed: int) -> tuple[StoredStudy, Analysis]:
    """The default study on the fast engine."""
    default = yaml.safe_load(DEFAULT_CONFIG.read_text(encoding="utf-8"))
    config = StudyConfig.model_validate(default | {"engines": ["fast"], "seed": seed})
    folder = keep / f"seed-{config.seed}"
    folder.mkdir(parents=True, exist_ok=True)
    parts = []
    for (problem, size), confirmation in list_confirmations(config).items():
        parts.append(folder / f"{problem}-{size}-{confirmation.instances}.lines")
        if not parts[-1].exists():
            write_atomically(parts[-1], as_lines(run_confirmation(confirmation)))
    (folder / "confirm.csv").write_text(HEADER + "".join(part.read_text() for part in parts))
    if not (folder / "runs.csv").exists():
        rows = [row for job in list_jobs(config) for row in table_rows(job, run_job(job))]
        pd.DataFrame(rows).to_csv(folder / "runs.csv", index=False)
    # None of these verdicts rests on the bootstrap.
    study = load_study(folder)
    return study, analyse(study, config.analysis.model_copy(update={"resamples": 2}))


def tally(claim: Claim) -> str:
    counts = Counter(check.outcome for check in claim.checks)
    outcomes = ("holds", "fails", "undecided", "uninformative")
    return f"{claim.verdict} {'/'.join(str(counts[each]) for each in outcomes)}"


def stability(analyses: dict[int, Analysis]) -> None:
    studies = [[c for c in each.claims if c.topic != "time"] for each in analyses.values()]
    claims = list(zip(*studies, strict=True))
    in_play = [len(each.readings.in_play) for each in analyses.values() if each.readings]
    table(
        "Verdicts, with the checks that hold / fail / are undecided / are uninformative",
        ["claim", *(f"seed {seed}" for seed in analyses)],
        [*([each[0].key, *map(tally, each)] for each in claims), ["readings in play", *in_play]],
    )
    changed = sum(len({claim.verdict for claim in each}) > 1 for each in claims)
    table(
        f"Of {len(claims)} verdicts",
        ["", "count", "target"],
        [["change with the seed", changed, against("changed", changed <= 1, "≤ 1")]],
    )


def simulated_tables(study: StoredStudy, truth: Reading) -> Iterator[dict[tuple, float]]:
    """Tables like the paper's, each from five instances under one reading."""
    rows = study.confirm.set_index(["problem", "neurons", "dynamics", "instance"]).sort_index()
    fewest = study.confirm.groupby(["problem", "neurons"])["instance"].nunique().min()
    for first in range(0, fewest - 4, 5):
        values = {}
        for problem, neurons, dynamics, _, _ in published._tables():
            if (problem, neurons, dynamics, "valid", "count") not in values:
                label = readings.label(problem, dynamics, truth)
                own = label == readings.label(problem, dynamics, DEFAULT)
                five = rows.loc[problem, neurons, dynamics if own else label][first : first + 5]
                count = values[problem, neurons, dynamics, "valid", "count"] = five.valid_runs.sum()
                for metric, column in MEANS.items():
                    mean = (five[column] * five.valid_runs).sum() / count
                    values[problem, neurons, dynamics, metric, "mean"] = mean
        yield values


def recovery(ours: tuple[StoredStudy, Analysis], others: list[StoredStudy]) -> None:
    means = entries(sampled_scenarios(ours[1], ours[0]), ours[1].settings.alpha)
    rows = []
    for name, truth in TRUTHS.items():
        rival = {**truth, "c-seq": "up" if truth["c-seq"] == "keep" else "keep"}
        trials = []
        for values in (each for study in others for each in simulated_tables(study, truth)):
            with patch.object(published, "_tables", return_value=values):
                found = weigh_readings(means, DEFAULT)
                passes = all(e.predicted(e.scenario.run(e.dynamics, truth)).covers for e in means)
            trials.append((passes and truth in found.in_play, rival not in found.in_play))
        kept, rejected = pd.DataFrame(trials).mean()
        met = against(name, min(kept, rejected) >= 0.9, "≥ 90%")
        rows.append([name, len(trials), f"{kept:.0%}", f"{rejected:.0%}", met])
    header = ["true reading", "trials", "kept, and passes all", "C-SEQ's other rule rejected"]
    table("Tables simulated from our own readings", [*header, "target"], rows)


def main(keep: Path, seeds: list[int]) -> None:
    studies = {seed: analysed(keep, seed) for seed in seeds}
    stability({seed: analysis for seed, (_, analysis) in studies.items()})
    first, *others = studies.values()
    if others:
        recovery(first, [study for study, _ in others])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--keep", type=Path, help="store the tables here, and reuse any that are")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(lambda: main(asked.keep or Path(scratch), asked.seeds))
