import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from hopbench import stages
from hopbench.analysis import tidy_scheme
from hopbench.cli import app
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study

KEYS = {
    "instances": 2,
    "runs": 12,
    "dynamics": ["c-seq", "sd-ddf"],
    "problems": [{"name": "rg", "sizes": [8, 10, 12]}],
    "analysis": {"resamples": 20},
}
SETTINGS = AnalysisConfig(resamples=20)


@pytest.fixture
def studies(folder):
    """A stored study in `a`, with its verdicts, and a copy in `b`."""
    folder.run_in_process(**KEYS)
    a = shutil.move("results/tiny", "a")
    stages.write_findings(a, "rg", SETTINGS, "findings.json")
    stages.write_combined(a, ["findings.json"], SETTINGS, "a/analysis.json", "a/verdicts.json")
    shutil.copytree("a", "b")
    return folder


def _diff(*paths):
    done = CliRunner().invoke(app, ["diff", *map(str, paths or "ab")], catch_exceptions=False)
    return done.exit_code, done.output


def _edit_runs(change):
    change(pd.read_csv("a/runs.csv")).to_csv("b/runs.csv", index=False)


def _edit_json(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_results_decide_the_status_and_the_machine_does_not(studies):
    _edit_json(
        studies.path / "b/study.json", lambda meta: meta["provenance"]["versions"].update(numpy="0")
    )
    verdicts = studies.path / "b/verdicts.json"
    _edit_json(verdicts, lambda v: v["on_time"].update(dict.fromkeys(v["on_time"], "other")))
    status, output = _diff()
    assert status == 0
    assert "all 144 rows are identical" in output
    assert "versions: 1 changed\n  numpy: " in output
    assert "verdicts on time: the same" not in output
    assert "analysed now" not in output

    # The same runs, judged otherwise by other code.
    question = "rg 8, reference engine, energy: c-seq against sd-ddf"
    _edit_json(verdicts, lambda stored: stored["on_results"].update({question: "other"}))
    status, output = _diff()
    assert status == 1
    assert f"energy and scores: 1 changed\n  {question}: " in output

    _edit_runs(lambda runs: runs.assign(time=runs["time"] * 3))
    assert _diff()[0] == 0

    # Edited runs are analysed again, whatever verdicts lie beside them.
    _edit_runs(
        lambda runs: runs.assign(energy=runs["energy"] - 99 * (runs["dynamics"] == "c-seq"))[:0:-1]
    )
    status, output = _diff()
    assert status == 1
    assert "71 of 143 shared rows differ; 1 are only in A and 0 only in B" in output
    assert "71 in energy, first at problem rg, neurons 8, instance 0, dynamics c-seq" in output
    assert next(line for line in output.splitlines() if question in line).endswith("-> better")


def test_the_stages_agree_with_one_analysis_and_with_scipy(studies):
    from scipy.stats import shapiro

    whole = stages.analyse_whole(load_study("a"), SETTINGS)
    assert whole.model_dump_json() == (studies.path / "a/analysis.json").read_text()

    for step in tidy_scheme.STEPS:
        tidy_scheme.write_step(step, ["findings.json"], f"{step}.csv")
    runs = pd.read_csv("a/runs.csv").query("dynamics == 'c-seq'")
    row = pd.read_csv("normality.csv").query("metric == 'energy'").iloc[0]
    sample = runs.query("neurons == 8 and instance == 0")["energy"]
    assert (row["neurons"], row["dynamics"], row["instance"]) == (8, "c-seq", 0)
    assert row["p"] == pytest.approx(shapiro(sample).pvalue)
    # Three sizes, with energy and time at each.
    assert [len(pd.read_csv(f"{step}.csv")) for step in ("omnibus", "posthoc", "effects")] == [
        6
    ] * 3
    fit = pd.read_csv("fits.csv").iloc[0]
    at_ten = runs.query("neurons == 10")["time"].mean()
    assert 100 * fit["a"] + 10 * fit["b"] + fit["c"] == pytest.approx(at_ten)


def test_a_study_of_the_first_format_can_be_compared(root, tmp_path):
    old = root / "tests/study/format-1"
    shutil.copy(old / "runs.csv", tmp_path)
    status, output = _diff(old, tmp_path / "runs.csv")
    assert "config: not recorded in B" in output
    assert "all 24 rows are identical" in output
    assert status == 0
