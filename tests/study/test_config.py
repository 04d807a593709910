import json
import re
from pathlib import Path

import jsonschema
import pandas as pd
import pytest
import yaml

from hopbench.errors import HopbenchError
from hopbench.problems import GENERATORS
from hopbench.study.definition.config import DynamicsConfig, ProblemConfig, StudyConfig, json_schema
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner.plan import StudyPlan

ROOT = Path(__file__).resolve().parents[2]
SHIPPED = sorted([*ROOT.glob("config/*.yaml"), *ROOT.glob("examples/*.yaml")])
RG = "problems:\n  - {name: rg, sizes: [10]}\n"


def test_the_committed_schema_is_the_models(root):
    committed = json.loads((root / "workflow/schemas/config.schema.json").read_text())
    assert committed == json_schema(), "run scripts/write-schema"
    with pytest.raises(jsonschema.ValidationError, match="rnus"):
        jsonschema.validate(yaml.safe_load(RG + "rnus: 3"), committed)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_studies_are_valid(path, root, monkeypatch):
    if path.stem == "solvers":
        pytest.importorskip("dwave.samplers")
        pytest.importorskip("openjij")
    monkeypatch.chdir(root)
    jsonschema.validate(yaml.safe_load(path.read_text()), json_schema())
    config = StudyPlan([path], check_memory=False).config
    assert StudyConfig.model_validate(config.model_dump(mode="json")) == config


def test_the_default_study_is_the_papers_grid(root):
    published = pd.read_csv(root / "src/hopbench/paper/data/tables.csv", comment="#")
    filled = set(published[["problem", "neurons", "dynamics"]].itertuples(index=False, name=None))
    jobs = StudyPlan([root / "config/config.yaml"]).jobs.values()
    cells = {"fast": [], "reference": []}
    for job in jobs:
        name = job.instance.problem.name
        neurons = GENERATORS[name].neurons(job.instance.size)
        cells[job.engine].append((name, neurons, job.dynamics.name))
    assert (len(cells["fast"]), len(cells["reference"])) == (300, 265)
    assert set(cells["reference"]) == filled
    assert {job.runs for job in jobs} == {30}


ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
FAULTS = [
    (RG + "rnus: 3", r"line 3: rnus: unknown key 'rnus'; did you mean 'runs'"),
    (RG + "analysis:\n  alhpa: 0.1", r"line 4: analysis.alhpa: .* did you mean 'alpha'"),
    (RG + "analysis: {alpha: 5}", r"line 3: analysis.alpha: should be less than 1, not 5"),
    (RG + "analysis: {blocks: run}", r"did you mean 'runs'"),
    (RG + "runs: 0", r"line 3: runs: should be greater than or equal to 1"),
    (
        RG + "ties: up\ndynamics: [{name: sd-ddf, filter_ties: keep}]",
        r"line 4: .*filter_ties: ties 'up' waits",
    ),
    (RG + "runs: yes", r"expected a number, not true"),
    (RG + "runs: 3\nruns: 4", r"line 4: 'runs' is given twice"),
    (RG + "engines: [fats]", r"unknown engine 'fats'; did you mean 'fast'"),
    (RG + "engines: []", r"list at least one"),
    (RG + "name: ../paper", r"cannot be a name"),
    (RG + "dynamics: [sd-dff]", r"line 3: dynamics\[0\]: .* did you mean 'sd-ddf'"),
    (RG + "dynamics: [seq, {name: SEQ, base: seq}]", r"'SEQ' is listed twice"),
    (RG + "dynamics: [{name: '=1+1', base: seq}]", r"cannot be a name"),
    (RG + "dynamics: [{name: seq, base: c-seq}]", r"built-in dynamics; give yours another"),
    (RG + "dynamics: [{name: seq, sweeps: 9}]", r"sweeps: this does not apply to seq"),
    (RG + "dynamics: [{name: seq, filter_limit: null}]", r"does not apply to seq"),
    (RG + "dynamics: [{name: x, base: seq, plugin: x.py}]", r"only one of base and plugin"),
    (RG + "dynamics: [{name: x, plugin: x.py}]", r"x.py: cannot be read"),
    (RG + "dynamics: [{name: x, sampler: absent.Sampler}]", r"cannot import absent"),
    (RG + "dynamics: [annealed-ddf]\nengines: reference", r"only in the fast engine"),
    ("runs: 3", r"problems: this key is required"),
    ("problems:\n  rg: {sizes: [10]}", r"line 1: problems: expected a list"),
    ("problems: [rg]", r"expected `key: value` lines"),
    ("problems:\n- {name: tps, sizes: [5]}", r"line 2: .* did you mean 'tsp'"),
    ("problems:\n- name: rg\n  size: [5]", r"line 3: .* did you mean 'sizes'"),
    ("problems: [{name: rg}]", r"give sizes, or a file"),
    ("problems: [{name: rg, sizes: [5, 5]}]", r"'5' is listed twice"),
    ("problems: [{name: rg, sizes: [1]}]", r"the smallest rg is 2"),
    (f"problems: [{{name: nq, sizes: [{10**30}]}}]", r"the largest that fits is"),
    ("problems: [{name: nq, sizes: [5], parameters: {rows: 1}}]", r"did you mean 'row'"),
    ("problems: [{name: nq, sizes: [5], parameters: {row: ten}}]", r"parameters: .*row"),
    ("problems: [{name: rg, sizes: [5], reference_up_to: {sq: 5}}]", r"did you mean 'seq'"),
    ("problems: [{name: rg, sizes: [5], best_known: 3}]", r"describe a file"),
    ("problems: [{name: g, file: g.txt, problem: maxcut}]", r"g.txt: cannot be read"),
    ("problems: [{name: g, file: g.txt, parameters: {indx: 1}}]", r"did you mean 'index'"),
    ("problems: [\n\truns: 3", r"line 2: not valid YAML"),
    (RG + "x: " + "[" * 30 + "]" * 30, r"line 3: .* at most 20 levels"),
    pytest.param(RG + "x: " + "[" * 1000 + "]" * 1000, r"at most 20 levels", id="deep"),
    (RG + "x: &x [*x]", r"at most 20 levels"),
    pytest.param(RG + ALIASES, r"at most 100,000 keys and values", id="aliases"),
    ("", r"a config is a list of"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS)
def test_a_fault_is_named_with_its_place(folder, text, message):
    with pytest.raises(HopbenchError, match=rf"^mine.yaml.*{message}"):
        StudyPlan([folder.write("mine.yaml", text)])


def test_the_size_offered_is_the_largest_that_fits(folder):
    def plan(size):
        return StudyPlan(
            [folder.configure(memory_gb=2, problems=[{"name": "rg", "sizes": [size]}])]
        )

    with pytest.raises(HopbenchError, match="rg of size 50000 needs about") as refusal:
        plan(50_000)
    largest = int(re.search(r"fits is (\d+)", str(refusal.value))[1])
    assert plan(largest).jobs
    with pytest.raises(HopbenchError, match="GB of memory"):
        plan(largest + 1)


def test_a_study_without_a_name_takes_its_files(folder):
    assert StudyPlan([folder.write("mine.yaml", RG)]).config.name == "mine"


def test_text_that_looks_like_something_else_keeps_its_spelling(folder):
    text = "name: 1.10\nproblems: [{name: 010, title: no, generator: rg, sizes: [5]}]\n"
    text += "dynamics: [{name: 2026-01-31, base: seq}]"
    config = StudyPlan([folder.write("mine.yaml", text)]).config
    entry = config.problems[0]
    assert (config.name, entry.name, entry.title) == ("1.10", "010", "no")
    assert config.dynamics[0].name == "2026-01-31"


def test_values_from_the_command_line_are_text(folder):
    values = {
        "engines": "fast",
        "dynamics": "seq,sd-ddf",
        "problems": [{"name": "bp", "sizes": ["10"], "parameters": {"balance": "1e-1"}}],
    }
    path = folder.write("mine.yaml", RG)
    config = StudyPlan([path], values).config
    assert config.engines == ["fast"]
    assert [dynamics.name for dynamics in config.dynamics] == ["seq", "sd-ddf"]
    assert config.problems[0].parameters == {"balance": 0.1}
    with pytest.raises(HopbenchError, match=r"^--config: engine: .* did you mean 'engines'"):
        StudyPlan([path], values | {"engine": "fast"})


def test_a_config_that_snakemake_cannot_decode_is_named(tmp_path):
    (tmp_path / "wide.yaml").write_text(RG, encoding="utf-16")
    with pytest.raises(HopbenchError, match=r"wide\.yaml: .* only as UTF-8"):
        check_readable(tmp_path / "wide.yaml")


def test_the_manual_shows_a_valid_study_and_every_key(folder, root, code_blocks):
    assert StudyPlan([folder.write("mine.yaml", code_blocks("studies.md", "yaml")[0])]).jobs
    page = (root / "docs/studies.md").read_text(encoding="utf-8")
    for model in (StudyConfig, ProblemConfig, DynamicsConfig):
        assert [key for key in model.model_fields if f"`{key}`" not in page] == []
