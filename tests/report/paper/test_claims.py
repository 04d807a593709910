"""Runs made to agree with the paper reproduce its claims, and altered runs do not."""

from pathlib import Path

import pytest

from hopbench.paper.claims.checks import verdict
from hopbench.paper.judge import judged
from hopbench.study.store import load_study

TIME = ("fastest", "second", "saving-seq", "saving-c-seq", "widening", "large-effects")
YES, PARTLY, NO, UNTESTED = "reproduced", "partly", "not reproduced", "not tested"
UNDECIDED = "undecided"


@pytest.fixture(scope="module")
def verdicts(analysed):
    """Under the one reading that a bare run table has."""

    def find(runs, **settings):
        claims = analysed(runs, **settings).claims
        return {claim.key: claim.under[0] if claim.under else claim.verdict for claim in claims}

    return find


@pytest.fixture(scope="module")
def faithful(paper_like):
    return paper_like("rg", [100, 200, 400, 800, 1600])


def changed(runs, dynamics, column, by=0, times=1):
    return runs.assign(
        **{column: runs[column].mask(runs.dynamics == dynamics, runs[column] * times + by)}
    )


def test_the_papers_own_numbers_pass(verdicts, faithful):
    found = verdicts(faithful)
    energy = ["similar-energy", "no-significant-difference", "same-energy"]
    assert {found[key] for key in [*energy, *(f"{key}-fast" for key in (*TIME, "quadratic"))]} == {
        YES
    }
    assert found["bp-energy"] == found["tsp-winner"] == UNTESTED


@pytest.mark.parametrize(
    ("coefficients", "expected"), [((9, 3, 1), YES), ((1, 3, 9), NO), ((9, 1, 3), PARTLY)]
)
def test_growth_is_judged_by_the_order_of_its_coefficients(
    verdicts, faithful, coefficients, expected
):
    square = faithful.dynamics.map(dict(zip(("seq", "c-seq", "sd-ddf"), coefficients, strict=True)))
    # The linear term keeps SEQ the slowest at every size.
    linear = 1e4 * (faithful.dynamics == "seq")
    times = (square * faithful.neurons + linear) * faithful.neurons * (1 + faithful.instance / 1e4)
    assert verdicts(faithful.assign(time=times))["quadratic-fast"] == expected


def test_growth_is_not_judged_on_part_of_the_papers_range(verdicts, faithful):
    assert verdicts(faithful[faithful.neurons <= 800])["quadratic-fast"] == UNTESTED


@pytest.mark.parametrize(("saved", "outcome"), [(0.868, "fails"), (0.93, "holds")])
def test_over_ninety_per_cent_means_over_ninety(analysed, paper_like, saved, outcome):
    runs = paper_like("bp", [100])
    times = runs.dynamics.map({"seq": 1, "c-seq": 0.5, "sd-ddf": 1 - saved})
    claims = {c.key: c for c in analysed(runs.assign(time=times * (1 + runs.run / 1e5))).claims}
    assert [check.outcome for check in claims["saving-seq-fast"].checks] == [outcome]


def test_each_engine_has_its_own_verdicts_on_time(analysed, faithful):
    # SEQ quickest, C-SEQ slowest, and hardly any growth.
    level = faithful.dynamics.map({"seq": 1, "sd-ddf": 3, "c-seq": 2}) * (1 + faithful.run / 1000)
    upside_down = faithful.assign(time=level * faithful.neurons**0.3)
    both = faithful.assign(engine="reference").merge(upside_down, how="outer")
    claims = {claim.key: claim for claim in analysed(both).claims}
    assert {claims[f"{key}-reference"].verdict for key in TIME} == {YES}
    assert {claims[f"{key}-fast"].verdict for key in TIME} == {NO}


def test_losing_at_one_size_is_partly(verdicts, faithful):
    slow = (faithful.dynamics == "sd-ddf") & (faithful.neurons == 200)
    found = verdicts(faithful.assign(time=faithful.time.mask(slow, faithful.time * 5)))
    assert found["fastest-fast"] == found["large-effects-fast"] == PARTLY
    assert found["second-fast"] == YES


def test_times_from_different_machines_decide_nothing(verdicts, faithful):
    found = verdicts(faithful.assign(hardware=faithful.instance.map({0: "one", 1: "two"})))
    assert {found[f"{key}-fast"] for key in (*TIME, "quadratic")} == {UNDECIDED}
    assert found["same-energy"] == YES


@pytest.mark.parametrize(("shift", "winner"), [(300, YES), (-300, NO)])
def test_a_shift_in_energy_is_found(verdicts, faithful, shift, winner):
    found = verdicts(changed(faithful, "sd-ddf", "energy", by=shift))
    assert found["same-energy"] == found["no-significant-difference"] == NO
    assert found["similar-energy"] == NO
    assert found["rg-winner"] == winner


@pytest.mark.parametrize(
    ("problem", "size", "leaders"),
    [("bp", 100, ["c-seq"]), ("nq", 64, ["sd-ddf", "seq"]), ("tsp", 64, [])],
)
def test_each_problems_winner_flips(verdicts, paper_like, problem, size, leaders):
    runs = paper_like(problem, [size])
    leads = runs.dynamics.isin(leaders)
    assert verdicts(runs.assign(energy=runs.energy - leads))[f"{problem}-winner"] == YES
    behind = leads if leaders else runs.dynamics == "seq"
    assert verdicts(runs.assign(energy=runs.energy + 1000 * behind))[f"{problem}-winner"] == NO


def test_finding_nothing_is_no_success_for_a_test_that_never_could(analysed, faithful):
    shifted = changed(faithful, "sd-ddf", "energy", by=300)
    (claim,) = (c for c in analysed(shifted).claims if c.key == "no-significant-difference")
    assert (claim.under, claim.deciding) == ([NO, "uninformative"], ["blocks"])


def test_other_sizes_parameters_and_variants_test_nothing(analysed, paper_like, tmp_path):
    runs = paper_like("rg", [100])
    runs.to_csv(tmp_path / "runs.csv", index=False)
    study = load_study(tmp_path)
    ours = analysed(runs)
    problems = [problem.model_copy(update={"paper": ""}) for problem in ours.problems]
    variants = {k: d.model_copy(update={"origin": "variant"}) for k, d in ours.dynamics.items()}
    for claims in (
        analysed(runs.assign(neurons=101)).claims,
        judged(ours.model_copy(update={"problems": problems}), study).claims,
        judged(ours.model_copy(update={"dynamics": variants}), study).claims,
    ):
        assert {claim.verdict for claim in claims} == {UNTESTED}


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [
        ("", UNTESTED),
        ("undecided", UNDECIDED),
        ("holds holds", YES),
        ("holds undecided", UNDECIDED),
        ("holds holds undecided", YES),
        ("holds uninformative", "uninformative"),
        ("holds holds uninformative", YES),
        ("fails uninformative uninformative", UNDECIDED),
        ("fails undecided undecided", UNDECIDED),
        ("fails fails undecided", NO),
        ("holds fails undecided", UNDECIDED),
        ("holds holds fails undecided", PARTLY),
        ("holds fails fails undecided", UNDECIDED),
        ("holds fails", PARTLY),
        ("holds fails fails", NO),
    ],
)
def test_the_rule_from_checks_to_a_verdict(outcomes, expected):
    assert verdict(outcomes.split()) == expected


def test_the_manual_names_every_claim(verdicts, paper_like):
    manual = (Path(__file__).parents[2] / "docs" / "claims.md").read_text(encoding="utf-8")
    for key in verdicts(paper_like("rg", [100], count=3)):
        assert f"`{key.removesuffix('-fast')}`" in manual
