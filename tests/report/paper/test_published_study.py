"""The published study, tampered with or set against tables whose truth is known."""

import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hopbench import problems
from hopbench.analysis.study import analyse
from hopbench.paper import published
from hopbench.paper.controls import random_answers
from hopbench.paper.entries import entries
from hopbench.paper.judge import judged
from hopbench.paper.programs import AS_PRINTED, BEST_FIT, INTERPRETATIONS, TIMED
from hopbench.paper.ranking import close_to_best, rank_interpretations
from hopbench.paper.report.outline import outline
from hopbench.paper.scenarios import shared_scenarios
from hopbench.report import document
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.store import load_study
from hopbench.study.stored.confirm_table import CONFIRM_KEY, MEANS

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def whole():
    return load_study(ROOT / "results" / "published")


@pytest.fixture(scope="module")
def study(whole):
    return replace(whole, runs=whole.runs.query("engine == 'fast'"))


@pytest.fixture(scope="module")
def analysis(whole):
    return analyse(whole, AnalysisConfig(resamples=2))


@pytest.fixture(scope="module")
def replication(analysis, whole):
    return judged(analysis, whole)


def on_table(replication, problem):
    claims = [c for c in replication.claims if c.topic == "tables" and c.key.startswith(problem)]
    return {claim.key: {claim.verdict, *claim.elsewhere.values()} for claim in claims}


def article(replication):
    return outline(replication).pages["index"]()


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


def test_a_slightly_worse_rule_does_not_reproduce_the_random_networks(study, analysis, replication):
    def worsened(table, column):
        return table.assign(
            **{column: table[column].mask(table.problem == "rg", table[column] * 0.975)}
        )

    assert replication.claim("rg-energy").verdict == "reproduced"
    runs, table = worsened(study.runs, "energy"), worsened(study.confirm, "mean_energy")
    for confirm in (table, study.confirm, None):
        found = judged(analysis, replace(study, runs=runs, confirm=confirm))
        assert "reproduced" not in on_table(found, "rg")["rg-energy"]


def test_no_check_counts_that_its_control_passes(replication):
    checks = [check for claim in replication.claims for check in claim.checks]
    assert all(check.controls for check in checks)
    assert not any(any(c.controls.values()) for c in checks if c.outcome == "holds")
    assert all(claim.section and claim.detectable for claim in replication.claims)
    assert on_table(replication, "tsp")["tsp-energy"] == {"uninformative"}


def test_the_entries_that_chose_the_program_do_not_test_it(replication):
    claims = [claim for claim in replication.claims if claim.topic == "tables"]
    judging = {check.case for claim in claims for check in claim.checks}
    assert {"BP 800, C-SEQ", "RG 400, C-SEQ"} <= judging
    assert not {"BP 400, C-SEQ", "NQ 64, SD-DDF", "RG 400, SD-DDF"} & judging
    assert [check.case for check in replication.claim("nq-winner").checks] == [
        f"NQ {size}, {leader}'s lead over C-SEQ"
        for size in (900, 1600)
        for leader in ("SD-DDF", "SEQ")
    ]


def test_the_reference_engines_energies_cannot_be_wrong_unnoticed(whole, analysis, replication):
    assert replication.cautions == []
    runs = whole.runs
    altered = (runs.engine == "reference") & (runs.problem == "rg")
    runs = runs.assign(energy=runs.energy.mask(altered, runs.energy * 0.975))
    found = judged(analysis, replace(whole, runs=runs))
    assert "reproduced" not in on_table(found, "rg")["rg-energy"]
    assert "energies differ" in document.markdown("", article(found).sections[:1])


def test_every_rule_that_fits_about_as_well_was_timed(replication):
    close = {fit.program for fit in close_to_best(replication.fits)}
    assert replication.program == BEST_FIT and AS_PRINTED not in close
    assert {replace(program, one_graph=True) for program in close} <= set(TIMED)


def test_another_interpretations_verdict_on_time_follows_its_measured_times(whole, analysis):
    table = whole.confirm
    printed = table.dynamics.str.fullmatch("sd-ddf/keep/changes(/one-graph)?")
    slowed = table.assign(mean_time=table.mean_time.mask(printed, 1000 * table.mean_time))
    fastest = judged(analysis, replace(whole, confirm=slowed)).claim("fastest-reference")
    assert fastest.elsewhere["the filter as printed"] == "not reproduced"
    untimed = judged(analysis, replace(whole, confirm=table.assign(mean_time=np.nan)))
    assert untimed.claim("fastest-reference").elsewhere == {}
    assert untimed.claim("fastest-reference").verdict == fastest.verdict


def test_the_article_is_short_and_gives_one_speed_up(replication):
    page = article(replication)
    prose = re.sub(r"(?m)^[|<!].*", "", document.markdown(page.title, page.sections))
    assert 1000 < len(prose.split()) <= 2500
    assert not re.search(r"\b0 neurons", prose)
    (check,) = (
        c
        for c in replication.claim("fastest-reference").checks
        if c.case == "BP 100, SD-DDF vs C-SEQ"
    )
    speed_up = check.ours.split()[0]
    brief = next(x for s in page.sections for x in document.tables_in(s) if x.label == "Table 2.")
    assert next(row for row in brief.rows if row[0].text.startswith("time"))[-2].text == speed_up
    full = outline(replication).tables["bp.table-2"]()
    variation = next(row for row in full.rows if row[1].text == "time (mean)")[-1].value
    assert 1 / (1 + variation) == pytest.approx(float(speed_up[:-1]), abs=0.006)


def test_the_readme_has_the_published_findings(replication):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert (
        runpy.run_path(str(ROOT / "scripts/take-snapshot"))["renewed"](readme, replication)
        == readme
    )


def simulated_tables(rows, truth, rng):
    """Each mean is that of five instances under one program, as the paper's would be."""
    values, five = {}, {}
    for problem, neurons, dynamics in sorted({key[:3] for key in published._tables()}):
        label = truth.label(problem, dynamics)
        own = label == BEST_FIT.label(problem, dynamics)
        pool = rows[problem, neurons, dynamics if own else label]
        drawn = pool.iloc[five.setdefault((problem, neurons), rng.choice(len(pool), 5, False))]
        count = values[problem, neurons, dynamics, "valid", "count"] = drawn.valid_runs.sum()
        for metric, column in MEANS.items():
            mean = np.nansum(drawn[column].to_numpy() * drawn.valid_runs.to_numpy()) / count
            values[problem, neurons, dynamics, metric, "mean"] = mean
    return values


@pytest.mark.parametrize(
    "name", ["the best fit", "the filter as printed", "a C-SEQ that waits for zero fields"]
)
def test_the_true_program_is_found_and_passes_the_tables(study, analysis, name, monkeypatch):
    # Odd instances, beyond the study's own five, make the tables. The method never sees them.
    unseen = (study.confirm.instance % 2 == 1) & (study.confirm.instance > 5)
    rows = dict(list(study.confirm[unseen].groupby(["problem", "neurons", "dynamics"])))
    seen = replace(study, confirm=study.confirm[~unseen])
    means = entries(shared_scenarios(analysis, seen, BEST_FIT), 0.05)
    truth, rng, trials = INTERPRETATIONS[name], np.random.default_rng(0), []
    for values in [simulated_tables(rows, truth, rng) for _ in range(20)]:
        monkeypatch.setattr(published, "_tables", lambda values=values: values)
        fits = rank_interpretations(means)
        true = next(fit for fit in fits if fit.program == truth)
        best_stays = any(
            fit.program == BEST_FIT for fit in fits if fit.squares < 1.25 * fits[0].squares
        )
        passes = not true.small.missed + true.large.missed
        trials.append(
            (passes, true.squares < 1.25 * fits[0].squares, best_stays == (truth == BEST_FIT))
        )
        assert 50 < true.squares < 200  # about one for each of 106 entries
    assert np.mean(trials, axis=0).min() >= 0.8
