import csv
import html
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import hopbench
from hopbench import HopbenchError
from hopbench.cli import app
from hopbench.report.compare import write_report

NAMES = ["C4.5+m", "a_b & c", "$x", "<b>", "NA", "=1+1", "[red]$\\oops$"]


@pytest.fixture
def run(tmp_path, monkeypatch, long):
    monkeypatch.chdir(tmp_path)
    long.assign(gain=long["cost"]).to_csv("results.csv", index=False)

    def invoke(*arguments):
        return CliRunner().invoke(app, ["compare", *arguments], catch_exceptions=False)

    return invoke


def test_json_is_strict_and_alone_on_standard_output(run):
    done = run("results.csv", "--json")
    entries = json.loads(done.stdout, parse_constant=pytest.fail)["comparisons"]
    assert [entry["metric"] for entry in entries] == ["cost", "gain"]
    assert entries[0]["ranks"] == {"NA": 1, "tabu, long": 2, "Müller's": 3}
    assert entries[0]["omnibus"].keys() >= {"test", "statistic", "p"}
    pair = entries[0]["pairs"][0]
    assert (pair["a"], pair["b"], pair["verdict"]) == ("Müller's", "NA", "worse")
    assert 0 < pair["p"] < pair["p_adjusted"] < 1e-6
    assert pair["effect"]["name"] == "Hedges' g"
    assert pair["effect"]["value"] > 0
    assert "--exact --algorithm algorithm" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["results.csv"]


@pytest.mark.parametrize(
    ("arguments", "maximised"),
    [
        ("results.csv --maximize", [True, True]),
        ("--maximize results.csv", [True, True]),
        ("results.csv --maximize gain", [False, True]),
        ("--maximize=gain results.csv", [False, True]),
        ("--maximize gain results.csv", [False, True]),
        ("results.csv --maximize --paired gain", [False, True]),
        ("--minimize cost --maximize gain results.csv", [False, True]),
        ("results.csv --maximize --minimize=gain", [True, False]),
        ("results.csv --maximize gain,cost", [True, True]),
        ("results.csv --maximize gain --maximize cost", [True, True]),
    ],
)
def test_maximize_takes_all_metrics_or_named_ones(run, arguments, maximised):
    entries = json.loads(run(*arguments.split(), "--json").stdout)["comparisons"]
    assert [entry["maximize"] for entry in entries] == maximised


def test_a_refusal_prints_commands_that_run(run):
    Path("it's.csv").write_text(",aa,bb,cc\nxx,1.5,2,3\nyy,2.5,3,5\n")
    with pytest.raises(HopbenchError) as refusal:
        run("it's.csv", "--json")
    commands = re.findall(r"hopbench compare (.*)", str(refusal.value))
    outputs = [json.loads(run(*shlex.split(command)).stdout) for command in commands]
    assert [list(x["comparisons"][0]["ranks"]) for x in outputs] == [
        ["aa", "bb", "cc"],
        ["xx", "yy"],
    ]


def test_a_folder_is_read_without_its_own_report(run, long, monkeypatch):
    Path("logs").mkdir()
    monkeypatch.chdir("logs")
    for name, shift in (("first", 0), ("second", 500)):
        own = long[long["algorithm"] == "NA"].drop(columns="algorithm")
        own.assign(cost=own["cost"] + shift).to_csv(f"{name}.csv", index=False)
    assert "Report: logs-comparison/index.html" in run(".").stdout
    assert run(".", "--json").stdout == run("first.csv", "second.csv", "--json").stdout


def test_the_report_never_overwrites_its_input(run):
    shutil.copy("results.csv", "summary.csv")
    with pytest.raises(HopbenchError, match="would overwrite"):
        run("summary.csv", "--value", "cost", "--out", ".")
    assert Path("summary.csv").read_text() == Path("results.csv").read_text()


@pytest.fixture
def awkward(run):
    """The terminal's text and the folder, for a table in which every name is awkward."""
    rows = [(a, b, at + step / 7) for at, a in enumerate(NAMES) for step, b in enumerate(NAMES)]
    pd.DataFrame(rows, columns=["algorithm", "dataset", "../<i>50%"]).to_csv("a.csv", index=False)
    return run("a.csv").stdout, Path("a-comparison")


def test_names_stay_text_everywhere(awkward):
    text, folder = awkward
    page = (folder / "index.html").read_text()
    diagram = (folder / "ranks-i-50.svg").read_text()
    for name in NAMES:
        assert name in text
        assert f"<td>{html.escape(name)}</td>" in page
        assert html.escape(name) in diagram
    assert "<i>" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert r"a\_b \& c" in (folder / "tables.tex").read_text()
    with (folder / "summary.csv").open() as file:
        assert {row["algorithm"] for row in csv.DictReader(file)} == {*NAMES, "'=1+1"} - {"=1+1"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(awkward):
    folder = awkward[1]
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        r"\input{methods}\input{tables}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_a_dataframes_report_says_what_was_done(tmp_path, long):
    found = hopbench.compare(long, paired=True, scope="instances", margin=0.3, seed=4)
    assert write_report(found, tmp_path) == tmp_path / "index.html"
    methods = (tmp_path / "methods.txt").read_text()
    for fact in (
        "Runs are paired",
        "paired t test",
        "Cochran",
        "Friedman",
        "Holm",
        "±0.3",
        "seed 4",
        "these 7 instances",
    ):
        assert fact in methods


def test_the_walk_through_prints_what_the_manual_shows(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "compare.md").read_text()
    commands, shown = re.findall(r"```(?:sh|text)\n(.*?)```", manual, re.DOTALL)[:2]
    script = f'hopbench() {{ "$0" -m hopbench "$@"; }}\n{commands}'
    command = ["bash", "-ec", script, sys.executable]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.split() == shown.split()
