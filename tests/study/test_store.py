import gzip
import json
import math
import shutil
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import pandas as pd
import pytest
from typer.testing import CliRunner

from hopbench.analysis.study import analyse
from hopbench.cli import app
from hopbench.errors import InputError
from hopbench.study.definition.config import AnalysisConfig, StudyConfig
from hopbench.study.store import load_study

# Written by the first release. Never regenerate it: it stands for studies that people keep.
FORMAT_1 = Path(__file__).with_name("format-1")
# The default study, as that release published it.
SNAPSHOT = Path(__file__).with_name("format-1-snapshot")
# Written by the first release with work and timings. Never regenerate it either.
FORMAT_2 = Path(__file__).with_name("format-2")
TABLE = (FORMAT_1 / "runs.csv").read_text()


def test_a_study_of_format_1_opens():
    study = load_study(FORMAT_1)
    assert (study.name, len(study.runs), len(study.examples)) == ("format-1", 24, 4)
    queens = study.runs.query("problem == 'nq'")
    assert set(queens["neurons"]) == {16}
    assert math.isnan(queens["tour_length"].iloc[0])
    expected = pd.read_csv(FORMAT_1 / "runs.csv")
    pd.testing.assert_frame_equal(study.runs.drop(columns="work"), expected, rtol=1e-12, atol=0)
    assert study.runs["work"].isna().all()
    assert study.timings.empty
    assert StudyConfig.model_validate(study.meta["config"]).dynamics[1].filter_limit is None


def _time_ratio(study, problem, a, b):
    runs = study.runs.query("problem == @problem and engine == 'reference' and neurons <= 64")
    (found,) = analyse(replace(study, runs=runs), AnalysisConfig(resamples=20)).problems
    return found.main_scenarios()[0].time_ratio(a, b)


def test_the_first_releases_study_opens_whole_and_is_judged_by_jobs():
    study = load_study(SNAPSHOT)
    expected = pd.read_csv(SNAPSHOT / "runs.csv.gz")
    pd.testing.assert_frame_equal(study.runs.drop(columns="work"), expected, rtol=1e-12, atol=0)
    assert study.meta == json.loads((SNAPSHOT / "study.json").read_text())
    ratio = _time_ratio(study, "tsp", "seq", "sd-ddf")
    # That release gave 6.68 [6.14; 7.26], with runs as the units.
    assert (ratio.method, ratio.low < 6.14, ratio.high > 7.26) == ("jobs", True, True)
    jobs = expected.query("problem == 'tsp' and neurons == 64 and engine == 'reference' and valid")
    means = jobs.pivot_table("time", "instance", "dynamics")
    assert ratio.value == pytest.approx(geometric_mean(means["seq"] / means["sd-ddf"]))


def test_a_score_called_work_in_format_1_stays_a_score(tmp_path):
    (tmp_path / "runs.csv").write_text(TABLE.replace("nq_cal_rel", "work"))
    runs = load_study(tmp_path).runs
    assert runs["work_score"].equals(load_study(FORMAT_1).runs["nq_cal_rel"])
    assert runs["work"].isna().all()


def test_a_study_of_format_2_opens():
    study = load_study(FORMAT_2)
    for table, name in ((study.runs, "runs.csv"), (study.timings, "timings.csv")):
        pd.testing.assert_frame_equal(
            table, pd.read_csv(FORMAT_2 / name, dtype={"work": float}), rtol=1e-12, atol=0
        )
    assert (study.runs["work"] > 0).all()
    assert _time_ratio(study, "rg", "c-seq", "sd-ddf").method == "replay"


def test_timings_do_not_speak_for_times_that_were_changed(tmp_path, caplog):
    shutil.copytree(FORMAT_2, tmp_path, dirs_exist_ok=True)
    runs = pd.read_csv(FORMAT_2 / "runs.csv")
    runs.query("dynamics != 'c-seq'").to_csv(tmp_path / "runs.csv", index=False)
    assert set(load_study(tmp_path).timings["dynamics"]) == {"sd-ddf"}
    assert not caplog.text
    runs.loc[(runs["problem"] == "rg") & (runs["dynamics"] == "c-seq"), "time"] *= 1.1
    runs.to_csv(tmp_path / "runs.csv", index=False)
    assert set(load_study(tmp_path).timings["problem"]) == {"nq"}
    assert "measured on other runs" in caplog.text


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-20], "damaged row"),
        (lambda text: text + text.splitlines()[1], "this timing is listed twice"),
        (lambda text: text.replace("visit", "x"), "not a timing table: it lacks visit"),
        (lambda text: "", "empty"),
    ],
)
def test_damaged_timings_are_named(tmp_path, damage, message):
    shutil.copytree(FORMAT_2, tmp_path, dirs_exist_ok=True)
    (tmp_path / "timings.csv").write_text(damage((FORMAT_2 / "timings.csv").read_text()))
    with pytest.raises(InputError, match=rf"timings\.csv.*{message}"):
        load_study(tmp_path)


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(TABLE.encode(), mtime=0),
        TABLE.replace("\n", "\r\n").replace("True", "TRUE").encode("utf-8-sig"),
        TABLE.replace(",", ";").replace(".", ",").encode(),
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.replace("\n", ",\n").replace("cpu_time", "CPU Time").encode(),
    ],
    ids=["gzip", "excel", "semicolons", "utf-16", "retitled"],
)
def test_the_table_opens_alone_however_it_was_saved(tmp_path, saved):
    (tmp_path / "runs.csv").write_bytes(saved)
    study = load_study(tmp_path)
    pd.testing.assert_frame_equal(study.runs, load_study(FORMAT_1).runs, check_exact=True)
    assert study.meta["problems"]["nq"]["kind"] == "nq"
    assert study.examples == []


def _with_cell(column, value):
    rows = [line.split(",") for line in TABLE.splitlines()]
    rows[3][rows[0].index(column)] = value
    return "\n".join(map(",".join, rows))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE[:-30], "line 25: damaged row"),
        (TABLE + TABLE.splitlines()[1], "line 26: this run is listed twice"),
        (_with_cell("energy", "nan"), "line 4: damaged row: energy is 'nan'"),
        (_with_cell("time", "-1"), "line 4: damaged row: time"),
        (_with_cell("valid", "maybe"), "line 4: damaged row: valid"),
        (_with_cell("neurons", "1.5"), "line 4: damaged row: neurons"),
        (TABLE.replace("energy", "e"), "lacks energy"),
        (TABLE.replace(",1\n", ",3\n"), "format 3.*upgrade hopbench"),
        (TABLE.splitlines()[0], "no runs"),
        ("", "empty"),
    ],
    ids=range(10),
)
def test_a_damaged_table_is_named(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=rf"runs\.csv.*{message}"):
        load_study(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"name": ', "damaged"), ('{"config": 3}', "damaged"), ('{"format_version": 3}', "upgrade")],
)
def test_damaged_metadata_is_named(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(TABLE)
    (tmp_path / "study.json").write_text(text)
    with pytest.raises(InputError, match=rf"study\.json.*{message}"):
        load_study(tmp_path)


def _verify(*arguments):
    return CliRunner().invoke(app, ["verify", *map(str, arguments)])


@pytest.mark.parametrize("study", [FORMAT_1, FORMAT_2])
def test_verify_repeats_a_study_of_each_format(study):
    result = _verify(study, "--all")
    assert result.exit_code == 0, result.output


def test_verify_reads_a_snapshot_and_says_what_it_cannot_repeat(folder):
    folder.write("rule.py", "def step(network, state, rng): return []")
    hurried = {"name": "hurried", "base": "c-seq", "time_limit": 60}
    folder.run_in_process(dynamics=["seq", "sd-ddf", hurried, {"name": "x", "plugin": "rule.py"}])
    snapshot = folder.path / "snapshot"
    snapshot.mkdir()
    shutil.copy("results/tiny/study.json", snapshot)
    packed = gzip.compress(Path("results/tiny/runs.csv").read_bytes())
    (snapshot / "runs.csv.gz").write_bytes(packed)
    result = _verify(snapshot)
    assert result.exit_code == 0
    assert "2 of 2 jobs match" in result.output
    assert "not repeatable: 1 of 4 jobs, since a time limit" in result.output
    assert "not repeatable: 1 of 4 jobs, since they run an external solver" in result.output


def test_verify_finds_an_altered_energy_and_a_dropped_run(folder):
    runs = folder.run_in_process().runs
    runs.loc[1, "energy"] *= 1 + 1e-9
    runs["time"] *= 2
    runs.drop(index=11).to_csv("results/tiny/runs.csv", index=False)
    metadata = json.loads(Path("results/tiny/study.json").read_text())
    metadata["provenance"]["versions"]["numpy"] = "1.0"
    folder.write("results/tiny/study.json", json.dumps(metadata))
    result = _verify("results/tiny", "--all")
    assert result.exit_code == 1
    assert "DIFFERS  rg/10/0/seq.reference: run 1 has energy" in result.output
    assert "matches  rg/10/0/c-seq.reference" in result.output
    assert "sd-ddf.reference: the table holds 3 of its 4 runs" in result.output
    assert "numpy was 1.0" in result.output


def test_verify_does_not_pass_when_it_checked_nothing(folder):
    folder.run_in_process(dynamics=[{"name": "seq", "time_limit": 60}])
    assert "no job of this study can be repeated" in str(_verify("results/tiny").exception)
    Path("results/tiny/study.json").unlink()
    assert "without study.json" in str(_verify("results/tiny").exception)
