"""Edit, copy, touch, damage and interrupt a tiny study at random, and run it after each round.

Its results must equal those of a run from nothing, and no job may be solved without cause. What
counts as a cause is worked out here, from the edits, with no help from hopbench's fingerprints.
"""

import argparse
import csv
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from hopbench.study.runner.scaffold import write_study

RESULTS = Path("results/tiny")
TABLE = Path("reports/tiny/tables/rg.descriptives.csv")
STORED = ("runs.csv", "study.json", "timings.csv", "examples.json")
RULE = """from choice import PLACE
def step(network, state, rng, most):
    return rng.permutation(network.unstable(state))[PLACE::{stride}][:most]
"""
YEAR = 365 * 86400


@dataclass(frozen=True)
class Definition:
    """All that a user may edit. Each has few values, so that edits are often undone."""

    runs: int = 4
    sizes: tuple[int, ...] = (8,)
    most: int = 1
    stride: int = 1
    place: int = 0
    weight: int = 1
    alpha: float = 0.05

    def files(self) -> dict[str, str]:
        own = {"name": "mine", "plugin": "rule.py", "parameters": {"most": self.most}}
        config = {
            "name": "tiny",
            "instances": 1,
            "runs": self.runs,
            "engines": ["reference"],
            "replay_seconds": 0.001,
            "dynamics": ["c-seq", own | {"max_steps": 20}],
            "problems": [
                {"name": "rg", "sizes": self.sizes},
                {"name": "cut", "file": "cut.txt", "problem": "maxcut"},
            ],
            "analysis": {"alpha": self.alpha, "resamples": 20, "figure_formats": ["png"]},
        }
        return {
            "config/config.yaml": json.dumps(config),
            "rule.py": RULE.format(stride=self.stride),
            "choice.py": f"PLACE = {self.place}\n",
            "cut.txt": f"4 4\n1 2 1\n2 3 {self.weight}\n3 4 1\n1 3 1\n",
        }

    def recipes(self) -> dict[str, Any]:
        """What decides each job's results."""
        instances = {f"rg/{size}/0": None for size in self.sizes} | {"cut/file/0": self.weight}
        rules = {"c-seq.reference": None, "mine.external": (self.most, self.stride, self.place)}
        return {
            f"{instance}/{rule}": (instance, rule, self.runs, data, code)
            for instance, data in instances.items()
            for rule, code in rules.items()
        }


EDITS = {
    "runs": (4, 6),
    "sizes": ((8,), (8, 10)),
    "most": (1, 2),
    "stride": (1, 2),
    "place": (0, 1),
    "weight": (1, 3),
    "alpha": (0.05, 0.01),
}


class History:
    """A study's folder through one sequence of events."""

    def __init__(self, work: Path, rng: Random, whole: bool) -> None:
        self.work, self.rng, self.definition = work, rng, Definition()
        self.targets = [] if whole else [str(TABLE)]
        self.folder = self._new_folder()
        self._backup: Path | None = None
        self._origins: dict[str, Any] = {}  # by a result's content, what it was made from
        self._from_nothing: dict[Definition, Any] = {}

    def edit(self, key: str) -> None:
        """The edited file keeps its date, as one from an archive may."""
        other = next(x for x in EDITS[key] if x != getattr(self.definition, key))
        self.definition = replace(self.definition, **{key: other})
        for name, text in self.definition.files().items():
            before = (self.folder / name).stat()
            (self.folder / name).write_text(text)
            os.utime(self.folder / name, ns=(before.st_atime_ns, before.st_mtime_ns))

    def copy(self, *without: str) -> None:
        """Go on in a copy without .snakemake/, whose dates follow the order of copying."""
        copy = self.work / f"copy-{self.rng.random()}"
        ignore = shutil.ignore_patterns(".snakemake", *without)
        self.folder = shutil.copytree(self.folder, copy, ignore=ignore, copy_function=shutil.copy)

    def swap_results(self) -> None:
        """Bring back earlier results under the present .snakemake/, as a git checkout does."""
        kept = shutil.move(self.folder / "results", self.work / f"kept-{self.rng.random()}")
        shutil.copytree(self._backup or kept, self.folder / "results")
        self._backup = kept

    def touch(self) -> None:
        for path in sorted(self.folder.rglob("*")):
            os.utime(path, (date := time.time() + self.rng.uniform(-YEAR, YEAR / 4), date))

    def delete(self) -> None:
        """One of the stored study's files or the table, and two of any kind."""
        files = self._files("re*ts/**/[!.]*")
        main = [path for path in files if path.name in (*STORED, TABLE.name)]
        for path in {*self._some(files, 2), *self._some(main, self.rng.randint(0, 1))}:
            path.unlink()

    def damage(self) -> None:
        """Working files only. Any other would count as the user's edit, and be kept."""
        for path in self._some(self._files("results/*/[jp]*/**/*") + self._files("**/*.seal"), 3):
            content = path.read_bytes()
            cut = content[: len(content) // 2]
            path.write_bytes(self.rng.choice([cut, content.replace(b"1", b"2", 1)]))

    def interrupt(self, number: int) -> None:
        """Signal the run once some of its jobs have started."""
        shutil.rmtree(self.folder / "logs", ignore_errors=True)
        started, send = self.rng.randint(1, 6), self.rng.choice([os.kill, os.killpg])
        with self._start(self.folder, subprocess.DEVNULL) as running:
            while running.poll() is None and len([*self.folder.glob("logs/**/*.log")]) < started:
                time.sleep(0.005)
            with suppress(ProcessLookupError):
                send(running.pid, number)
        with suppress(ProcessLookupError):  # a killed run's workers end a moment after it
            os.killpg(running.pid, signal.SIGKILL)
        self._note_origins()

    def check(self) -> list[str]:
        """Run the study, and return the faults."""
        wanted = self.definition.recipes()
        held = {job: self._origin(self._record(job)) for job in wanted}
        stored = self._origin(*(self.folder / RESULTS / name for name in STORED))
        if stored == self.definition:  # then a working file that is gone is not missed
            held = {
                job: x if self._record(job).exists() else wanted[job] for job, x in held.items()
            }
        causes = {job for job in wanted if held[job] != wanted[job]}
        if causes:  # the stored study is made again, and needs every job
            causes |= {job for job in wanted if not self._record(job).exists()}
        replays = {path.parent.name for path in self.folder.glob("results/*/*/*/replay.json")}
        untimed = {"rg", "cut"} - replays if stored != self.definition or causes else set()
        untimed |= {x for x in replays if not self._replay_is_whole(x)}
        shutil.rmtree(self.folder / "logs", ignore_errors=True)
        if failure := self._run(self.folder):
            return [failure]
        self._note_origins()
        logs = self.folder / "logs/tiny"
        solved = {job for job in wanted if (logs / f"jobs/{job}.log").exists()}
        faults = [f"{job} was solved without cause" for job in sorted(solved - causes)]
        faults += [f"{job} was not solved again" for job in sorted(causes - solved)]
        timed = {path.stem for path in logs.glob("replay/*.log")}
        if needless := timed - untimed - {job.partition("/")[0] for job in causes}:
            faults.append(f"{sorted(needless)} were timed again without cause")
        if self.definition not in self._from_nothing:
            if failure := self._run(folder := self._new_folder()):
                return [failure]
            self._from_nothing[self.definition] = _outcome(folder)
        expected, found = self._from_nothing[self.definition], _outcome(self.folder)
        return faults + [f"{key} differ" for key in expected if expected[key] != found[key]]

    def _new_folder(self) -> Path:
        write_study(folder := self.work / f"new-{self.rng.random()}")
        for name, text in self.definition.files().items():
            (folder / name).write_text(text)
        return folder

    def _files(self, pattern: str) -> list[Path]:
        return sorted(path for path in self.folder.glob(pattern) if path.is_file())

    def _some(self, files: list[Path], count: int) -> list[Path]:
        return self.rng.sample(files, min(count, len(files)))

    def _start(self, folder: Path, output: int) -> "subprocess.Popen[str]":
        command = [sys.executable, "-m", *self.rng.choice([["snakemake"], ["hopbench", "run"]])]
        return subprocess.Popen(
            [*command, *self.targets],
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def _run(self, folder: Path) -> str:
        running = self._start(folder, subprocess.PIPE)
        output = running.communicate()[0]
        return f"the run failed:\n{output}" if running.returncode else ""

    def _record(self, job: str) -> Path:
        return self.folder / RESULTS / f"jobs/{job}.json"

    def _origin(self, *files: Path) -> Any:
        return self._origins.get(_content(files))

    def _replay_is_whole(self, problem: str) -> bool:
        """Whether it is one that was made from the jobs' files as they are."""
        replay = self.folder / RESULTS / f"problems/{problem}/replay.json"
        if (made_from := self._origin(replay)) is None:
            return False
        now = self._records_of(problem)
        same = all(now[job] in (made_from[job], "") for job in now.keys() & made_from.keys())
        return now.keys() == made_from.keys() and same

    def _records_of(self, problem: str) -> dict[Any, str]:
        jobs = (each for each in self.definition.recipes().items() if each[0].startswith(problem))
        return {recipe: _content([self._record(job)]) for job, recipe in jobs}

    def _note_origins(self) -> None:
        """Whatever a job of the last run wrote was made from the present definition."""
        logs, results = self.folder / "logs/tiny", self.folder / RESULTS
        made = [(f"jobs/{x}", [self._record(x)], y) for x, y in self.definition.recipes().items()]
        made.append(("gather", [results / name for name in STORED], self.definition))
        for x in ("rg", "cut"):
            made.append(
                (f"replay/{x}", [results / f"problems/{x}/replay.json"], self._records_of(x))
            )
        for log, files, origin in made:
            if (logs / f"{log}.log").exists() and (content := _content(files)):
                self._origins.setdefault(content, origin)


def _content(files: Sequence[Path]) -> str:
    if not all(path.exists() for path in files):
        return ""
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _outcome(folder: Path) -> dict[str, Any]:
    """The stored study and what was made from it, without times."""

    def rows(path: Path) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / path).read_text().splitlines()))

    study = json.loads((folder / RESULTS / "study.json").read_text())
    verdicts = json.loads((folder / RESULTS / "verdicts.json").read_text())
    return {
        "the runs": [row | {"time": "", "cpu_time": ""} for row in rows(RESULTS / "runs.csv")],
        "the config and sources": (study["config"], study["sources"]),
        "the examples": (folder / RESULTS / "examples.json").read_text(),
        "the verdicts": verdicts["on_results"],
        "the table's rows": [row for row in rows(TABLE) if "time" not in row["metric"]],
    }


INTERRUPTIONS = {"Ctrl-C": signal.SIGINT, "kill -9": signal.SIGKILL}
EVENTS: dict[str, Callable[[History], None]] = {
    **{f"edit {key}": lambda history, key=key: history.edit(key) for key in EDITS},
    "copy": History.copy,
    "copy the stored study alone": lambda x: x.copy("jobs", "problems", "seals", "reports"),
    "swap results": History.swap_results,
    "touch": History.touch,
    "delete": History.delete,
    "damage": History.damage,
    **{name: lambda history, x=x: history.interrupt(x) for name, x in INTERRUPTIONS.items()},
}


def rounds_of(rng: Random, count: int) -> Iterator[list[str]]:
    """Deal events from shuffled packs, so that a few rounds see most kinds."""
    yield []
    yield ["copy", "touch"]  # by itself, since any edit would hide what dates alone bring about
    pack: list[str] = []
    for _ in range(count):
        pack = pack or rng.sample(list(EVENTS), len(EVENTS))
        events = [pack.pop() for _ in range(min(len(pack), rng.choice([1, 2, 3, 4])))]
        yield sorted(events, key=INTERRUPTIONS.__contains__)  # last, when there is work to stop


def faults_of(seed: int, rounds: int, whole: bool) -> list[str]:
    with TemporaryDirectory() as work:
        history = History(Path(work), Random(seed), whole)
        for events in rounds_of(Random(seed), rounds):
            for event in events:
                EVENTS[event](history)
            print(f"seed {seed}: {', '.join(events) or 'the first run'}", flush=True)
            if faults := history.check():
                return faults
    return []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one short history")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(1, 9))
    options = parser.parse_args()
    seeds, rounds = ([0], 3) if options.quick else (options.seeds, 25)
    for seed in seeds:
        # Every fourth history draws the whole report, which takes longest.
        if faults := faults_of(seed, rounds, whole=seed % 4 == 3):
            sys.exit("missed: " + "\n".join(faults))
    print(f"no fault in {len(seeds) * rounds} rounds")


if __name__ == "__main__":
    main()
