"""Runs made to agree with the paper reproduce its claims, and altered runs do not."""

from pathlib import Path

import pytest

from hopbench.analysis.study import analyse
from hopbench.paper.claims.checks import verdict
from hopbench.paper.judge import judged
from hopbench.paper.model import Replication
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study

TIME = ("fastest", "second", "saving-seq", "saving-c-seq", "widening", "large-effects")
YES, PARTLY, NO, UNTESTED = "reproduced", "partly", "not reproduced", "not tested"
UNDECIDED = "undecided"


@pytest.fixture(scope="module")
def verdicts(analysed):
    def find(runs, **settings):
        found = analysed(runs, **settings)
        return {claim.key: claim.verdict for claim in (*found.claims, *found.fast_claims)}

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
    assert verdicts(faithful[faithful.neurons <= 800]).get("quadratic-fast") is None


@pytest.mark.parametrize(("saved", "outcome"), [(0.868, "fails"), (0.93, "holds")])
def test_over_ninety_per_cent_means_over_ninety(analysed, paper_like, saved, outcome):
    runs = paper_like("bp", [100])
    times = runs.dynamics.map({"seq": 1, "c-seq": 0.5, "sd-ddf": 1 - saved})
    claims = {
        c.key: c for c in analysed(runs.assign(time=times * (1 + runs.run / 1e5))).fast_claims
    }
    assert [check.outcome for check in claims["saving-seq-fast"].checks] == [outcome]


def test_each_engine_has_its_own_verdicts_on_time(analysed, faithful):
    # SEQ quickest, C-SEQ slowest, and hardly any growth.
    level = faithful.dynamics.map({"seq": 1, "sd-ddf": 3, "c-seq": 2}) * (1 + faithful.run / 1000)
    upside_down = faithful.assign(time=level * faithful.neurons**0.3)
    both = faithful.assign(engine="reference").merge(upside_down, how="outer")
    found = analysed(both)
    claims = {claim.key: claim for claim in (*found.claims, *found.fast_claims)}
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


@pytest.mark.parametrize(("shift", "winner"), [(1000, YES), (-1000, NO)])
def test_a_shift_in_energy_is_found(verdicts, faithful, shift, winner):
    found = verdicts(changed(faithful, "sd-ddf", "energy", by=shift))
    assert found["same-energy"] == found["similar-energy"] == NO
    # Tests on five means could never have found it.
    assert found["no-significant-difference"] == "depends"
    assert found["rg-winner"] == winner


@pytest.mark.parametrize(
    ("problem", "small", "large", "leaders"),
    [("bp", 100, 800, ["c-seq"]), ("nq", 64, 900, ["sd-ddf", "seq"]), ("tsp", 64, 900, [])],
)
def test_a_lead_is_judged_only_on_sizes_that_did_not_choose_the_program(
    verdicts, paper_like, problem, small, large, leaders
):
    runs, key = paper_like(problem, [small]), f"{problem}-winner"
    leads = runs.dynamics.isin(leaders)
    ahead = runs.assign(energy=runs.energy - leads)
    assert verdicts(ahead)[key] == "uninformative"
    assert verdicts(ahead.assign(neurons=large))[key] == YES
    behind = leads if leaders else runs.dynamics == "seq"
    assert verdicts(runs.assign(energy=runs.energy + 1000 * behind, neurons=large))[key] == NO


def test_other_sizes_parameters_and_variants_are_no_replication(analysed, paper_like, tmp_path):
    runs = paper_like("rg", [100])
    runs.to_csv(tmp_path / "runs.csv", index=False)
    study = load_study(tmp_path)
    ours = analyse(study, AnalysisConfig(resamples=2))
    assert isinstance(judged(ours, study), Replication)
    problems = [problem.model_copy(update={"paper": ""}) for problem in ours.problems]
    variants = {k: d.model_copy(update={"origin": "variant"}) for k, d in ours.dynamics.items()}
    for other in (
        analysed(runs.assign(neurons=101)),
        analysed(runs.replace("seq", "mine")),
        judged(ours.model_copy(update={"problems": problems}), study),
        judged(ours.model_copy(update={"dynamics": variants}), study),
    ):
        assert not isinstance(other, Replication)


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
    manual = (Path(__file__).parents[3] / "docs" / "claims.md").read_text(encoding="utf-8")
    for key in verdicts(paper_like("rg", [100], count=3)):
        assert f"`{key.removesuffix('-fast').removesuffix('-reference')}`" in manual
