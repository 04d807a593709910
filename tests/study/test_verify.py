import gzip
import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hopbench.cli import app

HERE = Path(__file__).parent
RULE = """
from pathlib import Path
from verified_helper import MOST
Path("ran").touch()
def step(network, state, rng):
    return rng.permutation(network.unstable(state))[:MOST]
"""
MINE = {"name": "mine", "plugin": "code/rule.py", "max_steps": 50}


def _verify(*arguments):
    return CliRunner().invoke(app, ["verify", *map(str, arguments or ["results/tiny"])])


@pytest.fixture
def plugged(folder):
    folder.write("code/rule.py", RULE)
    folder.write("code/verified_helper.py", "MOST = 1\n")
    folder.run_in_process(dynamics=["seq", MINE])
    Path("ran").unlink(missing_ok=True)
    return folder


@pytest.mark.parametrize("study", ["format-1", "format-2", "format-3", "format-4"])
def test_a_study_of_each_format_is_repeated(study):
    result = _verify(HERE / study, "--all", "--stored-code")
    assert result.exit_code == 0, result.output
    assert "not repeatable" not in result.output


def test_a_plugin_is_rerun_and_an_edit_to_it_or_to_the_config_is_named(plugged):
    result = _verify()
    assert (result.exit_code, "2 of 2 jobs match" in result.output) == (0, True)
    plugged.write("code/verified_helper.py", "MOST = 1  # the same\n")
    result = _verify()
    assert (result.exit_code, "2 of 2 jobs match" in result.output) == (1, True)
    assert "DIFFERS  code/verified_helper.py: this is not the file" in result.output
    plugged.write("code/verified_helper.py", "MOST = 3\n")
    plugged.configure(dynamics=["seq", MINE], runs=6)
    output = _verify().output
    assert "DIFFERS  rg/10/0/mine.external: run 0 has" in output
    assert "runs is 4 in this study, and 6 in config/config.yaml" in output
    assert _verify("results/tiny", "--stored-code").exit_code == 0


def test_stored_code_runs_only_on_request(plugged):
    shutil.move("code", "results/tiny/code")
    assert "code/rule.py, which is not here; --stored-code runs" in _verify().output
    metadata = Path("results/tiny/study.json")
    stored = metadata.read_text()
    metadata.write_text(stored.replace('"code/', '"results/tiny/code/'))
    assert "results/tiny/code/rule.py came with the study" in _verify().output
    assert not Path("ran").exists()
    metadata.write_text(stored)
    shutil.rmtree("results/tiny/code")
    assert "2 of 2 jobs match" in _verify("results/tiny", "--stored-code").output
    assert Path("ran").exists()


def test_an_instance_file_is_known_by_its_hash(folder):
    folder.write("path.txt", "3 2\n1 2 1\n2 3 1\n")
    entry = {"name": "path", "file": "./path.txt", "problem": "maxcut"}
    assert set(folder.run_in_process(problems=[entry]).meta["sources"]["path.txt"]) == {"sha256"}
    folder.write("path.txt", "3 2\n1 2 1\n2 3 5\n")
    result = _verify("results/tiny", "--stored-code")
    assert (result.exit_code, "DIFFERS  path.txt" in result.output) == (1, True)


def test_what_its_seed_decides_is_rerun_and_the_rest_is_named(folder):
    pytest.importorskip("dwave.samplers")
    annealer = {"sampler": "dwave.samplers.SimulatedAnnealingSampler"}
    dynamics = [
        {"name": "seeded", "parameters": {"num_sweeps": 2}} | annealer,
        {"name": "tabu", "sampler": "dwave.samplers.TabuSampler"},
        {"name": "exact", "sampler": "dimod.ExactSolver"},
        {"name": "roomy", "base": "c-seq", "time_limit": 600},
        {"name": "paced", "base": "annealed-seq", "time_limit": 0.01},
    ]
    folder.run_in_process(dynamics=dynamics, engines=["fast"])
    snapshot = folder.path / "snapshot"
    snapshot.mkdir()
    shutil.copy("results/tiny/study.json", snapshot)
    packed = gzip.compress(Path("results/tiny/runs.csv").read_bytes())
    (snapshot / "runs.csv.gz").write_bytes(packed)
    result = _verify(snapshot)
    assert (result.exit_code, "2 of 2 jobs match" in result.output) == (0, True)
    for reason in ("stops by the clock", "takes no seed", "a time limit sets their effort"):
        assert reason in result.output


def test_a_plugin_with_randomness_of_its_own_is_told_so(folder):
    rule = "def step(network, state, rng):\n    return [random.randrange(10)]\n"
    folder.write("code/rule.py", f"import random\nENDS_STABLE = False\n{rule}")
    folder.run_in_process(dynamics=[MINE], runs=12)
    result = _verify()
    assert (result.exit_code, "it differs each time" in result.output) == (1, True)


def test_an_altered_energy_and_a_dropped_run_are_found(folder):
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


def test_an_edit_that_no_rerun_can_show_fails_by_the_seal(folder):
    runs = folder.run_in_process().runs
    runs.assign(time=runs["time"] / 2).to_csv("results/tiny/runs.csv", index=False)
    result = _verify()
    assert (result.exit_code, "3 of 3 jobs match" in result.output) == (1, True)


def test_it_does_not_pass_when_it_checked_nothing(folder):
    problems = [{"name": "rg", "sizes": [300]}]
    folder.run_in_process(dynamics=[{"name": "seq", "time_limit": 1e-6}], problems=problems)
    assert "no run could be compared" in str(_verify().exception)
    Path("results/tiny/study.json").unlink()
    assert "without study.json" in str(_verify().exception)


def test_stored_code_has_the_modules_behind_a_link_and_on_a_path_of_its_own(folder):
    folder.write("shared/far_helper.py", "MOST = 1\n")
    folder.write("real/near_helper.py", "from far_helper import MOST\n")
    path = "import os, sys\nsys.path.append(os.path.abspath('shared'))\n"
    folder.write("real/rule.py", path + RULE.replace("verified_helper", "near_helper"))
    Path("link.py").symlink_to("real/rule.py")
    sources = folder.run_in_process(dynamics=[MINE | {"plugin": "link.py"}]).meta["sources"]
    assert set(sources) == {"link.py", "real/near_helper.py", "shared/far_helper.py"}
    for name in ("shared", "real"):
        shutil.rmtree(name)
    assert "1 of 1 jobs match" in _verify("results/tiny", "--stored-code").output
