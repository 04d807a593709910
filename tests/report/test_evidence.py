"""Checks on data whose truth is planted: they are decided by evidence, and seldom wrongly."""

import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pingouin
import pytest
import scipy.stats

from hopbench.analysis.evidence import gather_evidence
from hopbench.analysis.model import ClaimEvidence, InstanceMean
from hopbench.analysis.paper.bounds import Bound, BoundedClaim

CASE = SimpleNamespace(title=str, label="", evidence=ClaimEvidence())


def bound(values, low=-1, high=1, negligible=0):
    mean = InstanceMean(value=np.mean(values), spread=np.std(values, ddof=1), instances=len(values))
    return Bound(CASE, (), "", mean, str, low, high, negligible)


def judged(bounds):
    return BoundedClaim("key", "energy", "", "", bounds).judge("fast", 0.05)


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
    evidence = gather_evidence(runs, None)
    for ours, values in (
        (evidence.effect("sd-ddf", "seq"), effects),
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
    assert {(claim.verdict, claim.needed) for claim in claims} == {("undecided", None)}


def test_a_few_valid_runs_do_not_show_that_most_are(analysed, make_runs):
    runs = make_runs("tsp", 64, "seq", count=2, instances=3, energy=-19000.0, time=1.0)
    assert {c.key: c.verdict for c in analysed(runs).claims}["tsp-valid"] == "undecided"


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
