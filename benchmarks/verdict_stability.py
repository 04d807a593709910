"""Do the verdicts on the paper change with the seed?

python benchmarks/verdict_stability.py              the published study against four other seeds
python benchmarks/verdict_stability.py STUDY ...    against these stored studies
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from common import against, run, table

from hopbench.paper.model import Claim
from hopbench.stages import analyse_whole, stored_settings
from hopbench.study.store import load_study

PUBLISHED = Path(__file__).resolve().parents[1] / "results" / "published"
SEEDS = (11, 12, 13, 14)  # the rules were developed on seeds up to 8, so those cannot test them


def run_default_study(seed: int, scratch: Path) -> Path:
    folder, hopbench = scratch / str(seed), [sys.executable, "-m", "hopbench"]
    subprocess.run([*hopbench, "init", folder], check=True, stdout=sys.stderr)
    config = ["--configfile", "config/paper.yaml", "--config", f"seed={seed}"]
    subprocess.run([*hopbench, "run", *config], cwd=folder, check=True, stdout=sys.stderr)
    return folder / "results" / "paper"


def told(claim: Claim) -> str:
    counts = Counter(check.outcome for check in claim.checks)
    outcomes = ("holds", "fails", "undecided", "uninformative")
    return f"{claim.verdict} {'/'.join(str(counts[each]) for each in outcomes)}"


def stability(folders: list[Path]) -> None:
    seeds, studies = [], []
    for folder in folders:
        study = load_study(folder)
        seeds.append(f"seed {study.meta['config']['seed']}")
        studies.append(analyse_whole(study, stored_settings(study, folder)).claims)
    claims = list(zip(*studies, strict=True))
    table(
        "Verdicts, with the checks that hold / fail / are undecided / are uninformative",
        ["claim", *seeds],
        ([each[0].key, *map(told, each)] for each in claims),
    )
    changed = sum(len({claim.verdict for claim in each}) > 1 for each in claims)
    table(
        f"Of {len(claims)} verdicts",
        ["", "count", "target"],
        [["change with the seed", changed, against("changed", changed <= 1, "≤ 1")]],
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        others = sys.argv[1:] or [run_default_study(seed, Path(scratch)) for seed in SEEDS]
        stability([PUBLISHED, *map(Path, others)])


if __name__ == "__main__":
    run(main)
