"""The published study, tampered with or set against tables whose truth is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hopbench import problems, solve
from hopbench.analysis.study import analyse
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.confirm import random_answers
from hopbench.paper.entries import entries
from hopbench.paper.judge import judged, sampled_scenarios
from hopbench.paper.model import Claim, Readings
from hopbench.paper.multiverse import Question, across
from hopbench.paper.programs import BY_KEY, DEFAULT
from hopbench.paper.ranking import made_the_choice, weigh_readings
from hopbench.report import document
from hopbench.report.study import contents
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study
from hopbench.study.stored.confirm_table import CONFIRM_KEY, MEANS

PUBLISHED = Path(__file__).parents[2] / "results" / "published"
DEPENDS = "depends on the reading"


@pytest.fixture(scope="module")
def study():
    whole = load_study(PUBLISHED)
    return replace(whole, runs=whole.runs.query("engine == 'fast'"), timings=whole.timings[:0])


@pytest.fixture(scope="module")
def analysis(study):
    return analyse(study, AnalysisConfig(resamples=2))


def on_table(analysis, problem):
    claims = [c for c in analysis.claims if c.topic == "tables" and c.key.startswith(problem)]
    return {claim.key: {claim.verdict, *claim.under} for claim in claims}


def drawn_at_random(study, problem):
    """Every dynamics returns the answers of the random control, in both tables."""
    runs = study.runs.copy()
    jobs = runs[runs.problem == problem].groupby(["size", "instance", "seed"])
    for (size, instance, seed), rows in jobs:
        made = problems.generate(problem, size, instance)
        states = random_answers(problem, made.network.size, 30, seed)
        drawn = pd.DataFrame(map(made.score, states)).assign(energy=made.network.energy(states))
        for column in drawn:
            runs.loc[rows.index, column] = drawn[column].to_numpy()[rows.run]
    table = study.confirm
    # The worse rule stays as it was run, so it is the random control that must catch this.
    here = (table.problem == problem) & ~table.dynamics.str.endswith("/worse")
    control = table[here & (table.dynamics == "random")].drop(columns="dynamics")
    replaced = table.loc[here, list(CONFIRM_KEY)].merge(control)
    return replace(study, runs=runs, confirm=pd.concat([table[~here], replaced]))


@pytest.mark.parametrize("problem", ["nq", "tsp"])
def test_random_answers_reproduce_no_table(study, analysis, problem, caplog):
    tampered = drawn_at_random(study, problem)
    for confirm in (tampered.confirm, study.confirm, None):
        caplog.clear()
        found = on_table(judged(analysis, replace(tampered, confirm=confirm)), problem)
        assert len(found) >= 2 and not any("reproduced" in each for each in found.values())
        assert ("does not continue" in caplog.text) == (confirm is study.confirm)


def test_a_slightly_worse_rule_does_not_reproduce_the_random_networks(study, analysis):
    def worsened(table, column):
        return table.assign(
            **{column: table[column].mask(table.problem == "rg", table[column] * 0.975)}
        )

    assert on_table(analysis, "rg")["rg-energy"] >= {"reproduced"}
    runs, table = worsened(study.runs, "energy"), worsened(study.confirm, "mean_energy")
    for confirm in (table, study.confirm, None):
        found = judged(analysis, replace(study, runs=runs, confirm=confirm))
        assert "reproduced" not in on_table(found, "rg")["rg-energy"]


def test_no_check_counts_that_its_control_passes(analysis):
    checks = [check for claim in analysis.claims for check in claim.checks]
    assert all(check.controls for check in checks)
    assert not any(any(c.controls.values()) for c in checks if c.outcome == "holds")
    tested = [claim for claim in analysis.claims if claim.checks]
    assert all(claim.section and claim.detectable for claim in tested)
    assert on_table(analysis, "tsp")["tsp-energy"] == {"uninformative"}


def test_the_entries_that_chose_a_reading_do_not_test_it(study, analysis):
    assert "c-seq" in analysis.readings.chosen
    means = entries(sampled_scenarios(analysis, study), 0.05)
    spent = {
        e.scenario.title(e.dynamics)
        for e in means
        if made_the_choice(e.scenario, e.dynamics, analysis.readings)
    }
    judging = {check.case for c in analysis.claims if c.topic == "tables" for check in c.checks}
    assert "BP 400, C-SEQ" in spent and not spent & judging
    assert {"BP 800, C-SEQ", "RG 400, C-SEQ"} <= judging
    (leads,) = (claim.checks for claim in analysis.claims if claim.key == "nq-winner")
    assert len(leads) == 3 and all("SD-DDF's lead" in check.case for check in leads)


def test_the_reference_engines_energies_cannot_be_wrong_unnoticed(study, analysis):
    runs = load_study(PUBLISHED).runs
    assert judged(analysis, replace(study, runs=runs)).cautions == []
    altered = (runs.engine == "reference") & (runs.problem == "rg")
    runs = runs.assign(energy=runs.energy.mask(altered, runs.energy * 0.975))
    found = judged(analysis, replace(study, runs=runs))
    assert "reproduced" not in on_table(found, "rg")["rg-energy"]
    assert "energies differ" in document.markdown("", contents.sections(found)[:1])


def test_times_under_another_reading_follow_the_reference_engines_own_steps(study, analysis):
    scenario = next(sampled_scenarios(analysis, study))
    networks = [problems.generate("bp", 100, instance).network for instance in range(10)]
    keep, literal = (
        np.mean([solve(each, "c-seq", engine="reference", ties=ties).steps for each in networks])
        for ties in ("keep", "literal")
    )
    factor = scenario.time_factor("c-seq", {**DEFAULT, "c-seq": "literal"})
    assert factor.low == factor.high == pytest.approx(literal / keep, rel=0.06)
    bounded = scenario.time_factor("sd-ddf", {**DEFAULT, "limit": "picks"})
    assert bounded.low < bounded.value < bounded.high
    assert scenario.time_factor("seq", {**DEFAULT, "c-seq": "literal"}).limits() == (1, 1, 1)


def test_the_report_ends_with_questions_and_tells_of_the_tours(analysis):
    sections = contents.sections(analysis)
    assert sections[-1].title == "Questions to the authors"
    assert BY_KEY["blocks"].question in document.markdown("", sections[-2:])
    assert "at most 9% shorter than random ones" in document.markdown("", sections[:1])


def simulated_tables(rows, truth, rng):
    """Each mean is that of five instances under one reading, as the paper's would be."""
    values, five = {}, {}
    for problem, neurons, dynamics in sorted({key[:3] for key in published._tables()}):
        label = readings.label(problem, dynamics, truth)
        own = label == readings.label(problem, dynamics, DEFAULT)
        pool = rows[problem, neurons, dynamics if own else label]
        drawn = pool.iloc[five.setdefault((problem, neurons), rng.choice(len(pool), 5, False))]
        count = values[problem, neurons, dynamics, "valid", "count"] = drawn.valid_runs.sum()
        for metric, column in MEANS.items():
            mean = np.nansum(drawn[column].to_numpy() * drawn.valid_runs.to_numpy()) / count
            values[problem, neurons, dynamics, metric, "mean"] = mean
    return values


@pytest.mark.parametrize(
    ("changes", "differing"),
    [
        ({}, {"c-seq": "up"}),
        ({"c-seq": "literal", "limit": "picks", "graphs": "one-graph"}, {"c-seq": "keep"}),
        ({"seq": "up", "sd-ddf": "up"}, {"sd-ddf": "keep"}),
    ],
)
def test_the_true_reading_is_kept_and_another_rejected(
    study, analysis, changes, differing, monkeypatch
):
    # Odd instances, beyond the study's own five, make the tables. The method never sees them.
    unseen = (study.confirm.instance % 2 == 1) & (study.confirm.instance > 5)
    rows = dict(list(study.confirm[unseen].groupby(["problem", "neurons", "dynamics"])))
    means = entries(
        sampled_scenarios(analysis, replace(study, confirm=study.confirm[~unseen])), 0.05
    )
    truth, rng, trials = {**DEFAULT, **changes}, np.random.default_rng(0), []
    for values in [simulated_tables(rows, truth, rng) for _ in range(40)]:
        monkeypatch.setattr(published, "_tables", lambda values=values: values)
        in_play = weigh_readings(means, DEFAULT).in_play
        passes = all(e.predicted(e.scenario.run(e.dynamics, truth)).covers for e in means)
        trials.append((passes and truth in in_play, truth | differing not in in_play))
    assert np.mean(trials, axis=0).min() >= 0.9


def test_doubt_about_the_graphs_does_not_bring_back_a_rejected_rule(study, analysis, monkeypatch):
    rows = dict(list(study.confirm.groupby(["problem", "neurons", "dynamics"])))
    values = simulated_tables(rows, DEFAULT, np.random.default_rng(0))
    means = entries(sampled_scenarios(analysis, study), 0.05)
    # One entry that only five graphs can give, and one that only the one graph can.
    for neurons, graphs, other in (
        (100, "five-graphs", "one-graph"),
        (400, "one-graph", "five-graphs"),
    ):
        place = f"BP {neurons}, SEQ"
        entry = next(e for e in means if e.scenario.title(e.dynamics) == place)
        own, rival = (entry.predicted(f"seq/keep/{each}") for each in (graphs, other))
        edges = (own.value + side * 0.99 * own.quantile * own.error for side in (-1, 1))
        values["bp", neurons, "seq", "energy", "mean"] = max(
            edges, key=lambda edge: abs(edge - rival.value)
        )
    monkeypatch.setattr(published, "_tables", lambda: values)
    found = weigh_readings(means, DEFAULT)
    assert all(fit.choosing.missed for fit in found.fits if fit.dynamics == "seq")
    assert {reading["seq"] for reading in found.in_play} == {"keep"}
    assert DEFAULT in found.in_play


def verdict_over_readings(under, not_run=()):
    """`under` gives the verdict under a reading of SD-DDF's tie rule and limit."""
    choices = [BY_KEY[key] for key in ("sd-ddf", "limit") if key not in not_run]
    in_play = list(readings.varied(DEFAULT, choices))
    found = Readings(own=DEFAULT, in_play=in_play, fits=[], unfit=[], chosen=[], not_run=not_run)
    blank = dict.fromkeys(("key", "topic", "statement", "engine", "rule"), "")
    return across(Question(["nq"], lambda r: Claim(**blank, verdict=under(r), checks=[])), found)


def test_a_verdict_that_turns_on_a_choice_names_it():
    claim = verdict_over_readings(lambda r: "reproduced" if r["limit"] == "picks" else "partly")
    assert (claim.verdict, claim.deciding) == (DEPENDS, ["limit"])
    assert "3 of 6 readings. In all of those, the filter's limit counts picks." in claim.dependence
    one = verdict_over_readings(
        lambda r: "reproduced" if (r["sd-ddf"], r["limit"]) == ("up", "picks") else "not reproduced"
    )
    assert (one.verdict, one.deciding) == (DEPENDS, ["sd-ddf", "limit"])


def test_not_reproduced_means_under_no_reading():
    assert verdict_over_readings(lambda _: "not reproduced").verdict == "not reproduced"
    unsure = verdict_over_readings(
        lambda r: "undecided" if r["sd-ddf"] == "up" else "not reproduced"
    )
    unrun = verdict_over_readings(lambda _: "not reproduced", not_run=["sd-ddf"])
    assert unsure.verdict == unrun.verdict == "undecided"
    assert "`confirm`" in unrun.dependence
