"""Does the paper hold? Each word of the answer follows from verdicts: see docs/report.md."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim
from hopbench.analysis.paper import published
from hopbench.report.document import Reply, Text
from hopbench.report.study import lookups
from hopbench.report.study.claim_tables import tally
from hopbench.report.study.lookups import PROPOSED, Matchup
from hopbench.report.tables import Cell
from hopbench.report.verdicts import badge

QUESTION = "Does the paper hold?"
_ON_QUALITY = ("same-energy", "no-significant-difference")
_OPEN = ("Undecided", "Not tested")
_RULES = {
    "seq": "SEQ picks any neuron",
    "c-seq": "C-SEQ picks among those that would change",
}
_SUBJECTS = {
    "speed": "speed",
    "quality": "the quality of solutions",
    "numbers": "the published results",
}
_CLAUSES = {
    "speed": {
        "Yes": "SD-DDF is the fastest",
        "Mostly": "SD-DDF is mostly the fastest",
        "In part": "SD-DDF is at times the fastest",
        "No": "SD-DDF is not the fastest",
    },
    "quality": {
        "Yes": "the rules' solutions are equally good",
        "Mostly": "the rules' solutions are nearly equally good",
        "In part": "the rules' solutions often differ in quality",
        "No": "the rules' solutions differ in quality",
    },
    "numbers": {
        "Yes": "the published results come out again",
        "Mostly": "most published results come out again",
        "In part": "some published results come out again",
        "No": "the published results do not come out again",
    },
}


def in_a_word(claims: Iterable[Claim]) -> str:
    """What the verdicts on these claims add up to."""
    tested = [claim for claim in claims if claim.verdict != "not tested"]
    verdicts = Counter(claim.verdict for claim in tested)
    outcomes = Counter(check.outcome for claim in tested for check in claim.checks)
    if not tested:
        return "Not tested"
    if outcomes["holds"] == outcomes.total():
        return "Yes"
    if verdicts["not reproduced"] == len(tested):
        return "No"
    if 2 * outcomes["holds"] > outcomes.total() and outcomes["holds"] >= 2 * outcomes["fails"]:
        return "Mostly"
    return "Undecided" if 2 * verdicts["undecided"] >= len(tested) else "In part"


def _claims(analysis: Analysis) -> dict[str, list[Claim]]:
    """The claims on which each question rests."""
    tested = lookups.tested_claims(analysis)
    return {
        "speed": [claim for claim in tested if claim.key == "fastest-reference"],
        "quality": [claim for claim in tested if claim.key in _ON_QUALITY],
        "numbers": [claim for claim in tested if claim.topic == "tables"],
    }


def headline(analysis: Analysis) -> Text:
    words = {topic: in_a_word(claims) for topic, claims in _claims(analysis).items()}
    said = {topic: word for topic, word in words.items() if word not in _OPEN}
    sentences = []
    if found := wording.listing(_CLAUSES[topic][word] for topic, word in said.items()):
        sentences.append(f"{found[0].upper()}{found[1:]}.")
    if rest := wording.listing(_SUBJECTS[topic] for topic in words if topic not in said):
        sentences.append(f"This study does not settle {rest}.")
    return Text(" ".join(sentences), "lead", _overall(analysis, list(said.values())))


def _overall(analysis: Analysis, words: Sequence[str]) -> str:
    """`words` answer those of the three questions that have an answer."""
    if len(words) < 2:
        return "Undecided."
    if all(claim.verdict == "reproduced" for claim in lookups.tested_claims(analysis)):
        word = "Yes"
    elif set(words) <= {"Yes", "Mostly"}:
        word = "Largely"
    else:
        word = "No" if set(words) == {"No"} else "In part"
    ran, theirs = _coverage(analysis)
    whole = len(words) == len(_CLAUSES) and ran == theirs
    return f"{word}." if whole else f"{word}, as far as this study goes."


def _coverage(analysis: Analysis) -> tuple[int, int]:
    theirs = {(problem, n) for problem in published.PROBLEMS for n in published.sizes(problem)}
    ours = {(problem.paper, n) for problem in analysis.problems for n in problem.sizes()}
    return len(ours & theirs), len(theirs)


def background(analysis: Analysis) -> Text:
    ran, theirs = _coverage(analysis)
    cases = f"all {theirs}" if ran == theirs else f"{ran} of the {theirs}"
    return Text(
        f"{published.CITATION} proposes SD-DDF (synchronous dynamics with a discrete "
        "differential filter), a rule that updates many neurons of a Hopfield network at once,"
        " and compares it with two that update one at a time: "
        f"{wording.listing(_RULES.values())}. We ran {cases} cases (a problem at one size) again, "
        "on new instances and with our own code.",
        "quiet",
    )


def count_of_claims(analysis: Analysis) -> str:
    tested = lookups.tested_claims(analysis)
    return f"Of the paper's claims, this study tests {len(tested)}: {tally(tested)}."


def answers(analysis: Analysis) -> list[Reply]:
    claims = _claims(analysis)
    speed, quality, numbers = (badge(in_a_word(each)) for each in claims.values())
    found = [
        Reply("Is SD-DDF the fastest?", speed, _speed(analysis), "claims"),
        Reply("Are its solutions as good?", quality, _quality(analysis), "claims"),
        Reply("Do the published results come out again?", numbers, _numbers(analysis), "beside"),
    ]
    if tuned := _tuned(analysis):
        ours = Cell("Our own finding", tone="plain")
        found.append(Reply("And in tuned code?", ours, _tuned_finding(tuned), "tuned"))
    return found


def _speed(analysis: Analysis) -> str:
    records = [
        _speed_against(timed)
        for rival in lookups.rivals(analysis)
        if (timed := _known(lookups.duels(analysis, "reference", "time", rival, PROPOSED)))
    ]
    plain = "The paper's times fit plain code, which recomputes every neuron's input at each step."
    if not records:
        return f"{plain} To compare with them, a study needs times from the reference engine."
    return f"{plain} In such code, SD-DDF {' It '.join(records)}"


def _known(timed: Iterable[Matchup]) -> list[Matchup]:
    return [duel for duel in timed if math.isfinite(duel.ratio.value)]


def _times(ratios: Iterable[float]) -> str:
    return wording.span(ratios, wording.rough)


def _speed_against(timed: Sequence[Matchup]) -> str:
    """`timed` sets one rival against SD-DDF, so a rival that is worse is a win."""
    rival = wording.name(timed[0].pair.a)
    wins = [duel for duel in timed if duel.pair.verdict == "worse"]
    losses = [duel for duel in timed if duel.pair.verdict == "better"]
    text = f"beats {rival} in {wording.share_of(len(wins), len(timed), 'case')}"
    if wins:
        text += f", by a factor of {_times(duel.ratio.value for duel in wins)}"
        theirs = _times(duel.published_ratio for duel in wins)
        text += f" (the paper: {theirs})" * (theirs != wording.UNKNOWN)
    if losses:
        largest = max(duel.scenario.neurons for duel in losses)
        small = largest < max((duel.scenario.neurons for duel in wins), default=0)
        sizes = wording.span((duel.scenario.neurons for duel in losses), str)
        text += f", and loses in {len(losses)}" + f", with {sizes} neurons" * small
    if rest := len(timed) - len(wins) - len(losses):
        text += f"; {rest} {'is' if rest == 1 else 'are'} too close to call"
    return f"{text}."


def _checks(analysis: Analysis, key: str) -> list[Check]:
    return [check for claim in analysis.claims if claim.key == key for check in claim.checks]


def _on(analysis: Analysis, labels: Collection[str]) -> str:
    return ", ".join(p.title for p in analysis.problems if p.label in labels)


def _quality(analysis: Analysis) -> str:
    text = "Lower energy is better."
    gaps = [abs(c.value) for c in _checks(analysis, "similar-energy") if not math.isnan(c.value)]
    if gaps:
        text += f" The rules' mean energies lie within {wording.percent(max(gaps))} of each other."
    if sides := _real_differences(analysis):
        return f"{text} But the tie that the paper reports is not exact: SD-DDF is {sides}."
    scheme = _checks(analysis, "no-significant-difference")
    if differing := sum(check.outcome == "fails" for check in scheme):
        where = wording.share_of(differing, len(scheme), "case")
        return f"{text} But on our runs the paper's own tests find a difference in {where}."
    if unsettled := _left_open(_checks(analysis, "same-energy")):
        return f"{text} We find no difference, but that does not show a tie.{unsettled}"
    return f"{text} Like the paper, we find no difference from SD-DDF."


def _real_differences(analysis: Analysis) -> str:
    """Where SD-DDF's energy is shown to differ, however little. Intervals hold all at once."""
    fought = lookups.against_focus(analysis, analysis.engines[0], "energy")
    places: dict[str, list[str]] = {"better": [], "worse": []}
    for duel in fought:
        if evidence := duel.scenario.evidence:
            alpha = analysis.settings.alpha / len(fought)
            effect = evidence.effect(PROPOSED, duel.pair.a).interval(alpha)
            if effect.low * effect.high > 0:
                places["better" if effect.value < 0 else "worse"].append(duel.problem.label)
    clauses: list[str] = []
    for side, labels in places.items():
        count = len(labels) if clauses else wording.share_of(len(labels), len(fought), "comparison")
        clauses += [f"{side} in {count} ({_on(analysis, labels)})"] if labels else []
    return " and ".join(clauses)


def _left_open(checks: Sequence[Check]) -> str:
    count = sum(check.outcome == "undecided" for check in checks)
    return f" More instances would be needed to judge {count} of {len(checks)}." if count else ""


def _numbers(analysis: Analysis) -> str:
    claims = _claims(analysis)["numbers"]
    checks = [check for claim in claims for check in claim.checks]
    if not checks:
        return "This study has none of the entries of the paper's tables."
    text = (
        "We check the mean energies and scores in the paper's tables, allowing for new instances."
    )
    if held := sum(check.outcome == "holds" for check in checks):
        text += f" Ours agree in {wording.share_of(held, len(checks))}."
    if misses := [check for check in checks if check.outcome == "fails"]:
        text += f" They differ in {len(misses)} ({_on(analysis, [c.problem for c in misses])})"
        means = [c for claim in claims if claim.key != "tsp-valid" for c in claim.checks]
        lower = all(check in means and check.value < 0 for check in misses)
        text += ", where ours are the better." if lower else "."
    return text + _left_open(checks)


def _tuned(analysis: Analysis) -> list[Matchup]:
    return _known(lookups.against_focus(analysis, "fast", "time"))


def tuned_in_brief(analysis: Analysis) -> str:
    """Empty if tuned code was not timed."""
    factors = _times(duel.ratio.value for duel in _tuned(analysis))
    said = f"Our own finding: in tuned code, SD-DDF is {factors} times as fast as the others."
    return "" if factors == wording.UNKNOWN else said


def _tuned_finding(timed: Sequence[Matchup]) -> str:
    verdicts = Counter(duel.pair.verdict for duel in timed)
    text = (
        "The paper claims nothing of tuned code, which updates only what a flip changes. With all "
        f"rules tuned alike, SD-DDF is {_times(duel.ratio.value for duel in timed)} times as fast "
        "as the others"
    )
    if not verdicts["worse"] and not verdicts["better"]:
        return f"{text}, and no difference is clear."
    ahead = wording.share_of(verdicts["worse"], len(timed), "comparison")
    return f"{text}: clearly ahead in {ahead}, and behind in {verdicts['better'] or 'none'}."
