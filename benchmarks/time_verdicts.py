"""Do verdicts on time find nothing where there is nothing, and a slowdown of 10% where there is?

python benchmarks/time_verdicts.py [idle] [busy] [jobs] [plugin]      about 30 seconds each
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import yaml
from common import against, run, table

from hopbench.analysis.model import Scenario
from hopbench.analysis.study import analyse
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import StoredStudy, load_study

SLOWDOWN = 0.1
TRIPLETS = {
    "dynamics": [{"name": name, "base": "sd-ddf"} for name in "abc"],
    "problems": [
        {"name": "bp", "sizes": [100, 200, 400, 800, 1600]},
        {"name": "tsp", "sizes": [8, 10, 20, 30, 40]},
    ],
}
TWINS = {
    "dynamics": [
        {"name": "a", "plugin": "rule.py"},
        # Idling has a cost of its own, which brings this to about 10%.
        {"name": "c", "plugin": "rule.py", "parameters": {"extra": 0.085}},
    ],
    "problems": [
        {"name": "bp", "sizes": [50, 100, 200, 300, 400]},
        {"name": "tsp", "sizes": [6, 8, 10, 15, 20]},
    ],
}
# C-SEQ, which after each step idles for a share of the time since the step before.
RULE = """
from time import perf_counter

last = [None, 0.0]

def step(network, state, rng, extra=0.0):
    start = last[1] if last[0] is rng else perf_counter()
    candidates = network.unstable(state)
    chosen = rng.choice(candidates, size=min(1, candidates.size))
    end = start + (1 + extra) * (perf_counter() - start)
    while perf_counter() < end:
        pass
    last[:] = rng, end
    return chosen
"""
# Bursts of 0.05 to 1 s that stream through 400 MB, with pauses as long.
LOAD = """
import random, time, numpy

memory = numpy.ones(50_000_000)
while True:
    end = time.monotonic() + random.uniform(0.05, 1)
    while time.monotonic() < end:
        memory *= 1.0
    time.sleep(random.uniform(0.05, 1))
"""


def stored(config: dict[str, Any]) -> StoredStudy:
    """Run a study through the workflow, as far as its stored tables."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rule.py").write_text(RULE)
        (folder / "trial.yaml").write_text(yaml.safe_dump(config))
        targets = [f"results/trial/{file}" for file in ("runs.csv", "timings.csv", "study.json")]
        command = [sys.executable, "-m", "hopbench", "run", *targets, "--configfile", "trial.yaml"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
        return load_study(folder / "results/trial")


def scenarios(study: StoredStudy) -> list[Scenario]:
    analysis = analyse(study, AnalysisConfig(resamples=20))
    return [scenario for _, scenario in analysis.scenarios(analysis.engines[0])]


@contextmanager
def bursty_load() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", LOAD]) as load:
        try:
            yield
        finally:
            load.kill()


def no_difference(title: str, study: StoredStudy, widest: float | None) -> None:
    cases = [(s, a, b) for s in scenarios(study) for a, b in combinations("abc", 2)]
    ratios = [s.time_ratio(a, b) for s, a, b in cases]
    called = sum(s.pair("time", a, b).verdict in ("better", "worse") for s, a, b in cases)
    missed = sum(not ratio.low <= 1 <= ratio.high for ratio in ratios)
    width = median((ratio.high - ratio.low) / 2 for ratio in ratios)
    floor = median(s.pair("time", a, b).noise_floor - 1 for s, a, b in cases)
    narrow = against(title, width <= widest, f"≤ {widest:.0%}") if widest else ""
    rows = [
        ("pairs called better or worse", called, against(title, not called, "none")),
        (f"intervals of {len(ratios)} that miss 1", missed, against(title, missed <= 4, "≤ 4")),
        ("median half-width", f"{width:.1%}", narrow),
        ("median noise floor", f"{floor:.1%}", ""),
    ]
    table(f"Three copies of SD-DDF, {title}", ["", "measured", "target"], rows)


def slowdown(title: str, study: StoredStudy) -> None:
    found = scenarios(study)
    hits = sum(scenario.pair("time", "c", "a").verdict == "worse" for scenario in found)
    ratio = median(scenario.time_ratio("c", "a").value for scenario in found)
    row = (f"{hits} of {len(found)}", f"{ratio:.3f}", against(title, hits >= 9, "≥ 9"))
    table(f"A slowdown of {SLOWDOWN:.0%}, {title}", ["found in", "median ratio", "target"], [row])


def idle() -> None:
    study = stored(TRIPLETS)
    no_difference("idle", study, 0.05)
    # A kernel cannot be made to idle, so this slowdown is planted in its measured times.
    runs, timings = (
        each.assign(time=each["time"] * (1 + SLOWDOWN * (each["dynamics"] == "c")))
        for each in (study.runs, study.timings)
    )
    slowdown("in the times of one copy", replace(study, runs=runs, timings=timings))


def busy() -> None:
    with bursty_load():
        study = stored(TRIPLETS)
    no_difference("under bursts of load", study, 0.15)


def jobs() -> None:
    dynamics = [entry | {"replay": False} for entry in TRIPLETS["dynamics"]]
    study = stored(TWINS | {"engines": ["reference"], "dynamics": dynamics})
    no_difference("on the reference engine, by jobs", study, widest=None)


def plugin() -> None:
    slowdown("in the code of a plugin", stored(TWINS))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (idle, busy, jobs, plugin)}
    if set(sys.argv[1:]) - set(sections):
        sys.exit(__doc__)
    run(*(sections[name] for name in sys.argv[1:] or sections))
