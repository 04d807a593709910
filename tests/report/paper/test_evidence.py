"""Checks on data whose truth is planted: they are decided by evidence, and seldom wrongly."""

import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pingouin
import pytest
import scipy.stats

from hopbench.paper import published
from hopbench.paper.claims.bounds import Bound
from hopbench.paper.claims.checks import Statement
from hopbench.paper.claims.scheme_claim import chance_to_miss
from hopbench.paper.entries import TableEntry
from hopbench.paper.evidence import InstanceMean, gather_evidence
from hopbench.paper.programs import BEST_FIT
from hopbench.paper.scenarios import SharedScenario
from hopbench.stats import paper_scheme


def bound(values, low=-1, high=1, negligible=0):
    return Bound("", 64, 0, InstanceMean.of(np.array(values)), low, high, negligible)


def judged(bounds):
    checks = [each.check(0.05 / len(bounds)) for each in bounds]
    return Statement("key", "energy", "", "", "").judged(checks, "")


@pytest.fixture(scope="module")
def planted(make_runs):
    """RG 100, with each dynamics' energy shifted by so many within-instance deviations."""

    def build(shifts, instances, count=30):
        rng = np.random.default_rng(2)
        level = np.repeat(rng.normal(-463, 8, instances), count)
        cells = [
            make_runs("rg", 100, dynamics, count, instances, time=1.0).assign(
                energy=level + 25 * rng.normal(shift, 1, len(level))
            )
            for dynamics, shift in zip(("seq", "c-seq", "sd-ddf"), shifts, strict=True)
        ]
        return pd.concat(cells, ignore_index=True)

    return build


def test_effects_and_intervals_agree_with_the_libraries(planted):
    runs = planted([0, 0, 0.4], 6, count=9)
    runs = runs.assign(valid=np.random.default_rng(0).random(len(runs)) < 0.8)
    energies = runs[runs.valid].groupby(["dynamics", "instance"]).energy.apply(list)
    effects = [
        pingouin.compute_effsize(x, y, eftype="hedges")
        for x, y in zip(energies["sd-ddf"], energies["seq"], strict=True)
    ]
    evidence = gather_evidence(runs, None, "rg", BEST_FIT)
    for ours, values in (
        (evidence.effect("sd-ddf/changes", "seq"), effects),
        (evidence.mean("seq", "energy"), energies["seq"].map(np.mean)),
    ):
        expected = scipy.stats.ttest_1samp(values, 0).confidence_interval(0.99)
        assert (ours.interval(0.01).low, ours.interval(0.01).high) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("shifts", "instances", "winner", "same"),
    [
        ([0, 0, 0], 5, "undecided", "undecided"),
        ([0, 0, 0], 120, "not reproduced", "reproduced"),
        ([0, 0, 0.25], 3, "undecided", "undecided"),
        ([0, 0, 0.25], 120, "reproduced", "reproduced"),
        ([0, 0.8, 0.8], 120, "partly", "partly"),
        ([0, 0, -0.8], 120, "not reproduced", "not reproduced"),
    ],
)
def test_a_lead_or_its_absence_needs_evidence(analysed, planted, shifts, instances, winner, same):
    runs = planted(shifts, instances, count=8 if instances < 10 else 30)
    claims = {claim.key: claim for claim in analysed(runs, resamples=2).claims}
    assert (claims["rg-winner"].verdict, claims["same-energy"].verdict) == (winner, same)


def test_one_instance_decides_nothing_of_the_problem(analysed, planted):
    claims = [c for c in analysed(planted([0, 0, 0], 1)).claims if c.topic != "time" and c.checks]
    assert {claim.verdict for claim in claims} == {"undecided"}
    assert not any(claim.needed for claim in claims)


def test_a_few_valid_runs_do_not_show_the_papers_share(analysed, make_runs):
    runs = make_runs("tsp", 900, "c-seq", count=2, instances=3, energy=-1.3e6, time=1.0)
    claim = analysed(pd.concat([runs, runs.assign(dynamics="sd-ddf")])).claim("tsp-valid")
    assert (len(claim.checks), claim.verdict) == (2, "uninformative")


def test_the_worse_rule_is_worse_by_the_expected_maximum_of_three(planted):
    evidence = gather_evidence(planted([0, 0, 0], 300), None, "rg", BEST_FIT)
    gap = evidence.mean("seq/worse", "energy").value - evidence.mean("seq", "energy").value
    assert gap / 25 == pytest.approx(1.5 / math.sqrt(math.pi), abs=0.02)


@pytest.mark.parametrize(("kept", "shift", "covered"), [(150, 0, 0.9), (75, 0, 0.9), (150, 30, 0)])
def test_a_mean_of_five_instances_is_predicted_as_often_as_promised(
    planted, monkeypatch, kept, shift, covered
):
    evidence = gather_evidence(planted([0, 0, 0], 400), None, "rg", BEST_FIT)
    entry = TableEntry(
        SharedScenario(SimpleNamespace(paper="rg"), 100, [], evidence, None), "seq", "energy", 0.1
    )
    rng = np.random.default_rng(0)
    means = rng.normal(-463 + shift, 8, (2000, 5)) + rng.normal(
        0, 25 / (kept / 5) ** 0.5, (2000, 5)
    )
    hits = []
    for mean in means.mean(axis=1):
        monkeypatch.setattr(published, "value", lambda *key, m=mean: kept if "count" in key else m)
        hits.append(entry.predicted("seq").covers)
    # With fewer runs than ours, the interval errs on the wide side.
    assert covered - 0.03 <= np.mean(hits) <= covered + (0.03 if kept == 150 else 0.09)


@pytest.mark.parametrize("effect", [0, 0.3, 0.6])
def test_the_papers_scheme_misses_a_difference_as_often_as_we_reckon(planted, effect):
    runs = planted([0, 0, effect], 300).rename(columns={"dynamics": "algorithm", "energy": "value"})
    schemes = [paper_scheme(five) for _, five in runs.groupby(runs.instance // 5)]
    missed = np.mean(
        [s.omnibus.p > 0.05 or not any(p.significant for p in s.pairs) for s in schemes]
    )
    least = chance_to_miss(effect) ** 2 * chance_to_miss(0)
    most = chance_to_miss(effect * 25 / math.hypot(25, 8))
    noise = 2.5 * math.sqrt(most * (1 - most) / len(schemes))
    assert least - noise <= missed <= most + noise


@pytest.mark.parametrize(
    ("draw", "instances"), [("standard_normal", 3), ("standard_exponential", 100)]
)
def test_truth_on_the_threshold_seldom_decides_any_check(draw, instances):
    shape = (300, 6, instances)
    noise = getattr(np.random.default_rng(0), draw)(shape) - (draw == "standard_exponential")
    claims = [judged([bound(1 + values / 10) for values in study]) for study in noise]
    wrong = [any(check.outcome != "undecided" for check in claim.checks) for claim in claims]
    # Skew costs a little, even on many instances.
    assert 0.02 < np.mean(wrong) < (0.08 if draw == "standard_normal" else 0.12)


@pytest.mark.parametrize(
    ("truth", "options", "outcome"),
    [
        (0.7, {}, "holds"),
        (-1.3, {}, "fails"),
        (0.4, {"low": 0, "high": math.inf, "negligible": 0.3}, "holds"),
        (0.0, {"low": 0, "high": math.inf, "negligible": 0.3}, "fails"),
    ],
)
def test_the_instances_said_to_be_needed_settle_four_times_in_five(truth, options, outcome):
    first = judged([bound(truth + np.array([-1, 0, 1]), **options)])
    assert first.verdict == "undecided"
    studies = np.random.default_rng(0).normal(truth, 1, (400, first.needed))
    found = Counter(bound(values, **options).check(0.05).outcome for values in studies)
    assert found[outcome] / 400 == pytest.approx(0.8, abs=0.06)


def test_a_claim_needs_only_the_checks_that_give_it_a_verdict():
    claim = judged([bound(truth + np.array([-1, 0, 1])) for truth in (0.5, 0.8, 0.99)])
    easy, middle, hard = (check.needed for check in claim.checks)
    assert easy < middle == claim.needed < hard
