import sys

import numpy as np
import psutil
import pytest

from hopbench.errors import HopbenchError
from hopbench.formats import load_problem
from hopbench.formats.instances.solutions import read_solution
from hopbench.study.definition.instances import build
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.stored.verification import Verifier

PLACES = "{instance} {seed} {solution}"
TRIANGLE = "3 3\n1 2 5\n2 3 7\n1 3 1\n"


def program(folder, body, **keys):
    folder.write("solver", f"#!/bin/sh\n{body}\n").chmod(0o755)
    return [{"name": "mine", "command": f"./solver {PLACES}"} | keys]


def on_triangle(folder, name="g.txt"):
    folder.write(name, TRIANGLE)
    return [{"name": "g", "file": name, "problem": "maxcut"}]


def test_it_gets_the_users_file_as_one_argument_and_we_score_the_answer(folder):
    name = "-a b; touch hacked $(touch hacked) {seed}'.txt"
    body = 'cp "$1" seen; echo $2 >>seeds; echo "cut 999"; echo 0 1 0 >"$3"'
    runs = folder.run_in_process(
        dynamics=program(folder, body), problems=on_triangle(folder, name)
    ).runs
    assert runs["objective"].tolist() == [12] * 4
    assert (folder.path / "seen").read_text() == TRIANGLE
    assert len(set((folder.path / "seeds").read_text().split())) == 4
    assert not (folder.path / "hacked").exists()


@pytest.mark.parametrize("problem", ["rg", "bp", "nq", "tsp"])
def test_a_generated_network_is_handed_over_exactly(folder, problem):
    entry = program(folder, 'cp "$1" seen.txt; cp "$2" "$3"; cp "$3" answer.txt')[0]
    entry["command"] = "./solver {instance} {start} {solution}"
    keys = {"dynamics": [entry], "problems": [{"name": problem, "sizes": [6]}], "runs": 1}
    (energy,) = folder.run_in_process(**keys).runs["energy"]
    spins = np.loadtxt("answer.txt")
    terms = [(int(i) - 1, int(j) - 1, w) for i, j, w in np.loadtxt("seen.txt", skiprows=1)]
    assert energy == pytest.approx(
        sum(w * spins[i] * (spins[j] if i != j else 1) for i, j, w in terms)
    )
    model = load_problem("seen.txt", "ising")
    assert model.score(read_solution("answer.txt", model))["objective"] == pytest.approx(energy)


def test_the_example_program_ends_stable_on_a_network_with_thresholds(folder, root):
    entry = {
        "name": "mine",
        "command": f"{sys.executable} {root}/examples/local_search.py {PLACES}",
    }
    keys = {"dynamics": [entry], "problems": [{"name": "nq", "sizes": [4]}]}
    assert folder.run_in_process(**keys).runs["converged"].all()
    (job,) = StudyPlan([folder.configure(**keys)]).jobs.values()
    assert build(job.instance).network.thresholds.any()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("echo out of luck >&2; exit 3", "exit status 3; it last printed: out of luck"),
        ("kill -SEGV $$", "Segmentation fault"),
        ("exit 0", "wrote nothing to {solution}"),
        ('echo 0 1 >"$3"; exit', "answer, line 1: expected 3 values, found 2"),
        ('echo 0 1 2 >"$3"; exit', "found '2'"),
        (': >"$3"; exit', "mine's answer"),
    ],
)
def test_a_fault_costs_only_its_run_and_is_logged(folder, fault, cause, capsys):
    body = f'[ $(($2 % 2)) = 1 ] && {{ {fault}; }}\necho 0 1 0 >"$3"'
    study = folder.run_in_process(dynamics=program(folder, body), problems=on_triangle(folder))
    assert sorted(study.runs["status"]) == ["crashed", "crashed", "ok", "ok"]
    assert cause in study.meta["dynamics"]["mine"]["failure"]
    assert cause in capsys.readouterr().out


def test_one_that_hangs_is_killed_with_its_children(folder):
    dynamics = program(folder, "sleep 300 & echo $! >pid; wait", time_limit=0.5)
    statuses = folder.run_in_process(dynamics=dynamics).runs["status"].tolist()
    assert statuses == ["timeout"] + ["not_run"] * 3
    child = int((folder.path / "pid").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"


def test_a_grid_fills_its_placeholder(folder):
    dynamics = program(folder, 'echo "$4" >"$3"', grid={"answer": ["0 0 0", "0 1 0", "1 0 0"]})
    dynamics[0]["command"] += " {answer}"
    folder.write("b.txt", TRIANGLE.replace("7", "8"))
    problems = [
        {"name": "g", "files": [on_triangle(folder)[0]["file"], "b.txt"], "problem": "maxcut"}
    ]
    runs = folder.run_in_process(dynamics=dynamics, problems=problems).runs
    assert set(runs["setting"]) == {"answer=0 1 0"}


@pytest.mark.parametrize("edited", ["solver", "main.py", "helper.py", "weights.cfg"])
def test_editing_what_it_runs_changes_its_key(folder, edited):
    (entry,) = program(folder, "")
    entry["command"] += " main.py --weights=weights.cfg"
    for name, text in {"main.py": "import helper\n", "helper.py": "", "weights.cfg": ""}.items():
        folder.write(name, text)
    config = folder.configure(dynamics=[entry, "seq"])
    before = StudyPlan([config]).keys
    folder.write(edited, (folder.path / edited).read_text() + "# edited\n")
    after = StudyPlan([config]).keys
    assert [label for label in after if after[label] != before[label]] == ["rg/10/0/mine.external"]


def test_verify_runs_a_stored_command_only_when_asked(folder, call_in_process):
    folder.run_in_process(
        dynamics=program(folder, 'echo 0 1 0 >"$3"'), problems=on_triangle(folder)
    )
    assert Verifier(folder.path / "results/tiny").sample(None, 0) == []
    trusting = Verifier(folder.path / "results/tiny", folder.path / "scratch")
    (job,) = trusting.sample(None, 0)
    assert trusting.rerun(job, call_in_process).verdict == "matches"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./solver {instance} > {solution}", "no shell reads a command"),
        ("./solver {instance} {seed}", "lacks {solution}"),
        ("./solver {instanse} {solution}", "did you mean 'instance'"),
        ("./solver '{instance} {solution}", "cannot be split into words"),
        (f"solver {PLACES}", "write ./solver"),
        (f"sh absent.sh {PLACES}", "absent.sh: there is no such file"),
        (f"./absent {PLACES}", "no such file"),
        (f"./config/config.yaml {PLACES}", "not executable"),
        ("", "lacks {instance}"),
    ],
)
def test_a_command_that_cannot_work_is_refused(folder, command, message):
    with pytest.raises(HopbenchError, match=rf"config.yaml, line \d+: dynamics.*{message}"):
        StudyPlan([folder.configure(dynamics=program(folder, "", command=command))])
