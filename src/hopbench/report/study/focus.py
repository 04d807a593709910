"""The opening of a study of one rule: where it wins, where it loses, by how much, at what cost."""

from collections.abc import Sequence
from itertools import product

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.report.document import Reply, Text
from hopbench.report.study import solution_time
from hopbench.report.study.matchups import (
    RIVALS_IN_FULL,
    Bout,
    answerless,
    bouts,
    by_rival,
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


def _in_a_word(analysis: Analysis, fought: Sequence[Bout]) -> Cell:
    verdicts = {bout.quality.verdict for bout in fought}
    if only_crashed(analysis, analysis.focus):
        verdicts.add("inconclusive")
    if "better" in verdicts:
        return badge("Yes" if verdicts == {"better"} else "In part")
    # A quick run is no merit if it is worse; time to solution has counted that already.
    quicker = "worse" not in verdicts and any(bout.speed == "better" for bout in fought)
    if quicker or any(bout.timed and bout.sooner == 1 for bout in fought):
        return Cell("Only in speed", tone="mixed")
    settled = "worse" in verdicts or verdicts == {"equivalent"}
    return badge("No") if settled else Cell("Not shown", tone="muted")


def headline(analysis: Analysis) -> Text:
    rivals, fought = by_rival(analysis), bouts(analysis)
    crashed = only_crashed(analysis, analysis.focus)
    if crashed and not fought:
        return Text("Its runs crashed, which says nothing of its merit.", "lead", "Not compared.")
    if analysis.focus in answerless(analysis):
        return Text("None of its runs gave a valid solution.", "lead", "No.")
    if not fought:
        return Text("No rival has results to set beside its own.", "lead", "Not compared.")
    groups = {f" {wording.name(name)}'s": own for name, own in rivals.items()}
    noun = "scenario"
    if len(groups) > RIVALS_IN_FULL:
        groups, noun = {" a rival's": fought}, "comparison"
    clauses: list[str] = []
    for verdict, (whose, own) in product(("better", "worse"), groups.items()):
        if count := sum(bout.quality.verdict == verdict for bout in own):
            share = wording.share_of(count, len(own), noun * (not clauses))
            clauses.append(f"{verdict} than{whose}{f' in {share}' * (len(own) > 1)}")
    timed = [wording.name(name) for name, own in rivals.items() if any(x.timed for x in own)]
    whose = f"one of {wording.listing(timed, 2).replace(' and ', ' or ')}"
    text = f"Its solutions are {wording.listing(clauses)}."
    if not clauses:
        same = all(bout.quality.verdict == "equivalent" for bout in fought)
        text = (
            f"Its solutions are {'as good as' if same else 'not shown to differ from'} its rivals'."
        )
    if crashed:
        text += f" On {wording.listing(crashed, 3)} every run crashed."
    # Settings that were chosen for time to solution must be judged on it.
    raced = any(each.aim == "time" for problem in analysis.problems for each in problem.tunings)
    cost = (raced and solution_time.in_words(analysis, alike=True)) or _cost(fought, whose)
    return Text(f"{text} {cost}".strip(), "lead", f"{_in_a_word(analysis, fought).text}.")


def _cost(fought: Sequence[Bout], whose: str) -> str:
    timed = [bout for bout in fought if bout.timed and bout.timed.ratio.value > 0]
    if not timed:
        return ""
    times = wording.span((bout.timed.ratio.value for bout in timed if bout.timed), wording.rough)
    work = wording.span((bout.work for bout in timed), wording.rough)
    lossy = any(abs(bout.quality.failures.value) > 0 for bout in timed)
    text = f"A {'valid ' * lossy}run takes {times} times as long as {whose}"
    return text + f", and reads {work} times as many weights" * (work != wording.UNKNOWN) + "."


def answers(analysis: Analysis) -> list[Reply]:
    found, crashed = [], only_crashed(analysis, analysis.focus)
    for name, fought in by_rival(analysis).items():
        rival, sentences = wording.name(name), []
        for verdict, words in _PLACES.items():
            if places := [bout.where for bout in fought if bout.quality.verdict == verdict]:
                everywhere = len(places) == len(fought) + len(crashed) > 1
                sentences.append(
                    f"{words} {'every scenario' if everywhere else wording.listing(places)}."
                )
        sentences.append(_cost(fought, f"{rival}'s") or _times_apart(analysis, fought))
        text = " ".join(sentences)
        found.append(Reply(f"Better than {rival}?", _in_a_word(analysis, fought), text, "overview"))
    return found


def _times_apart(analysis: Analysis, fought: Sequence[Bout]) -> str:
    names = fought[0].names
    ours, theirs = (
        wording.span(times, wording.seconds)
        for times in zip(*(bout.spent("time") for bout in fought), strict=True)
    )
    text = f"A run takes {ours}, against {theirs}."
    if any(bout.timed for bout in fought):
        return text
    if started := [name for name in names if analysis.dynamics[name].origin == "command"]:
        return (
            f"{text} {started[0]}'s time includes starting the program, so no ratio would be fair."
        )
    if all(analysis.dynamics[name].origin == "plugin" for name in names):
        return f"{text} The study has no ratio of their times."
    return f"{text} Only one of them ran compiled, so no ratio would be fair."
