"""Does the paper hold? Each word of the answer follows from verdicts: see docs/report.md."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim
from hopbench.analysis.paper import published
from hopbench.report.document import Answer, Text
from hopbench.report.study import lookups
from hopbench.report.study.claim_tables import tally
from hopbench.report.study.lookups import PROPOSED, Duel
from hopbench.report.tables import Cell
from hopbench.report.verdicts import badge

QUESTION = "Does the paper hold?"
_MOST = 2 / 3
_ON_QUALITY = ("same-energy", "no-significant-difference")
_OPEN = ("Undecided", "Not tested")
_RULES = {
    "seq": "SEQ picks any neuron",
    "c-seq": "C-SEQ picks among those that would change",
}
_CLAUSES = {
    "speed": {
        "Yes": "SD-DDF is the fastest",
        "Mostly": "SD-DDF is the fastest in most cases",
        "In part": "SD-DDF is the fastest in some cases",
        "No": "SD-DDF is not the fastest",
    },
    "quality": {
        "Yes": "its solutions are as good as the others'",
        "Mostly": "its solutions are about as good in most",
        "In part": "its solutions often differ from the others'",
        "No": "its solutions differ from the others'",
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
    if verdicts["reproduced"] == len(tested):
        return "Yes"
    if verdicts["not reproduced"] == len(tested):
        return "No"
    if outcomes["holds"] >= _MOST * outcomes.total():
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
    if not said:
        return Text(
            "It has too few of the paper's cases, or runs.", "lead", "This study cannot say."
        )
    if all(claim.verdict == "reproduced" for claim in lookups.tested_claims(analysis)):
        word = "Yes"
    elif set(said.values()) <= {"Yes", "Mostly"}:
        word = "Largely"
    else:
        word = "No" if set(said.values()) == {"No"} else "In part"
    ran, theirs = _coverage(analysis)
    word += "." if said == words and ran == theirs else ", as far as this study goes."
    sentence = wording.listing(_CLAUSES[topic][answer] for topic, answer in said.items())
    if "speed" not in said:
        sentence = sentence.replace("its ", "SD-DDF's ").replace("in most", "in most cases")
    return Text(f"{sentence[0].upper()}{sentence[1:]}.", "lead", word)


def _coverage(analysis: Analysis) -> tuple[int, int]:
    theirs = {(problem, n) for problem in published.PROBLEMS for n in published.sizes(problem)}
    ours = {(problem.paper, n) for problem in analysis.problems for n in problem.sizes()}
    return len(ours & theirs), len(theirs)


def background(analysis: Analysis) -> Text:
    ran, theirs = _coverage(analysis)
    cases = f"all {theirs}" if ran == theirs else f"{ran} of the {theirs}"
    return Text(
        f"{published.CITATION} proposes SD-DDF, a rule that updates many neurons of a Hopfield "
        "network at once, and compares it with two that update one at a time: "
        f"{wording.listing(_RULES.values())}. We ran {cases} cases (a problem at one size) again, "
        "on new instances and with our own code.",
        "quiet",
    )


def count_of_claims(analysis: Analysis) -> str:
    tested = lookups.tested_claims(analysis)
    return f"Of the paper's claims, this study tests {len(tested)}: {tally(tested)}."


def answers(analysis: Analysis) -> list[Answer]:
    claims = _claims(analysis)
    speed, quality, numbers = (badge(in_a_word(each)) for each in claims.values())
    found = [
        Answer("Is SD-DDF the fastest?", speed, _speed(analysis), "claims"),
        Answer("Are its solutions as good?", quality, _quality(analysis), "claims"),
        Answer("Do the published results come out again?", numbers, _numbers(analysis), "beside"),
    ]
    if tuned := _tuned(analysis):
        ours = Cell("Our own finding", tone="plain")
        found.append(Answer("And in tuned code?", ours, _tuned_finding(tuned), "tuned"))
    return found


def _speed(analysis: Analysis) -> str:
    sentences = [
        _speed_against(timed)
        for rival in lookups.rivals(analysis)
        if (timed := _known(lookups.duels(analysis, "reference", "time", rival, PROPOSED)))
    ]
    if not sentences:
        return (
            "The paper's times fit plain code, which recomputes every neuron's input at each step. "
            "To compare with them, a study needs times from the reference engine."
        )
    plain = "We timed plain code, which recomputes every neuron's input at each step."
    return " ".join([plain, *sentences])


def _known(timed: Iterable[Duel]) -> list[Duel]:
    return [duel for duel in timed if math.isfinite(duel.ratio.value)]


def _times(ratios: Iterable[float]) -> str:
    return wording.span(ratios, lambda ratio: wording.number(ratio, 2))


def _speed_against(timed: Sequence[Duel]) -> str:
    """`timed` sets one rival against SD-DDF, so a rival that is worse is a win."""
    rival = wording.name(timed[0].pair.a)
    wins = [duel for duel in timed if duel.pair.verdict == "worse"]
    losses = [duel for duel in timed if duel.pair.verdict == "better"]
    text = f"SD-DDF beats {rival} in {wording.share_of(len(wins), len(timed), 'case')}"
    if wins:
        text += f", by a factor of {_times(duel.ratio.value for duel in wins)}"
        theirs = _times(duel.published_ratio for duel in wins)
        text += f" (the paper: {theirs})" * (theirs != wording.UNKNOWN)
    if losses:
        largest = max(duel.scenario.neurons for duel in losses)
        small = largest < max((duel.scenario.neurons for duel in wins), default=0)
        text += f", and loses in {len(losses)}" + f", with at most {largest} neurons" * small
    return f"{text}."


def _checks(analysis: Analysis, key: str) -> list[Check]:
    return [check for claim in analysis.claims if claim.key == key for check in claim.checks]


def _on(analysis: Analysis, labels: Collection[str]) -> str:
    return wording.listing(p.title for p in analysis.problems if p.label in labels)


def _quality(analysis: Analysis) -> str:
    text = "A solution is better the lower its energy"
    gaps = [abs(c.value) for c in _checks(analysis, "similar-energy") if not math.isnan(c.value)]
    if gaps:
        text += (
            f", and the rules' mean energies lie within {wording.percent(max(gaps))} of each other"
        )
    fought = lookups.against_focus(analysis, analysis.engines[0], "energy")
    effects = [
        # Simultaneous, like the intervals of the claims.
        (
            duel.problem.label,
            evidence.effect(PROPOSED, duel.pair.a).interval(analysis.settings.alpha / len(fought)),
        )
        for duel in fought
        if (evidence := duel.scenario.evidence)
    ]
    sides = {
        "better": [label for label, effect in effects if effect.high < 0],
        "worse": [label for label, effect in effects if effect.low > 0],
    }
    if clauses := [
        f"{side} on {_on(analysis, labels)}" for side, labels in sides.items() if labels
    ]:
        real = wording.share_of(sum(map(len, sides.values())), len(effects), "comparison")
        return f"{text}. But the paper's tie is not exact: SD-DDF differs in {real}, and is at times {', at times '.join(clauses)}."
    unsettled = sum(check.outcome == "undecided" for check in _checks(analysis, "same-energy"))
    caveat = f", but {wording.counted(unsettled, 'comparison')} would need more instances" * bool(
        unsettled
    )
    return f"{text}. Like the paper, we find no difference from SD-DDF{caveat}."


def _numbers(analysis: Analysis) -> str:
    claims = _claims(analysis)["numbers"]
    if not claims:
        return "This study has none of the entries of the paper's tables."
    counts = []
    for noun, of_energy in (("mean energies", True), ("other results", False)):
        checks = [
            c for each in claims if each.key.endswith("-energy") == of_energy for c in each.checks
        ]
        held = sum(check.outcome == "holds" for check in checks)
        counts += [f"{wording.share_of(held, len(checks))} {noun}"] if checks else []
    text = f"Allowing for new instances, {wording.listing(counts)} agree with the paper's tables."
    if misses := [check for claim in claims for check in claim.checks if check.outcome == "fails"]:
        verb = "differs" if len(misses) == 1 else "differ"
        text += f" {len(misses)} {verb} ({_on(analysis, [c.problem for c in misses])})"
        text += ", and there ours are better." if all(c.value < 0 for c in misses) else "."
    return text


def _tuned(analysis: Analysis) -> list[Duel]:
    return _known(lookups.against_focus(analysis, "fast", "time"))


def tuned_in_brief(analysis: Analysis) -> str:
    """Empty if tuned code was not timed."""
    factors = _times(duel.ratio.value for duel in _tuned(analysis))
    said = f"Our own finding: in tuned code, SD-DDF is {factors} times as fast as the others."
    return "" if factors == wording.UNKNOWN else said


def _tuned_finding(timed: Sequence[Duel]) -> str:
    verdicts = Counter(duel.pair.verdict for duel in timed)
    return (
        "The paper claims nothing of tuned code, which updates only what a flip changes. With all "
        f"rules tuned alike, SD-DDF is {_times(duel.ratio.value for duel in timed)} times as fast "
        f"as the others: ahead in {wording.share_of(verdicts['worse'], len(timed), 'comparison')} "
        f"and behind in {verdicts['better'] or 'none'}."
    )
