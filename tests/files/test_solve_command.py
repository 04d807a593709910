"""`hopbench solve`, from the flags to the files that it writes."""

import json
import os
import pty
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hopbench.formats import load_problem

# Two triangles joined by one edge: the best halves cut 1, and the largest cut is 5.
TRIANGLES = "6 7\n1 2 1\n2 3 1\n1 3 1\n4 5 1\n5 6 1\n4 6 1\n3 4 1\n"
NAMED = 'source,target\n=1+1,$x^$\n$x^$,"a, ""b"""\n"a, ""b""",#4\n"#4",=1+1\n'
SQUARE = "x,y\n0,0\n4,3\n0,3\n4,0\n"
TOWNS = 'name,x,y\nNew York,0,0\n=1+1,4,3\n"$x^$, [b]",0,3\n7,4,0\n'
CASES = {
    "maxcut": ("maxcut", TRIANGLES, 5, "max"),
    "named": ("maxcut", NAMED, 4, "max"),
    "halves": ("bipartition", TRIANGLES, 1, "min"),
    "qubo": ("qubo", "3 4\n1 1 -3\n2 2 -2\n3 3 -2\n1 2 4\n", -5, "min"),
    "square": ("tsp", SQUARE, 14, "min"),
    "towns": ("tsp", TOWNS, 14, "min"),
}


@pytest.mark.parametrize("ending", ["json", "csv", "txt", "tour"])
@pytest.mark.parametrize("case", CASES)
def test_the_answer_is_optimal_and_reads_back(hopbench_solve, write, tmp_path, case, ending):
    kind, content, best, sense = CASES[case]
    common, out = (write(content), "--problem", kind, "--json"), tmp_path / f"new/answer.{ending}"
    solved = hopbench_solve(*common, "--out", out)
    answer = solved.json
    assert (solved.status, answer["valid"]) == (0, True)
    assert (answer["objective"], answer["sense"]) == (best, sense)
    assert hopbench_solve(*common, "--evaluate", out).json.items() <= answer.items()
    assert '"=1+1' not in out.read_text() or ending == "json"


def test_the_summary_speaks_in_the_users_labels(hopbench_solve, write):
    text = hopbench_solve(write(TOWNS), "--problem", "tsp").stdout
    assert re.search(r"tour length +14\n", text)
    assert "$x^$, [b]" in text
    assert "--dynamics auto --time-limit 10" in text


@pytest.mark.parametrize(
    "solution",
    [
        "000111",
        "0 0 0 1 1 1",
        "-1,-1,-1,+1,+1,+1",
        "[0,0,0,true,1,1]",
        "side\n0\n0\n0\n1.0\n1\n1\n",
        "6 1\n1 0\n2 0\n3 0\n4 1\n5 1\n",
        "0 0 0\n1 1 1\n",
    ],
)
def test_ways_to_write_sides(hopbench_solve, write, solution):
    flags = ("--problem", "bipartition", "--json", "--evaluate", write(solution, "sides"))
    assert hopbench_solve(write(TRIANGLES), *flags).json["solution"] == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("save", [np.save, np.savetxt])
def test_a_tour_saved_by_numpy_may_return_to_its_start(hopbench_solve, write, tmp_path, save):
    save(tmp_path / "tour.npy", [2, 3, 1, 4, 2])
    flags = ("--problem", "tsp", "--json", "--evaluate", tmp_path / "tour.npy")
    assert hopbench_solve(write(SQUARE), *flags).json["solution"] == [1, 4, 2, 3]


@pytest.mark.parametrize(
    ("kind", "content", "flags", "objective"),
    [
        ("bipartition", TRIANGLES, ["--evaluate", "0 0 0 0 1 1"], 2),
        ("bipartition", TRIANGLES, ["--penalty", "0.0078125"], None),
        ("tsp", SQUARE, ["--evaluate", "1 2 2 4"], None),
        ("tsp", SQUARE, ["--evaluate", "1 2 3"], None),
        ("tsp", SQUARE, ["--penalty", "1"], None),
    ],
)
def test_an_invalid_answer_says_so(
    hopbench_solve, write, tmp_path, kind, content, flags, objective
):
    if flags[0] == "--evaluate":
        flags = [flags[0], write(flags[1], "given")]
    elif kind == "bipartition":  # a clique, which a weak penalty cannot split
        content, objective = "a b\na c\na d\nb c\nb d\nc d\n", 0
    arguments = (write(content), "--problem", kind, *flags)
    shown = hopbench_solve(*arguments, "--out", tmp_path / "answer.txt")
    assert (shown.status, "NOT VALID" in shown.stdout) == (1, True)
    assert not (tmp_path / "answer.txt").exists()
    answer = hopbench_solve(*arguments, "--json").json
    assert (answer["valid"], answer["objective"]) == (False, objective)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--dynamics sdddf", "did you mean 'sd-ddf'"),
        ("--runs 0", "runs must be"),
        ("--threads 0", "threads must be"),
        ("--seed -1", "seed must be"),
        ("--time-limit 0", "time_limit must be"),
        ("--target nan", "target must be"),
        ("--sweeps 5", "applies only to annealed"),
        ("--polish", "does not apply to maxcut"),
        ("--plot a.gif", "ends in .png"),
        ("--out instance.txt", "overwrite an input"),
        ("--out .", "folder"),
        ("--evaluate short", "short, line 1: expected 6 values, found 2"),
        ("--evaluate wrong", "wrong, line 2: expected 0 and 1"),
        ("--evaluate absent", "absent: cannot be read"),
    ],
)
def test_bad_flags_get_one_message(hopbench_solve, write, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    write("0 1", "short")
    write("0 1 0\n1 2 0", "wrong")
    failed = hopbench_solve(write(TRIANGLES), "--problem", "maxcut", "--json", *flags.split())
    assert (failed.status, failed.stdout) == (2, "")
    assert message in failed.stderr
    assert Path("instance.txt").read_text() == TRIANGLES


@pytest.mark.parametrize("case", ["named", "qubo", "towns"])
def test_plots(hopbench_solve, write, tmp_path, case):
    kind, content, best, _ = CASES[case]
    plot = tmp_path / "plot.svg"
    assert not hopbench_solve(write(content, "$a^$.txt"), "--problem", kind, "--plot", plot).status
    assert re.search(rf"\$a\^\$.txt: [a-z ]+ {best} ", plot.read_text())


def test_a_terminal_shows_progress_and_stdout_stays_json(write):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "hopbench", "solve", write(TRIANGLES), "--problem", "maxcut"]
    with subprocess.Popen(
        [*command, "--json", "--time-limit", "600"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(theirs)
        try:
            shown = b""
            while b"Searching" not in shown:
                shown += os.read(ours, 4096)
            process.send_signal(2)
            answer = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(ours)
    assert process.returncode == 130
    assert (answer["interrupted"], answer["valid"], answer["objective"]) == (True, True, 5)


def test_the_walk_through(hopbench_solve, tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/solve.md").read_text()
    monkeypatch.chdir(tmp_path)
    printed = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "text":
            assert printed.startswith(block)
        elif language == "python":
            exec(block, {})
            assert capsys.readouterr().out.startswith("9.0 {'ann'")
        for command in block.splitlines() if language == "sh" else []:
            if command.startswith("hopbench solve"):
                status, printed, _ = hopbench_solve(*shlex.split(command)[2:])
                assert status == 0
            else:
                subprocess.run(command, shell=True, check=True)
    assert Path("tour.png").read_bytes().startswith(b"\x89PNG")
    assert "TOUR_SECTION\n1\n" in Path("best.tour").read_text()
    assert load_problem("friends.txt", "maxcut").labels == ["ann", "bob", "cat", "dan"]
