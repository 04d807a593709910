"""Whether tuning reports luck as merit, and whether it finds a best setting that was planted.

Each simulated study runs a plugin on 5 random networks, 10 runs each, by the workflow's own
functions. docs/tuning.md reads the table. The exit status is 1 if a target is missed.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from hopbench import stats
from hopbench.analysis.tuning import tune
from hopbench.study.definition.config import StudyConfig
from hopbench.study.definition.jobs import Job, list_jobs, list_trials
from hopbench.study.running.execute import run_job

# `salt` changes the random stream alone. The further `aim` is from 7, the sooner a run gives up.
RULE = """
ENDS_STABLE = False

def step(network, state, rng, salt=20, aim=7):
    rng.random(salt)
    while rng.random() >= 0.03 * abs(aim - 7) and (unstable := network.unstable(state)).size:
        yield [unstable[rng.integers(unstable.size)]]
"""


def study(plugin: Path, key: str, seed: int) -> tuple[int, list[Job], list[Job]]:
    """The chosen value, the comparison's jobs, and the same on the tuning instances."""
    tuned = {"name": "tuned", "plugin": str(plugin), "grid": {key: list(range(20))}}
    config = StudyConfig.model_validate(
        {"name": "trial", "seed": seed, "runs": 10, "problems": [{"name": "rg", "sizes": [20]}]}
        | {"dynamics": [tuned, {"name": "twin", "plugin": str(plugin)}]}
    )
    (trials,) = list_trials(config).values()
    chosen = tune(config.dynamics[0], trials, list(map(run_job, trials)), 0.01).chosen
    jobs = [job.at(chosen) if job.dynamics.grid else job for job in list_jobs(config)]
    seen = [trial for trial in trials if trial.setting == chosen]
    seen += [Job(x.instance, config.dynamics[1], x.engine, x.runs, x.ties, False) for x in seen]
    return chosen[key], jobs, seen


def called_better(jobs: list[Job]) -> bool:
    rows = [
        (job.dynamics.name, job.instance.index, number, run["energy"])
        for job in jobs
        for number, run in enumerate(run_job(job).runs)
    ]
    table = pd.DataFrame(rows, columns=["algorithm", "instance", "run", "value"])
    return stats.compare_paired(table).pair("tuned", "twin").verdict == "better"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200)
    count = parser.parse_args().studies
    with TemporaryDirectory() as folder:
        (plugin := Path(folder, "rule.py")).write_text(RULE)
        alike = [study(plugin, "salt", seed) for seed in range(count)]
        fair, leaky = (sum(called_better(each[at]) for each in alike) for at in (1, 2))
        found = [study(plugin, "aim", seed)[0] for seed in range(count // 4)]
    near = sum(abs(value - 7) <= 1 for value in found)
    print(f"20 settings alike: called better than the untuned twin in {fair} of {count} studies")
    print(f"The same, if judged on the tuning instances: {leaky} of {count}")
    print(f"One of 20 is best: found in {found.count(7)} of {len(found)}, or next to it in {near}")
    return int(fair > count / 10 or near < 0.9 * len(found))


if __name__ == "__main__":
    sys.exit(main())
