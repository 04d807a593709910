"""The article's summary says what the verdicts say, and no more."""

import pytest

from hopbench.paper.model import Check
from hopbench.paper.report import answers
from hopbench.paper.report.outline import outline
from hopbench.report import document
from hopbench.stages import parse_analysis

OUTCOMES = {"+": "holds", "-": "fails", "?": "undecided", "0": "uninformative"}
CHECKS = {
    "reproduced": "+++",
    "partly": "++-",
    "not reproduced": "--+",
    "undecided": "+??",
    "uninformative": "+00",
    "not tested": "",
}


@pytest.fixture(scope="module")
def analysis(reproduction):
    return parse_analysis((reproduction / "analysis.json").read_text("utf-8"), "")


def opening(analysis):
    return document.markdown("", outline(analysis).pages["index"]().sections[:1])


def judged(claim, verdict, checks=None):
    outcomes = [OUTCOMES[sign] for sign in checks or CHECKS[verdict]]
    made = [Check(case="", paper="", ours="", outcome=each, margin=0) for each in outcomes]
    return claim.model_copy(update={"verdict": verdict, "checks": made})


def with_verdicts(analysis, time, energy, tables, tuned="not reproduced"):
    by_topic = {"time": time, "energy": energy, "tables": tables}
    claims = [judged(claim, by_topic[claim.topic]) for claim in analysis.claims]
    fast = [judged(claim, tuned) for claim in analysis.fast_claims]
    return analysis.model_copy(update={"claims": claims, "fast_claims": fast})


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
    assert answers.headline(with_verdicts(analysis, *verdicts)).startswith(word)


@pytest.mark.parametrize(
    ("verdict", "checks", "word"),
    [
        ("reproduced", "+++??", "Mostly"),
        ("partly", "++--", "In part"),
        ("undecided", "+-??", "Undecided"),
        ("uninformative", "+00", "Undecided"),
    ],
)
def test_open_or_failed_checks_never_make_a_yes(analysis, verdict, checks, word):
    assert answers.in_a_word([judged(analysis.claims[0], verdict, checks)]) == word


def test_the_fast_engine_is_never_held_against_the_paper(analysis):
    texts = {
        opening(each) + "".join(answers.summary_lines(each))
        for tuned in CHECKS
        if (each := with_verdicts(analysis, *["reproduced"] * 3, tuned))
    }
    (text,) = texts
    assert "not reproduced" not in text
    assert "1.0 times as fast" in text
    rows = outline(analysis).tables["claims"]().rows
    assert {row[2] for row in rows if "fast" in row[0].text} == {"our own finding"}


def test_the_opening_has_the_papers_own_ratios_and_names_another_program(analysis):
    text = opening(analysis)
    assert "9.5 to 32 times as fast as SEQ (the paper: 9.5 to 32)" in text
    assert "did not run the program that fits" in text


def test_a_study_on_the_fast_engine_alone_does_not_judge_speed(analysed, paper_like):
    assert "Is SD-DDF faster? Not tested." in opening(analysed(paper_like("rg", [100], count=8)))


def test_the_opening_says_where_a_rival_wins(analysed, paper_like):
    runs = paper_like("rg", [100, 200], count=8).assign(engine="reference")
    wins = (runs.dynamics == "seq") & (runs.neurons == 100)
    text = opening(analysed(runs.assign(time=runs.time.mask(wins, runs.time / 1000))))
    assert "In 1 of 4 comparisons, with 100 neurons, it is not clearly the faster" in text
