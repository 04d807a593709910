import gzip
import json
import math
import shutil
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import pandas as pd
import pytest

from hopbench.analysis.study import analyse
from hopbench.errors import InputError
from hopbench.study.definition.config import AnalysisConfig, StudyConfig
from hopbench.study.store import load_study

# Written by the first release. Never regenerate it: it stands for studies that people keep.
FORMAT_1 = Path(__file__).with_name("format-1")
# The default study, as that release published it.
SNAPSHOT = Path(__file__).with_name("format-1-snapshot")
# Written by the first release with work and timings. Never regenerate it either.
FORMAT_2 = Path(__file__).with_name("format-2")
# With runs that timed out or crashed, and their plugins. Likewise.
FORMAT_3 = Path(__file__).with_name("format-3")
# With runs that never started, and a secret withheld from a plugin. Likewise.
FORMAT_4 = Path(__file__).with_name("format-4")
TABLE = (FORMAT_1 / "runs.csv").read_text()


def test_a_study_of_format_1_opens():
    study = load_study(FORMAT_1)
    assert (study.name, len(study.runs), len(study.examples)) == ("format-1", 24, 4)
    queens = study.runs.query("problem == 'nq'")
    assert set(queens["neurons"]) == {16}
    assert math.isnan(queens["tour_length"].iloc[0])
    expected = pd.read_csv(FORMAT_1 / "runs.csv")
    pd.testing.assert_frame_equal(
        study.runs.drop(columns=["work", "status", "file", "setting"]), expected, rtol=1e-12, atol=0
    )
    assert study.runs["work"].isna().all()
    assert study.timings.empty
    assert StudyConfig.model_validate(study.meta["config"]).dynamics[1].filter_limit is None


def _timed(study, problem, a, b):
    runs = study.runs.query("problem == @problem and engine == 'reference' and neurons <= 64")
    (found,) = analyse(replace(study, runs=runs), AnalysisConfig(resamples=20)).problems
    return found.main_scenarios()[0].pair("time", a, b)


def test_the_first_releases_study_opens_whole_and_is_judged_by_jobs():
    study = load_study(SNAPSHOT)
    expected = pd.read_csv(SNAPSHOT / "runs.csv.gz")
    pd.testing.assert_frame_equal(
        study.runs.drop(columns=["work", "status", "file", "setting"]), expected, rtol=1e-12, atol=0
    )
    assert study.meta == json.loads((SNAPSHOT / "study.json").read_text())
    pair = _timed(study, "tsp", "seq", "sd-ddf")
    ratio = pair.ratio
    # That release gave 6.68 [6.14; 7.26], with runs as the units.
    assert (pair.test, ratio.low < 6.14, ratio.high > 7.26) == ("paired t test", True, True)
    jobs = expected.query("problem == 'tsp' and neurons == 64 and engine == 'reference' and valid")
    means = jobs.pivot_table("time", "instance", "dynamics")
    assert ratio.value == pytest.approx(geometric_mean(means["seq"] / means["sd-ddf"]))


@pytest.mark.parametrize(
    ("stored", "name"), [(FORMAT_1, "work"), (FORMAT_1, "status"), (FORMAT_2, "status")]
)
def test_a_score_with_the_name_of_a_later_column_stays_a_score(tmp_path, stored, name):
    (tmp_path / "runs.csv").write_text(
        (stored / "runs.csv").read_text().replace("nq_cal_rel", name)
    )
    runs, usual = load_study(tmp_path).runs, load_study(stored).runs
    assert runs[f"{name}_score"].equals(usual["nq_cal_rel"])
    assert runs[name].equals(usual[name])
    assert set(runs["status"]) == {"ok"}


def test_a_study_of_format_2_opens():
    study = load_study(FORMAT_2)
    for table, name in (
        (study.runs.drop(columns=["status", "file", "setting"]), "runs.csv"),
        (study.timings, "timings.csv"),
    ):
        pd.testing.assert_frame_equal(
            table, pd.read_csv(FORMAT_2 / name, dtype={"work": float}), rtol=1e-12, atol=0
        )
    assert (study.runs["work"] > 0).all()
    assert _timed(study, "rg", "c-seq", "sd-ddf").test.endswith("replayed")


def test_timings_of_jobs_that_are_not_in_the_table_are_left_out(tmp_path, caplog):
    shutil.copytree(FORMAT_2, tmp_path, dirs_exist_ok=True)
    runs = pd.read_csv(FORMAT_2 / "runs.csv")
    runs.query("dynamics != 'c-seq'").to_csv(tmp_path / "runs.csv", index=False)
    assert set(load_study(tmp_path).timings["dynamics"]) == {"sd-ddf"}
    assert not caplog.text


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
        (TABLE.replace(",1\n", ",5\n"), "format 5.*upgrade hopbench"),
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
    [('{"name": ', "damaged"), ('{"config": 3}', "damaged"), ('{"format_version": 5}', "upgrade")],
)
def test_damaged_metadata_is_named(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(TABLE)
    (tmp_path / "study.json").write_text(text)
    with pytest.raises(InputError, match=rf"study\.json.*{message}"):
        load_study(tmp_path)


def test_a_study_of_format_3_opens_with_its_unfinished_runs():
    study = load_study(FORMAT_3)
    expected = pd.read_csv(FORMAT_3 / "runs.csv")
    expected.loc[expected["time"].isna(), "status"] = "not_run"
    runs = study.runs.drop(columns=["file", "setting"])
    pd.testing.assert_frame_equal(runs, expected, rtol=1e-12, atol=0, check_dtype=False)
    assert set(study.runs["status"]) == {"ok", "timeout", "crashed", "not_run"}
    assert study.cautions == ()


def test_a_study_of_format_4_opens():
    study = load_study(FORMAT_4)
    expected = pd.read_csv(FORMAT_4 / "runs.csv").dropna(axis="columns", how="all")
    runs = study.runs[expected.columns]
    pd.testing.assert_frame_equal(runs, expected, rtol=1e-12, atol=0, check_dtype=False)
    assert (runs["status"] == "not_run").sum() == 6
    assert (study.meta["withheld"], study.cautions) == (["brittle.py, line 1"], ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",timeout,", ",ok,", "energy is ''"),
        (",timeout,", ",late,", "energy is ''"),
        (",ok,", ",late,", "status is 'late'"),
        (",ok,", ",crashed,", "valid is 'True'"),
    ],
)
def test_a_status_that_contradicts_its_row_is_named(tmp_path, old, new, message):
    (tmp_path / "runs.csv").write_text((FORMAT_3 / "runs.csv").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=rf"line \d+: damaged row: {message}"):
        load_study(tmp_path)


@pytest.mark.parametrize(
    ("stored", "file", "edit", "caution"),
    [
        (FORMAT_3, "runs.csv", lambda text: text.replace(",-", ",-1", 1), "runs.csv is not the"),
        (FORMAT_3, "examples.json", lambda text: "[]", "examples.json is not the"),
        (FORMAT_3, "study.json", lambda text: text.replace('"runs": 4', '"runs": 6'), "edited"),
        (FORMAT_1, "runs.csv", lambda text: text[: text.rindex("\n", 0, -1)], "1 of the 8 jobs"),
    ],
)
def test_a_study_whose_files_were_changed_says_so(tmp_path, stored, file, edit, caution):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    assert load_study(tmp_path).cautions == ()
    (tmp_path / file).write_text(edit((stored / file).read_text()))
    (said,) = analyse(load_study(tmp_path), AnalysisConfig(resamples=20)).cautions
    assert caution in said
