"""What went wrong around a dynamics is not held against it. All through the command line."""

import json
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

TO_TABLE = "hopbench run results/tiny/runs.csv"
ANSWER = 'cp "$2" "$3"'
HANGS = """
import time
def step(network, state, rng, chance):
    if rng.random() < chance:
        time.sleep(1000)
    while (unstable := network.unstable(state)).size:
        yield unstable[:1]
"""


def with_program(folder, script, **keys):
    folder.write("solver", f"#!/bin/sh\n{script}\n").chmod(0o755)
    entry = {"name": "mine", "command": "./solver {instance} {start} {solution}", "replay": False}
    entry["depends"] = ["!once", "!calls", "!pid"]
    folder.configure(**{"dynamics": ["c-seq", "sd-ddf", entry], "replay_seconds": 1e-9} | keys)


def runs_of(dynamics):
    return pd.read_csv("results/tiny/runs.csv").query("dynamics == @dynamics")


def verdicts():
    every = json.loads(Path("results/tiny/verdicts.json").read_text())["on_results"]
    return {question: every[question] for question in every if " against " in question}


def test_a_missing_licence_gives_no_verdict_and_is_tried_again(folder):
    script = f'[ -n "$LICENCE" ] || {{ echo no licence; exit 1; }}\n{ANSWER}'
    with_program(folder, script, runs=12)
    said = folder.shell(TO_TABLE, succeeds=False)
    assert "every run of mine crashed" in said and "no licence" in said
    assert not Path("results/tiny/runs.csv").exists()
    folder.shell(f"LICENCE=1 {TO_TABLE}")
    before = Path("results/tiny/runs.csv").read_bytes()

    folder.shell(f"{TO_TABLE} --config seed=1", succeeds=False)
    assert Path("results/tiny/runs.csv").read_bytes() == before

    # It is gone again when a size is added.
    folder.shell(f"LICENCE=1 {TO_TABLE}")
    with_program(folder, script, runs=12, problems=[{"name": "rg", "sizes": [10, 12]}])
    folder.shell("hopbench run results/tiny/contents.json")
    assert {question.partition(",")[0] for question in verdicts() if "mine" in question} == {
        "rg 10"
    }
    folder.shell(f"LICENCE=1 {TO_TABLE}")
    assert set(runs_of("mine")["status"]) == {"ok"}


def test_a_licence_that_expires_midway_decides_nothing(folder):
    script = f"echo >> calls; [ $(wc -l < calls) -le 2 ] || {{ echo expired; exit 1; }}\n{ANSWER}"
    with_program(folder, script, runs=30)
    folder.shell("hopbench run results/tiny/verdicts.json")
    assert (runs_of("mine")["status"] == "crashed").sum() >= 27
    assert {verdicts()[question] for question in verdicts() if "mine" in question} == {
        "inconclusive"
    }


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("/bin/echo 1 >/dev/full", "fault of the machine"),
        ("kill -TERM $$", "stopped from outside"),
        ("chmod -x solver", "cannot start ./solver"),
    ],
)
def test_an_accident_in_one_run_stops_the_study(folder, fault, cause):
    with_program(folder, f"{ANSWER}; [ -e once ] && exit; touch once; {fault}")
    assert cause in folder.shell(f"LC_ALL=C {TO_TABLE}", succeeds=False)
    assert not Path("results/tiny/runs.csv").exists()


def test_a_full_temporary_disk_stops_the_study(folder):
    (folder.path / "tmp").mkdir()
    mount = "unshare --map-root-user --mount sh -c 'mount -t tmpfs -o size=256k none tmp"
    if subprocess.run(f"{mount}'", shell=True, capture_output=True).returncode:
        pytest.skip("this user cannot mount a small disk")
    # From its second run on it fails, and does not say why.
    fill = 'cat /dev/zero 2>/dev/null >"$TMPDIR/full"; exit 1'
    with_program(folder, f"[ -e once ] && {{ {fill}; }}; touch once; {ANSWER}")
    said = folder.shell(f"{mount}; TMPDIR=$PWD/tmp {TO_TABLE}'", succeeds=False)
    assert "No space left on device" in said
    assert not Path("results/tiny/runs.csv").exists()


def test_runs_that_never_started_are_counted_and_are_no_evidence(folder):
    folder.write("hangs.py", HANGS)
    twin = {"name": "twin", "plugin": "hangs.py", "parameters": {"chance": 0}}
    hangs = twin | {"name": "hangs", "parameters": {"chance": 0.1}, "time_limit": 1}
    folder.configure(dynamics=[twin, hangs], instances=2, runs=60)
    said = folder.shell("hopbench run results/tiny/verdicts.json")
    counts = runs_of("hangs")["status"].value_counts()
    assert counts["timeout"] == 2 and counts["not_run"] > 60
    assert f"{counts['not_run']} further runs of hangs were not run" in said
    assert not {"better", "worse"} & set(verdicts().values())
    compared = folder.shell(
        "hopbench compare results/tiny/runs.csv --value time --json 2>/dev/null"
    )
    (summary,) = (entry["summary"] for entry in json.loads(compared)["comparisons"])
    assert sorted(each["failed"] for each in summary.values()) == [0, 2]


def test_a_misspelt_best_known_row_is_refused(folder):
    for size in (3, 4):
        folder.write(f"data/G{size}.txt", f"{size} 2\n1 2 1\n2 3 1\n")
    entry = {"name": "g", "files": "data/*", "problem": "maxcut", "best_known": "best.csv"}
    folder.configure(problems=[entry])
    folder.write("best.csv", "file,value\nG3,2\nother,5\ng4,2\n")
    said = folder.ask("-n", succeeds=False)
    assert "best.csv, line 4: g4 matches no file, and data/G4.txt has no row" in said
    for sound in ("G3,2\nG4,2\nother,5", "G3,2", "G3,2\nG4,\nother,5"):
        folder.write("best.csv", f"file,value\n{sound}\n")
        folder.ask("-n")


def test_an_exact_sampler_is_exact_in_every_run(folder):
    names = {"tree": "dwave.samplers.TreeDecompositionSolver", "every-state": "dimod.ExactSolver"}
    folder.configure(dynamics=[{"name": x, "sampler": names[x], "replay": False} for x in names])
    folder.shell(TO_TABLE)
    assert runs_of("tree")["energy"].tolist() == [runs_of("every-state")["energy"].min()] * 4


def test_a_samplers_runs_are_not_copies_of_one(folder):
    pytest.importorskip("openjij")
    entry = {"sampler": "openjij.SQASampler", "replay": False}
    settings = {"sqa": {"num_sweeps": 2}, "seeded": {"num_sweeps": 2, "seed": 7}}
    dynamics = [entry | {"name": name, "parameters": settings[name]} for name in settings]
    folder.configure(dynamics=dynamics, problems=[{"name": "rg", "sizes": [60]}])
    folder.shell(TO_TABLE)
    assert [runs_of(name)["energy"].nunique() for name in settings] == [4, 4]


def _wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def _ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("command", "number"),
    [
        ("hopbench run", signal.SIGTERM),
        ("hopbench run", signal.SIGKILL),
        ("snakemake", signal.SIGTERM),
    ],
)
def test_a_signal_ends_the_program_too(folder, command, number):
    # This one ignores SIGTERM, has lost its parent, and is in a process group of its own.
    stubborn = "(timeout 300 sh -c 'trap \"\" TERM; echo $$ >pid; exec sleep 300' &); sleep 300"
    folder.shell("hopbench init .")
    with_program(folder, stubborn)
    with subprocess.Popen(command.split(), env=folder.env, stderr=subprocess.DEVNULL) as running:
        try:
            _wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
            running.send_signal(number)
            running.wait(timeout=60)
            _wait_until(lambda: _ended(int(Path("pid").read_text())))
        finally:
            running.kill()
    assert running.returncode
    assert not list(Path().glob("results/tiny/jobs/**/mine.*"))
