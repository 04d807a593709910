"""The project's own files agree with one another."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path

import grimp
import networkx
import pytest
import yaml
from importlinter.cli import lint_imports
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hopbench
from hopbench.study.store import load_study

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = {
    canonicalize_name(name): version
    for name, version in (
        line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines()
    )
}
PAGES = [
    ROOT / "README.md",
    ROOT / "config" / "README.md",
    ROOT / "snapshot" / "report.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def test_every_dependency_is_pinned_within_its_range():
    extras = [each for group in PROJECT["optional-dependencies"].values() for each in group]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert PINS[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_lists_the_pinned_dependencies():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert listed == [
        f"{text.split('>=')[0]}=={PINS[canonicalize_name(Requirement(text).name)]}"
        for text in PROJECT["dependencies"]
    ]


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == hopbench.__version__


def test_imports_keep_to_the_layers(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert lint_imports(no_cache=True) == 0


def test_no_modules_import_each_other_even_indirectly():
    modules = grimp.build_graph("hopbench", cache_dir=None)
    edges = {name: modules.find_modules_directly_imported_by(name) for name in modules.modules}
    assert list(networkx.simple_cycles(networkx.DiGraph(edges))) == []


def test_no_class_name_has_two_meanings():
    names = Counter(
        node.name
        for path in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 50
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_in_the_docs_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/annealing.md"])
def test_the_python_in_the_docs_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_snapshot_is_the_default_study_and_is_small():
    study = load_study(ROOT / "snapshot")
    cells = study.runs.groupby(["engine", "problem", "neurons", "dynamics"]).size()
    assert (study.name, len(cells["fast"]), len(cells["reference"])) == ("snapshot", 60, 53)
    assert set(cells) == {150}
    assert sum(path.stat().st_size for path in (ROOT / "snapshot").rglob("*")) < 5e6


def test_the_readme_has_the_snapshots_verdicts():
    report = (ROOT / "snapshot" / "report.md").read_text()
    readme = (ROOT / "README.md").read_text()
    verdict = "(reproduced|partly|not reproduced|not tested)"
    shown = [
        (row.split("|")[1].strip(), *cell)
        for row in readme.splitlines()
        for cell in re.findall(rf"\| {verdict} \((\d+ of \d+)\)", row)
    ]
    stored = re.findall(rf"\[([^]]+)\]\(#claim-[^|]*\| {verdict} \| (\d+ of \d+) hold", report)
    assert shown
    assert sorted(shown) == sorted(stored)


def test_todays_solver_repeats_the_snapshot():
    runs = load_study(ROOT / "snapshot").runs.query("size in (8, 100) and instance == 0")
    for job, rows in runs.groupby(["problem", "size", "dynamics", "engine", "seed"]):
        problem, size, dynamics, engine, seed = job
        network = hopbench.problems.generate(problem, size).network
        result = hopbench.solve(network, dynamics, runs=3, seed=seed, engine=engine)
        assert result.energies.tolist() == rows["energy"].head(3).tolist(), job
