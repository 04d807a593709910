"""Do full runs of the default study give the same verdicts on time?

python benchmarks/time_twice.py                  run it twice, in temporary folders
python benchmarks/time_twice.py STUDY            run it once, against a stored study
python benchmarks/time_twice.py STUDY STUDY ...  compare stored studies, of any seeds
"""

import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from common import against, run, table

from hopbench.analysis.model import Analysis
from hopbench.analysis.study import analyse
from hopbench.paper.model import Claim
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study

CONFIG = Path(__file__).resolve().parents[1] / "config" / "config.yaml"


def analysed(path: str | Path) -> Analysis:
    study = load_study(path)
    return analyse(study, AnalysisConfig(**study.meta["config"].get("analysis", {})))


def afresh() -> Analysis:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "hopbench", "run", "--configfile", str(CONFIG)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
        return analysed(Path(folder, "results", "paper"))


def on_time(analysis: Analysis) -> dict[str, Claim]:
    return {claim.key: claim for claim in analysis.claims if claim.topic == "time"}


def told(claim: Claim) -> str:
    counts = Counter(check.outcome for check in claim.checks)
    return f"{claim.verdict} ({counts['holds']}, {counts['fails']}, {counts['undecided']})"


def compare() -> None:
    analyses = [*map(analysed, sys.argv[1:]), *(afresh() for _ in range(3 - len(sys.argv)))]
    studies = list(map(on_time, analyses))
    checks = [
        [(c.key, each.case) for c in study.values() for each in c.checks] for study in studies
    ]
    if not checks[0] or any(each != checks[0] for each in checks):
        sys.exit("The studies must test the same claims on time, in the same scenarios.")
    claims = [[study[key] for study in studies] for key in studies[0]]
    rows = []
    for each in claims:
        same = len({claim.verdict for claim in each}) == 1
        rows.append([each[0].key, *map(told, each), against(each[0].key, same, "the same")])
    title = "Verdicts on time, with the checks that hold, fail and are undecided"
    table(title, ["claim", *(f"run {n + 1}" for n in range(len(studies))), "target"], rows)
    outcomes = [
        {check.outcome for check in repeats}
        for each in claims
        for repeats in zip(*(claim.checks for claim in each), strict=True)
    ]
    changed = sum(len(each) > 1 for each in outcomes)
    opposed = sum(each >= {"holds", "fails"} for each in outcomes)
    print(
        f"\nOf {len(outcomes)} checks {changed} differ; {opposed} hold in one and fail in another."
    )


if __name__ == "__main__":
    run(compare)
