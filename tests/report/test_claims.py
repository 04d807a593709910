"""Runs made to agree with the paper reproduce its claims, and altered runs do not."""

from pathlib import Path

import numpy as np
import pytest

from hopbench.analysis.paper.checks import verdict
from hopbench.analysis.paper.claims import judge

TIME = ("fastest", "second", "saving-seq", "saving-c-seq", "widening", "large-effects")
YES, PARTLY, NO, UNTESTED = "reproduced", "partly", "not reproduced", "not tested"
UNDECIDED = "undecided"


@pytest.fixture(scope="module")
def verdicts(analysed):
    return lambda runs, **settings: {c.key: c.verdict for c in analysed(runs, **settings).claims}


@pytest.fixture(scope="module")
def faithful(paper_like):
    return paper_like("rg", [100, 200, 400, 800, 1600])


def changed(runs, dynamics, column, by=0, times=1):
    return runs.assign(
        **{column: runs[column].mask(runs.dynamics == dynamics, runs[column] * times + by)}
    )


def test_the_papers_own_numbers_pass(verdicts, faithful):
    found = verdicts(faithful)
    energy = ["rg-energy", "similar-energy", "no-significant-difference", "same-energy"]
    assert {found[key] for key in [*energy, *(f"{key}-fast" for key in TIME)]} == {YES}
    assert found["bp-energy"] == found["tsp-winner"] == UNTESTED


@pytest.mark.parametrize(("power", "expected"), [(2, YES), (1, NO), (3, NO)])
def test_growth_is_judged_by_its_exponent(verdicts, faithful, power, expected):
    times = faithful.neurons**power * (1 + faithful.instance / 100)
    assert verdicts(faithful.assign(time=times))["quadratic-fast"] == expected


def test_growth_is_not_judged_on_part_of_the_papers_range(analysed, faithful):
    claims = {claim.key: claim for claim in analysed(faithful[faithful.neurons <= 400]).claims}
    assert [check.case for check in claims["quadratic-fast"].checks] == ["RG, SEQ"]


def test_each_engine_has_its_own_verdicts_on_time(analysed, faithful):
    # SEQ quickest, C-SEQ slowest, and hardly any growth.
    level = faithful.dynamics.map({"seq": 1, "sd-ddf": 3, "c-seq": 2}) * (1 + faithful.run / 1000)
    upside_down = faithful.assign(time=level * faithful.neurons**0.3)
    both = faithful.assign(engine="reference").merge(upside_down, how="outer")
    claims = {claim.key: claim for claim in analysed(both).claims}
    assert {claims[f"{key}-reference"].verdict for key in TIME} == {YES}
    assert {claims[f"{key}-fast"].verdict for key in TIME} == {NO}
    assert claims["fastest-fast"].note.startswith("SEQ is faster at RG 100, RG 200 and RG 400.")


def test_losing_at_one_size_is_partly(verdicts, faithful):
    slow = (faithful.dynamics == "sd-ddf") & (faithful.neurons == 200)
    found = verdicts(faithful.assign(time=faithful.time.mask(slow, faithful.time * 5)))
    assert found["fastest-fast"] == found["large-effects-fast"] == PARTLY
    assert found["second-fast"] == YES


def test_times_from_different_machines_decide_nothing(verdicts, faithful):
    found = verdicts(faithful.assign(hardware=faithful.instance.map({0: "one", 1: "two"})))
    assert {found[f"{key}-fast"] for key in (*TIME, "quadratic")} == {UNDECIDED}
    assert found["rg-energy"] == YES


@pytest.mark.parametrize(("shift", "winner"), [(300, YES), (-300, NO)])
def test_a_shift_in_energy_is_found(verdicts, faithful, shift, winner):
    found = verdicts(changed(faithful, "sd-ddf", "energy", by=shift))
    assert found["same-energy"] == found["no-significant-difference"] == NO
    assert found["similar-energy"] == NO
    assert (found["rg-energy"], found["rg-winner"]) == (PARTLY, winner)


@pytest.mark.parametrize(
    ("problem", "size", "score", "leaders"),
    [
        ("bp", 100, "normalized_cut", ["c-seq"]),
        ("nq", 64, "nq_cal_rel", ["sd-ddf", "seq"]),
        ("tsp", 64, "tour_length", []),
    ],
)
def test_each_problems_claims_flip(verdicts, paper_like, problem, size, score, leaders):
    runs = paper_like(problem, [size])
    leads = runs.dynamics.isin(leaders)
    keys = [
        f"{problem}-energy",
        f"{problem}-{score.removeprefix('nq_').replace('_', '-')}",
        f"{problem}-winner",
    ]
    found = verdicts(runs.assign(energy=runs.energy - leads))
    assert [found[key] for key in keys] == [YES] * 3
    behind = leads if leaders else runs.dynamics == "seq"
    altered = runs.assign(energy=1.3 * runs.energy + 1000 * behind, **{score: 1.2 * runs[score]})
    found = verdicts(altered)
    assert [found[key] for key in keys] == [NO] * 3


@pytest.mark.parametrize(("valid_runs", "expected"), [(23, YES), (21, UNDECIDED), (17, NO)])
def test_two_tours_in_three_are_needed(verdicts, make_runs, valid_runs, expected):
    runs = make_runs("tsp", 64, "seq", count=30, instances=10, energy=-19000.0, time=1.0)
    assert verdicts(runs.assign(valid=runs.run < valid_runs))["tsp-valid"] == expected


@pytest.mark.parametrize(("count", "blocks"), [(70, "runs"), (75, "instances")])
def test_finding_nothing_needs_a_test_that_could_find(verdicts, paper_like, count, blocks):
    runs = paper_like("rg", [100], count=count)
    # Two levels only, so that the scheme takes its non-parametric branch.
    runs = runs.assign(energy=np.where(runs.energy > runs.energy.median(), -450, -470))
    assert verdicts(runs, blocks=blocks)["no-significant-difference"] == UNDECIDED


def test_other_sizes_parameters_and_variants_test_nothing(analysed, paper_like):
    runs = paper_like("rg", [100])
    ours = analysed(runs)
    problems = [problem.model_copy(update={"paper": ""}) for problem in ours.problems]
    variants = {k: d.model_copy(update={"origin": "variant"}) for k, d in ours.dynamics.items()}
    for claims in (
        analysed(runs.assign(neurons=101)).claims,
        judge(ours.model_copy(update={"problems": problems})),
        judge(ours.model_copy(update={"dynamics": variants})),
    ):
        assert {claim.verdict for claim in claims} == {UNTESTED}


@pytest.mark.parametrize(
    ("outcomes", "expected", "if_one_refutes"),
    [
        ("", UNTESTED, UNTESTED),
        ("undecided", UNDECIDED, UNDECIDED),
        ("holds holds", YES, YES),
        ("holds undecided", UNDECIDED, UNDECIDED),
        ("holds holds undecided", YES, UNDECIDED),
        ("fails undecided undecided", UNDECIDED, NO),
        ("fails fails undecided", NO, NO),
        ("holds fails undecided", UNDECIDED, NO),
        ("holds holds fails undecided", PARTLY, NO),
        ("holds fails fails undecided", UNDECIDED, NO),
        ("holds holds fails fails fails undecided", PARTLY, NO),
        ("holds fails", PARTLY, NO),
        ("holds fails fails", NO, NO),
    ],
)
def test_the_rule_from_checks_to_a_verdict(outcomes, expected, if_one_refutes):
    assert verdict(outcomes.split()) == expected
    assert verdict(outcomes.split(), one_refutes=True) == if_one_refutes


def test_the_manual_names_every_claim(verdicts, paper_like):
    manual = (Path(__file__).parents[2] / "docs" / "claims.md").read_text(encoding="utf-8")
    for key in verdicts(paper_like("rg", [100], count=3)):
        assert f"`{key.removesuffix('-fast')}`" in manual
