"""The opening says what the verdicts say, and no more."""

import numpy as np
import pandas as pd
import pytest

from hopbench.analysis.model import read_analysis
from hopbench.paper.model import Check
from hopbench.paper.report import paper_answers
from hopbench.report import document
from hopbench.report.study import catalogue, contents, findings

OUTCOMES = {"+": "holds", "-": "fails", "?": "undecided", "0": "uninformative"}
CHECKS = {
    "reproduced": "+++",
    "partly": "++-",
    "not reproduced": "--+",
    "undecided": "+??",
    "uninformative": "+00",
    "depends on the reading": "+++",
    "not tested": "",
}


@pytest.fixture(scope="module")
def analysis(reproduction):
    return read_analysis(reproduction / "analysis.json")


def opening(analysis):
    return document.markdown(contents.title(analysis), contents.sections(analysis)[:1])


def judged(claim, verdict, checks=None):
    outcomes = [OUTCOMES[sign] for sign in checks or CHECKS[verdict]]
    made = [Check(case="", paper="", ours="", outcome=each, margin=0) for each in outcomes]
    among = ["reproduced", "partly"] * (verdict == "depends on the reading")
    return claim.model_copy(
        update={
            "verdict": verdict,
            "checks": made,
            "among": among,
            "always_hold": 0,
            "deciding": [],
        }
    )


def with_verdicts(analysis, time, energy, tables, tuned="not reproduced"):
    by_topic = {"time": time, "energy": energy, "tables": tables}
    claims = [
        judged(claim, tuned if claim.key.endswith("-fast") else by_topic[claim.topic])
        for claim in analysis.claims
    ]
    return analysis.model_copy(update={"claims": claims})


@pytest.mark.parametrize(
    ("verdicts", "word"),
    [
        (("reproduced", "reproduced", "reproduced"), "Yes,"),
        (("partly", "partly", "reproduced"), "Largely,"),
        (("not reproduced", "reproduced", "reproduced"), "In part,"),
        (("not reproduced", "not reproduced", "undecided"), "No,"),
        (("reproduced", "undecided", "undecided"), "Undecided."),
        (("not tested", "undecided", "undecided"), "Undecided."),
    ],
)
def test_the_headline_follows_the_verdicts(analysis, verdicts, word):
    assert paper_answers.headline(with_verdicts(analysis, *verdicts)).head.startswith(word)


@pytest.mark.parametrize(
    ("verdict", "checks", "word"),
    [
        ("reproduced", "+++??", "Mostly"),
        ("partly", "++--", "In part"),
        ("undecided", "+-??", "Undecided"),
        ("uninformative", "+00", "Undecided"),
        ("depends on the reading", "+++", "Depends"),
    ],
)
def test_open_or_failed_checks_never_make_a_yes(analysis, verdict, checks, word):
    assert paper_answers.in_a_word([judged(analysis.claims[0], verdict, checks)]) == word


def test_the_fast_engine_is_never_held_against_the_paper(analysis):
    texts = {
        opening(each) + "".join(contents.summary_lines(each))
        for tuned in CHECKS
        if (each := with_verdicts(analysis, *["reproduced"] * 3, tuned))
    }
    (text,) = texts
    assert "not reproduced" not in text
    assert "Our own finding" in text and "1.0 times as fast" in text
    rows = catalogue.tables(analysis)["claims"]().rows
    assert {row[2] for row in rows if "fast" in row[0].text} == {"our own finding"}


def test_the_opening_has_the_papers_own_ratios_and_says_what_it_covers(analysis):
    text = opening(analysis)
    assert "beats SEQ in all 3 scenarios" in text and "(the paper: 9.5 to 32)" in text
    assert "3 of the 20 scenarios" in text and "as far as this study goes" in text
    assert "TSP" not in text


def test_a_study_on_the_fast_engine_alone_does_not_judge_speed(analysed, paper_like):
    text = opening(analysed(paper_like("rg", [100], count=8)))
    assert "Is SD-DDF the fastest? Not tested." in text
    assert "does not settle speed" in text


def test_the_opening_says_where_a_rival_wins(analysed, paper_like):
    runs = paper_like("rg", [100, 200], count=8).assign(engine="reference")
    wins = (runs.dynamics == "seq") & (runs.neurons == 100)
    text = opening(analysed(runs.assign(time=runs.time.mask(wins, runs.time / 1000))))
    assert "beats SEQ in 1 of 2 scenarios" in text and "loses in 1, with 100 neurons" in text


def test_a_study_of_its_own_speaks_of_its_score(analysed, make_runs):
    rng = np.random.default_rng(0)
    cells = []
    for problem in ("light", "heavy"):
        for dynamics, mean in {"sd-ddf": 0.6, "sticky": 0.9, "loose": 0.3}.items():
            recall = rng.normal(mean, 0.01, 40)
            cells.append(
                make_runs(problem, 50, dynamics, 8, 5, recall=recall, energy=-recall, time=1.0)
            )
    analysis = analysed(pd.concat(cells))
    assert contents.title(analysis) == "How do loose and sticky compare with SD-DDF?"
    first = findings.answers(analysis)[0]
    assert first.in_short() == "Which has the highest recall? sticky."
    assert "loose is worse in both scenarios (up to 0.30); sticky is better in both" in first.text
    lines = contents.summary_lines(analysis)
    assert (
        "- Which has the shortest time? No clear leader." in lines and findings.NO_CLAIMS in lines
    )


def test_none_leads_that_loses_wherever_it_meets_a_rival(analysed, make_runs):
    rng = np.random.default_rng(0)
    energies = {"a": {"sd-ddf": 0, "weak": 9}, "b": {"sd-ddf": 0, "weak": 9}}
    energies["c"] = {"sd-ddf": 0, "strong": -9}
    cells = [
        make_runs(problem, 50, dynamics, 8, 5, energy=rng.normal(mean, 1, 40), time=1.0)
        for problem, means in energies.items()
        for dynamics, mean in means.items()
    ]
    first = findings.answers(analysed(pd.concat(cells)))[0]
    assert first.in_short() == "Which has the lowest energy? It depends."
