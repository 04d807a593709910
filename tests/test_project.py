"""The project's own files agree with one another."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp
import networkx
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import hopbench
from hopbench.paper.programs import BEST_FIT
from hopbench.study.definition.config import StudyConfig
from hopbench.study.store import load_study

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT / "results" / "published"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOCKED = [
    Requirement(line)
    for line in (ROOT / "requirements.txt").read_text().splitlines()
    if not line.startswith("#")
]
PYTHONS = [each.split()[-1] for each in PROJECT["classifiers"] if ":: Python :: 3." in each]
PAGES = [
    ROOT / "README.md",
    ROOT / "config" / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "reports" / "published").glob("*.md")),
    *sorted((ROOT / "docs").glob("*.md")),
]


def _needed_on(python, requirements):
    environment = {"python_version": python, "python_full_version": f"{python}.0"}
    return [each for each in requirements if not each.marker or each.marker.evaluate(environment)]


def _pins(python):
    locked = _needed_on(python, LOCKED)
    return {each.name: str(each.specifier).removeprefix("==") for each in locked}


@pytest.mark.parametrize("python", PYTHONS)
def test_every_dependency_is_pinned_within_its_range(python):
    extras = [each for group in PROJECT["optional-dependencies"].values() for each in group]
    for requirement in _needed_on(python, map(Requirement, PROJECT["dependencies"] + extras)):
        assert _pins(python)[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_oldest_and_the_newest_python_are_checked():
    jobs = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())["jobs"]
    assert jobs["check"]["strategy"]["matrix"]["python"] == [PYTHONS[0], PYTHONS[-1]]


def test_a_reader_of_the_paper_installs_no_extra():
    planned = subprocess.check_output(["make", "-nB", "smoke", "reproduce"], cwd=ROOT, text=True)
    assert re.findall(r"--editable (.*)", planned) == ["."]


def test_the_conda_environment_lists_the_pinned_dependencies():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert listed == [
        f"{text.split('>=')[0]}=={_pins(PYTHONS[0])[canonicalize_name(Requirement(text).name)]}"
        for text in PROJECT["dependencies"]
    ]


def test_what_the_code_imports_is_declared():
    modules = grimp.build_graph("hopbench", include_external_packages=True, cache_dir=None).modules
    imported = {name.partition(".")[0] for name in modules} - {*sys.stdlib_module_names, "hopbench"}
    declared = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dimod"]
    names = {canonicalize_name(Requirement(text).name) for text in declared}
    providers = packages_distributions()
    assert [x for x in imported if names.isdisjoint(map(canonicalize_name, providers[x]))] == []


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == hopbench.__version__


def test_imports_keep_to_the_layers():
    # In a process of its own, since import-linter switches off every other logger.
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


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


def test_the_published_study_is_the_default_one_and_is_small():
    study = load_study(PUBLISHED)
    cells = study.runs.groupby(["engine", "problem", "neurons", "dynamics"]).size()
    assert (study.name, len(cells["fast"]), len(cells["reference"])) == ("published", 60, 53)
    assert set(cells) == {150}
    default = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    assert StudyConfig.model_validate(study.meta["config"]) == StudyConfig.model_validate(default)
    shipped = (path for path in ROOT.glob("re*ts/published/**/*") if not path.match("analysis.*"))
    assert sum(path.stat().st_size for path in shipped) < 10e6


def test_todays_solver_repeats_the_published_study():
    runs = load_study(PUBLISHED).runs.query("size in (8, 100) and instance == 0")
    for job, rows in runs.groupby(["problem", "size", "dynamics", "engine", "seed"]):
        problem, size, dynamics, engine, seed = job
        graph = {"graph_seed": 42} if problem == "bp" else {}
        network = hopbench.problems.generate(problem, size, **graph).network
        options = BEST_FIT.options(dynamics)
        result = hopbench.solve(network, dynamics, runs=3, seed=seed, engine=engine, **options)
        assert result.energies.tolist() == rows["energy"].head(3).tolist(), job
