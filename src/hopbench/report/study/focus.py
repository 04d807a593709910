"""The opening of a study of one rule: where it wins, where it loses, by how much, at what cost."""

from collections.abc import Sequence
from itertools import product

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.report.document import Reply, Text
from hopbench.report.study import solution_time
from hopbench.report.study.matchups import (
    RIVALS_IN_FULL,
    Matchup,
    answerless,
    by_rival,
    focus_matchups,
    only_crashed,
)
from hopbench.report.tables import Cell
from hopbench.report.verdicts import badge

_PLACES = {
    "better": "Better on",
    "worse": "Worse on",
    "equivalent": "As good on",
    "inconclusive": "Left open on",
}


def question(analysis: Analysis) -> str:
    return f"Is {wording.name(analysis.focus)} better, and where?"


def _in_a_word(analysis: Analysis, compared: Sequence[Matchup]) -> Cell:
    verdicts = {matchup.pair.verdict for matchup in compared}
    if only_crashed(analysis, analysis.focus):
        verdicts.add("inconclusive")
    if "better" in verdicts:
        return badge("Yes" if verdicts == {"better"} else "In part")
    # A quick run is no merit if it is worse; time to solution has counted that already.
    quicker = "worse" not in verdicts and any(matchup.speed == "better" for matchup in compared)
    if quicker or any(matchup.timed and matchup.sooner == 1 for matchup in compared):
        return Cell("Only in speed", tone="mixed")
    settled = "worse" in verdicts or verdicts == {"equivalent"}
    return badge("No") if settled else Cell("Not shown", tone="muted")


def headline(analysis: Analysis) -> Text:
    rivals, compared = by_rival(analysis), focus_matchups(analysis)
    crashed = only_crashed(analysis, analysis.focus)
    if crashed and not compared:
        return Text("Its runs crashed, which says nothing of its merit.", "lead", "Not compared.")
    if analysis.focus in answerless(analysis):
        return Text("None of its runs gave a valid solution.", "lead", "No.")
    if not compared:
        return Text("No rival has results to set beside its own.", "lead", "Not compared.")
    groups = {f" {wording.name(name)}'s": own for name, own in rivals.items()}
    noun = "scenario"
    if len(groups) > RIVALS_IN_FULL:
        groups, noun = {" a rival's": compared}, "comparison"
    clauses: list[str] = []
    for verdict, (whose, own) in product(("better", "worse"), groups.items()):
        if count := sum(matchup.pair.verdict == verdict for matchup in own):
            share = wording.share_of(count, len(own), noun * (not clauses))
            clauses.append(f"{verdict} than{whose}{f' in {share}' * (len(own) > 1)}")
    timed = [wording.name(name) for name, own in rivals.items() if any(x.timed for x in own)]
    whose = f"one of {wording.listing(timed, 2).replace(' and ', ' or ')}"
    text = f"Its solutions are {wording.listing(clauses)}."
    if not clauses:
        same = all(matchup.pair.verdict == "equivalent" for matchup in compared)
        text = (
            f"Its solutions are {'as good as' if same else 'not shown to differ from'} its rivals'."
        )
    if crashed:
        text += f" On {wording.listing(crashed, 3)} every run crashed."
    # Settings that were chosen for time to solution must be judged on it.
    raced = any(each.aim == "time" for problem in analysis.problems for each in problem.tunings)
    cost = (raced and solution_time.in_words(analysis, alike=True)) or _cost(compared, whose)
    return Text(f"{text} {cost}".strip(), "lead", f"{_in_a_word(analysis, compared).text}.")


def _cost(compared: Sequence[Matchup], whose: str) -> str:
    timed = [matchup for matchup in compared if matchup.timed and matchup.timed.ratio.value > 0]
    if not timed:
        return ""
    times = wording.span(
        (matchup.timed.ratio.value for matchup in timed if matchup.timed), wording.rough
    )
    work = wording.span((matchup.work for matchup in timed), wording.rough)
    lossy = any(abs(matchup.pair.failures.value) > 0 for matchup in timed)
    text = f"A {'valid ' * lossy}run takes {times} times as long as {whose}"
    return text + f", and reads {work} times as many weights" * (work != wording.UNKNOWN) + "."


def answers(analysis: Analysis) -> list[Reply]:
    found, crashed = [], only_crashed(analysis, analysis.focus)
    for name, compared in by_rival(analysis).items():
        rival, sentences = wording.name(name), []
        for verdict, words in _PLACES.items():
            if places := [matchup.where for matchup in compared if matchup.pair.verdict == verdict]:
                everywhere = len(places) == len(compared) + len(crashed) > 1
                sentences.append(
                    f"{words} {'every scenario' if everywhere else wording.listing(places)}."
                )
        sentences.append(_cost(compared, f"{rival}'s") or _times_apart(analysis, compared))
        text = " ".join(sentences)
        found.append(
            Reply(f"Better than {rival}?", _in_a_word(analysis, compared), text, "overview")
        )
    return found


def _times_apart(analysis: Analysis, compared: Sequence[Matchup]) -> str:
    names = compared[0].names
    ours, theirs = (
        wording.span(times, wording.seconds)
        for times in zip(*(matchup.spent("time") for matchup in compared), strict=True)
    )
    text = f"A run takes {ours}, against {theirs}."
    if any(matchup.timed for matchup in compared):
        return text
    if started := [name for name in names if analysis.dynamics[name].origin == "command"]:
        return (
            f"{text} {started[0]}'s time includes starting the program, so no ratio would be fair."
        )
    if all(analysis.dynamics[name].origin == "plugin" for name in names):
        return f"{text} The study has no ratio of their times."
    return f"{text} Only one of them ran compiled, so no ratio would be fair."
