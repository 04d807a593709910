"""Snakemake sees neither imported modules nor config keys; the fingerprints must."""

import shutil
import sys
from pathlib import Path

import pytest

from hopbench.formats import load_problem
from hopbench.report.study import write_pages, write_tables
from hopbench.stages import write_as_stored
from hopbench.study.runner import fingerprints, imports
from hopbench.study.runner.plan import StudyPlan

PROBLEMS = [
    {"name": "rg", "sizes": [6]},
    {"name": "nq", "sizes": [4]},
    {"name": "edge", "file": "edge.txt", "problem": "maxcut"},
]
DYNAMICS = ["sd-ddf", "annealed-ddf", {"name": "mine", "plugin": "rule.py"}]
STAGES = {"analysis": write_as_stored, "report": write_pages}
RULE = """
from helpers.pick import first
def step(network, state, rng):
    import late
    return []
"""


def _forget(*modules):
    for module in modules:
        for cached in vars(module).values():
            getattr(cached, "cache_clear", lambda: None)()


@pytest.fixture
def snapshot(folder, monkeypatch):
    """Take all fingerprints, with the package's source in a copy that may be edited."""
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(fingerprints.PACKAGE, folder.path / "hopbench", ignore=ignored)
    monkeypatch.setattr(fingerprints, "PACKAGE", copy)
    monkeypatch.setattr(imports, "PACKAGE", copy)
    folder.write("edge.txt", "3 2\n1 2 1\n2 3 1\n")
    folder.write("rule.py", RULE)
    folder.write("helpers/__init__.py", "")
    folder.write("helpers/pick.py", "from .deep import first\n")
    for name in ("helpers/deep.py", "helpers/unused.py", "late.py"):
        folder.write(name, "first = 1\n")

    _forget(imports)

    def take(**keys):
        _forget(fingerprints)
        study = {"problems": PROBLEMS, "dynamics": DYNAMICS, "engines": ["fast", "reference"]}
        plan = StudyPlan([folder.configure(**study | keys)])
        stages = {stage: fingerprints.code_of(step) for stage, step in STAGES.items()}
        return dict(zip(plan.jobs, plan.job_files.values(), strict=True)) | stages

    yield take
    _forget(fingerprints, imports)


def _changed(before, after):
    return {label for label in after if after[label] != before.get(label)}


def _matching(labels, parts):
    return {label for label in labels if any(part in label for part in parts)}


@pytest.mark.parametrize(
    ("edited", "affected"),
    [
        ("hopbench/network.py", ["/", "analysis"]),
        ("hopbench/dynamics/reference/ddf.py", [".reference", ".external"]),
        ("hopbench/dynamics/fast/descent/kernel.py", [".fast"]),
        ("hopbench/dynamics/fast/annealing/kernel.py", ["annealed"]),
        ("hopbench/problems/generated/queens.py", ["nq/", "analysis"]),
        ("hopbench/problems/lines.py", ["nq/", "edge/", "analysis"]),
        ("hopbench/formats/instances/matrices/triplets.py", ["edge/"]),
        ("hopbench/stats/summaries/growth.py", ["analysis"]),
        ("hopbench/report/style.py", ["report"]),
        ("hopbench/report/templates/page.html", ["report"]),
        ("hopbench/cli/run.py", []),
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


def test_every_file_that_a_step_runs_is_in_its_fingerprint(folder):
    """The imports are read and not run, so one made by a computed name would be missed."""
    problems = [{"name": "nq", "sizes": [4]}]
    folder.run_in_process(instances=2, problems=problems, analysis={"resamples": 20})
    steps = {
        write_as_stored: ("results/tiny", "analysis.json.gz"),
        write_tables: ("analysis.json.gz", "tables"),
        load_problem: (folder.write("edge.txt", "3 2\n1 2 1\n2 3 1\n"), "maxcut"),
    }
    ran = set()
    for step, arguments in steps.items():
        step(*arguments)  # so that no import is under way in the second call
        ran.clear()
        sys.setprofile(lambda frame, *_: ran.add(frame.f_code.co_filename))
        try:
            step(*arguments)
        finally:
            sys.setprofile(None)
        ours = {Path(name) for name in ran if name.startswith(str(imports.PACKAGE))}
        root = imports.Symbol(imports.own_module(step.__module__), (step.__name__,))
        assert len(ours) > 3
        assert ours - imports.reach([root]) == set()


def test_a_sampler_in_the_studys_folder_counts_like_a_plugin(folder, snapshot, in_worker):
    source = "from dwave.samplers import RandomSampler as Mine\n"
    folder.write("own_sampler.py", source)
    keys = {"dynamics": ["sd-ddf", {"name": "mine", "sampler": "own_sampler.Mine"}]}
    study = folder.run_in_process(in_worker, **keys)
    assert (set(study.runs["status"]), list(study.meta["sources"])) == ({"ok"}, ["own_sampler.py"])
    before = snapshot(**keys)
    folder.write("own_sampler.py", source + "# edited\n")
    assert _changed(before, snapshot(**keys)) == _matching(before, ["mine"])
