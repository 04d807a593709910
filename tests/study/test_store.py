import gzip
import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from hopbench.cli import app
from hopbench.errors import InputError
from hopbench.study.config import StudyConfig
from hopbench.study.store import load_study

# Written by the first release. Never regenerate it: it stands for studies that people keep.
FORMAT_1 = Path(__file__).with_name("format-1")
TABLE = (FORMAT_1 / "runs.csv").read_text()


def test_a_study_of_format_1_opens():
    study = load_study(FORMAT_1)
    assert (study.name, len(study.runs), len(study.examples)) == ("format-1", 24, 4)
    queens = study.runs.query("problem == 'nq'")
    assert set(queens["neurons"]) == {16}
    assert math.isnan(queens["tour_length"].iloc[0])
    expected = pd.read_csv(FORMAT_1 / "runs.csv")
    pd.testing.assert_frame_equal(study.runs, expected, rtol=1e-12, atol=0)
    assert StudyConfig.model_validate(study.meta["config"]).dynamics[1].filter_limit is None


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
        (TABLE.replace(",1\n", ",2\n"), "format 2.*upgrade hopbench"),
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
    [('{"name": ', "damaged"), ('{"config": 3}', "damaged"), ('{"format_version": 2}', "upgrade")],
)
def test_damaged_metadata_is_named(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(TABLE)
    (tmp_path / "study.json").write_text(text)
    with pytest.raises(InputError, match=rf"study\.json.*{message}"):
        load_study(tmp_path)


def _verify(*arguments):
    return CliRunner().invoke(app, ["verify", *map(str, arguments)])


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
