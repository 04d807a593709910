import io
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml

from hopbench.analysis.tuning import write_tuning
from hopbench.study.runner.launch import launch
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running.pool import WorkerPool
from hopbench.study.running.supervise import solve_job
from hopbench.study.store import load_study
from hopbench.study.stored.records import crash_note
from hopbench.study.stored.replacing import move_in
from hopbench.study.stored.table import Parts, gather_study

ROOT = Path(__file__).resolve().parents[2]


def call_here(function, *arguments, listen=None, **_of_a_worker):
    """A pool's `call`, with no worker."""
    if not isinstance(result := function(*arguments), Iterator):
        return result
    for item in result:
        listen(item)
    return None


class Folder:
    """A study's folder, in which commands run as a user would type them."""

    def __init__(self, path):
        self.path = path
        search = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.env = os.environ | {"PATH": search, "XDG_CACHE_HOME": str(path / ".cache")}

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")
        return self.path / name

    def configure(self, **keys):
        small = {"name": "tiny", "instances": 1, "runs": 4, "engines": ["reference"]}
        small["problems"] = [{"name": "rg", "sizes": [10]}]
        return self.write("config/config.yaml", yaml.safe_dump(small | keys))

    def shell(self, command, succeeds=True):
        done = subprocess.run(
            ["bash", "-ec", command],
            cwd=self.path,
            env=self.env,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def ask(self, words, succeeds=True):
        """Start Snakemake in this process, which saves seconds, for what runs no job."""
        output = io.StringIO()
        with redirect_stdout(output), redirect_stderr(output), patch.object(sys, "argv", []):
            status = launch(shlex.split(words), [], verbose=False)
        assert (status == 0) == succeeds, output.getvalue()
        return output.getvalue()

    def run_in_process(self, call=call_here, **keys):
        """Do what the rules do up to the stored study, without Snakemake's start-up."""
        plan = StudyPlan([self.configure(**keys)])
        results, choices = Path("results", plan.config.name), {}
        for place, trials in plan.trials.items():
            choices[place] = results / "tuning" / plan.choice_keys[place]
            given = trials, self.solve(plan, trials, call), plan.config.analysis.target_gap
            call(write_tuning, plan.entry(place[1]), *given, choices[place])
        records = self.solve(plan, plan.jobs.values(), call, choices)
        parts = Parts(records, dict.fromkeys(plan.jobs, "job.log"), choices=choices)
        gather_study(plan.origin(), parts, aside := results / "aside", results)
        move_in([*aside.iterdir()], results)
        return load_study(results)

    def solve(self, plan, jobs, call=call_here, choices=None):
        """Return the records of these jobs, and run those that have none."""
        records = []
        for job in jobs:
            records.append(Path("results", plan.config.name, "jobs", plan.keys[job.label]))
            choice = (choices or {}).get((job.instance.scenario, job.dynamics.name))
            if not records[-1].exists() or crash_note(records[-1]).exists():
                solve_job(call, job, plan.sources[job.label], choice, records[-1])
        return records


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path)


@pytest.fixture
def call_in_process():
    return call_here


@pytest.fixture
def in_worker(folder):
    """A pool's `call`, for what may hang or take its process with it."""
    pool = WorkerPool()
    yield partial(pool.call, log=folder.path / "worker.log")
    pool.close()


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def code_blocks():
    def read(page, language):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        return re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL)

    return read
