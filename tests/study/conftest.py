import io
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml

from hopbench.study.runner.launch import launch
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running.pool import WorkerPool
from hopbench.study.store import load_study
from hopbench.study.stored.replacing import move_in
from hopbench.study.stored.seals import Seal
from hopbench.study.stored.table import gather_study
from hopbench.tasks import Tasks

ROOT = Path(__file__).resolve().parents[2]


def call_here(function, *arguments, listen=None, **_placement):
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
        tasks = Tasks(plan)
        for (scenario, dynamics), trials in plan.trials.items():
            for trial in trials:
                tasks.solve_job(trial.label).perform(call)
            tasks.tune(scenario=scenario, dynamics=dynamics).perform(call)
        for label in plan.jobs:
            tasks.solve_job(label).perform(call)
        parts = replace(tasks.parts, replays=[], confirmations=[])
        gather_study(parts, tasks.gathered, plan.results, Seal(""))
        move_in(tasks.gathered, parts.files_in(plan.results))
        tasks.gathered.rmdir()
        return load_study(plan.results)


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
