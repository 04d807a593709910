"""Do two full runs of the default study, with one seed, give the same verdicts on time?

python benchmarks/time_twice.py                  run it twice, in temporary folders
python benchmarks/time_twice.py STUDY            run it once, against a stored study
python benchmarks/time_twice.py STUDY STUDY      compare two stored studies
"""

import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from common import against, run, table

from hopbench.analysis.model import Analysis, Claim
from hopbench.analysis.study import analyse
from hopbench.study.config import AnalysisConfig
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
    first, second = map(on_time, analyses)
    checks = [
        [(claim.key, c.case) for claim in each.values() for c in claim.checks]
        for each in (first, second)
    ]
    if not checks[0] or checks[0] != checks[1] or first.keys() != second.keys():
        sys.exit("The two studies must test the same claims on time, in the same scenarios.")
    rows = [
        (key, told(a), told(b), against(key, a.verdict == b.verdict, "the same"))
        for key, a, b in ((key, first[key], second[key]) for key in first)
    ]
    title = "Verdicts on time, with the checks that hold, fail and are undecided"
    table(title, ["claim", "first", "second", "target"], rows)
    outcomes = [
        {a.outcome, b.outcome}
        for key in first
        for a, b in zip(first[key].checks, second[key].checks, strict=True)
    ]
    changed, opposed = sum(len(x) > 1 for x in outcomes), outcomes.count({"holds", "fails"})
    print(f"\nOf {len(outcomes)} checks {changed} differ; {opposed} hold once and fail once.")


if __name__ == "__main__":
    if len(sys.argv) > 3:
        sys.exit(__doc__)
    run(compare)
