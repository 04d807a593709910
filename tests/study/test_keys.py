"""Snakemake sees neither imported modules nor config keys; the fingerprints must."""

import shutil

import pytest

from hopbench.errors import HopbenchError
from hopbench.study.runner import keys as code_keys
from hopbench.study.runner.plan import StudyPlan

PROBLEMS = [
    {"name": "rg", "sizes": [6]},
    {"name": "nq", "sizes": [4]},
    {"name": "edge", "file": "edge.txt", "problem": "maxcut"},
]
DYNAMICS = ["sd-ddf", "annealed-ddf", {"name": "mine", "plugin": "rule.py"}]
RULE = """
from pathlib import Path
from helpers.pick import first
def step(network, state, rng):
    import late
    open("progress.txt", "a").close()
    return [] if (Path(__file__).parent / "table.bin").read_bytes() else [0]
"""


def _forget():
    for cached in vars(code_keys).values():
        getattr(cached, "cache_clear", lambda: None)()


@pytest.fixture
def snapshot(folder, monkeypatch):
    """Take all keys, with the package's source in a copy that may be edited."""
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(code_keys.PACKAGE, folder.path / "package", ignore=ignored)
    monkeypatch.setattr(code_keys, "PACKAGE", copy)
    folder.write("edge.txt", "3 2\n1 2 1\n2 3 1\n")
    folder.write("rule.py", RULE)
    folder.write("helpers/__init__.py", "")
    folder.write("helpers/pick.py", "from .deep import first\n")
    for name in ("helpers/deep.py", "helpers/unused.py", "late.py", "table.bin", "progress.txt"):
        folder.write(name, "first = 1\n")

    def take(**keys):
        _forget()
        study = {"problems": PROBLEMS, "dynamics": DYNAMICS, "engines": ["fast", "reference"]}
        plan = StudyPlan([folder.configure(**study | keys)])
        return plan.keys | {"report": code_keys.report_key()}

    yield take
    _forget()


def _changed(before, after):
    return {label for label in after if after[label] != before.get(label)}


def _matching(labels, parts):
    return {label for label in labels if any(part in label for part in parts)}


@pytest.mark.parametrize(
    ("edited", "affected"),
    [
        ("package/network.py", ["/", "report"]),
        ("package/dynamics/fast/descent/kernel.py", ["/", "report"]),
        ("package/stats/summaries/growth.py", ["report"]),
        ("package/report/templates/page.html", ["report"]),
        ("package/paper/data/tables.csv", ["report"]),
        ("table.bin", ["mine"]),
        ("progress.txt", []),
        ("rule.py", ["mine"]),
        ("helpers/__init__.py", ["mine"]),
        ("helpers/deep.py", ["mine"]),
        ("helpers/unused.py", []),
        ("late.py", ["mine"]),
        ("edge.txt", ["edge/"]),
    ],
)
def test_an_edit_reruns_just_what_depends_on_it(folder, snapshot, edited, affected):
    before, path = snapshot(), folder.path / edited
    path.write_bytes(path.read_bytes() + b"\n")
    assert _changed(before, snapshot()) == _matching(before, affected)


@pytest.mark.parametrize(
    ("keys", "affected"),
    [
        ({"seed": 1}, ["/"]),
        ({"runs": 5}, ["/"]),
        ({"ties": "up"}, ["/"]),
        ({"run_alone": True}, ["/"]),
        ({"analysis": {"alpha": 0.01}, "memory_gb": 9}, []),
        ({"problems": [PROBLEMS[2] | {"best_known": 2, "title": "An edge"}]}, []),
        ({"problems": [{"name": "rg", "sizes": [5, 6]}]}, ["rg/5/"]),
        ({"problems": [PROBLEMS[0], PROBLEMS[1] | {"parameters": {"row": 1}}]}, ["nq/"]),
        ({"dynamics": [{"name": "sd-ddf", "filter_limit": None}, *DYNAMICS[1:]]}, ["sd-ddf"]),
    ],
)
def test_a_setting_reruns_just_what_depends_on_it(snapshot, keys, affected):
    before, after = snapshot(), snapshot(**keys)
    assert _changed(before, after) == _matching(after, affected)


def test_a_sampler_in_the_studys_folder_counts_like_a_plugin(folder, snapshot, in_worker):
    source = "from dwave.samplers import RandomSampler as Mine\n"
    folder.write("own_sampler.py", source)
    keys = {"dynamics": ["sd-ddf", {"name": "mine", "sampler": "own_sampler.Mine"}]}
    study = folder.run_in_process(in_worker, **keys)
    assert (set(study.runs["status"]), list(study.meta["sources"])) == ({"ok"}, ["own_sampler.py"])
    before = snapshot(**keys)
    folder.write("own_sampler.py", source + "# edited\n")
    assert _changed(before, snapshot(**keys)) == _matching(before, ["mine"])


@pytest.mark.parametrize(
    ("edited", "changes"),
    [
        ("bin/inner.py", True),
        ("bin/helper.py", True),
        ("weights.bin", True),
        ("model.cfg", True),
        ("module.py", True),
        ("other/moved.sh", True),
        ("parts/new.txt", True),
        ("tables/deep/1.npy", True),
        ("output.txt", False),
        ("notes.txt", False),
        ("cache.db", False),
    ],
)
def test_what_a_wrapper_names_counts_and_what_it_writes_does_not(folder, snapshot, edited, changes):
    line = 'python "$(dirname "$0")/inner.py" --weights=weights.bin cache.db "$@" >> output.txt'
    line += "\ntail output.txt; python -m module; cd other; sh moved.sh"
    for name in ("module.py", "other/moved.sh", "parts/old.txt"):
        folder.write(name, "")
    folder.write("bin/wrapper", f"#!/bin/sh\n# see notes.txt\n{line}\n").chmod(0o755)
    folder.write("bin/inner.py", "import helper\n")
    folder.write("bin/helper.py", "open('model.cfg'), Path('parts').glob('*')\n")
    for name in [
        "weights.bin",
        "model.cfg",
        "tables/deep/1.npy",
        "output.txt",
        "notes.txt",
        "cache.db",
    ]:
        folder.write(name, "")
    entry = {"name": "mine", "command": "bin/wrapper {instance} {solution}"}
    keys = {"dynamics": ["seq", entry | {"depends": ["tables", "!cache.db"]}]}
    before = snapshot(**keys)
    with (folder.path / edited).open("a") as file:
        file.write("# edited\n")
    assert _changed(before, snapshot(**keys)) == _matching(before, ["mine"] if changes else [])


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("SCALE = open('scale' + '.txt').read()", "scale.txt"),
        ("SCALE = __import__('sca' + 'le').SCALE", "scale.py"),
    ],
)
def test_a_file_that_no_key_covers_stops_the_study(folder, in_worker, line, name):
    folder.write(name, "SCALE = 1\n")
    folder.write("rule.py", f"{line}\ndef step(network, state, rng):\n    return []\n")
    entry = {"name": "mine", "plugin": "rule.py"}
    with pytest.raises(HopbenchError, match=rf"{name}: your code reads .*`depends: \[{name}\]`"):
        folder.run_in_process(in_worker, dynamics=[entry])
    assert not list(folder.path.glob("results/tiny/jobs/*"))
    folder.write("rule.py", (folder.path / "rule.py").read_text() + "# loaded anew\n")
    study = folder.run_in_process(in_worker, dynamics=[entry | {"depends": name}])
    assert set(study.meta["sources"]) == {"rule.py", name}


def test_a_problems_data_file_is_followed_or_asked_for(folder, in_worker):
    folder.write("scale.txt", "1")
    source = """
import numpy as np, hopbench
def generate(size, rng, stem):
    weights = (1 - np.eye(size)) * np.loadtxt(stem + ".txt")
    return hopbench.problems.Problem(hopbench.Network(weights))
"""
    folder.write("own.py", source)
    entry = {"name": "own", "plugin": "own.py", "sizes": [4], "parameters": {"stem": "scale"}}
    with pytest.raises(HopbenchError, match=r"scale\.txt: your code reads"):
        folder.run_in_process(in_worker, problems=[entry])
    lowest = []
    for scale in ("1", "100"):
        folder.write("scale.txt", scale)
        study = folder.run_in_process(
            in_worker, problems=[entry | {"depends": "*.txt", "title": scale}]
        )
        lowest.append(study.runs["energy"].min())
    assert lowest == [-6, -600]


def test_a_misspelt_dependency_is_refused(folder):
    with pytest.raises(HopbenchError, match=r"dynamics\[0\]\.depends: nothing\.bin matches no"):
        StudyPlan([folder.configure(dynamics=[{"name": "seq", "depends": "nothing.bin"}])])
