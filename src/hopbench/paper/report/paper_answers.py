"""Does the paper hold? Each word of the answer follows from verdicts: see docs/report.md."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.paper import published
from hopbench.paper.model import Claim
from hopbench.paper.report.claim_tables import tally, turns_on
from hopbench.report.document import Reply, Text
from hopbench.report.study import lookups
from hopbench.report.study.lookups import PROPOSED, Matchup
from hopbench.report.tables import Cell
from hopbench.report.verdicts import badge

QUESTION = "Does the paper hold?"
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
    if verdicts["depends on the reading"]:
        if 3 * sum(claim.always_hold for claim in tested) >= 2 * outcomes.total() and not any(
            "not reproduced" in claim.among for claim in tested
        ):
            return "Mostly"
        could_hold = sum("reproduced" in claim.among for claim in tested)
        return "Depends" if 2 * could_hold > len(tested) else "In part"
    if 2 * (verdicts["undecided"] + verdicts["uninformative"]) > len(tested):
        return "Undecided"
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
        "quality": [claim for claim in tested if claim.key == "same-energy"],
        "numbers": [claim for claim in tested if claim.topic == "tables"],
    }


def headline(analysis: Analysis) -> Text:
    words = {topic: in_a_word(claims) for topic, claims in _claims(analysis).items()}
    said = {topic: word for topic, word in words.items() if word not in _OPEN}
    sentences = []
    if found := wording.listing(_CLAUSES[t][word] for t, word in said.items() if word != "Depends"):
        sentences.append(f"{found[0].upper()}{found[1:]}.")
    if turning := wording.listing(_SUBJECTS[t] for t, word in said.items() if word == "Depends"):
        sentences.append(f"What holds of {turning} depends on how the paper is read.")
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
    ran_in = f"all {theirs}" if ran == theirs else f"{ran} of the {theirs}"
    return Text(
        f"{published.CITATION} proposes SD-DDF (synchronous dynamics with a discrete "
        "differential filter), a rule that updates many neurons of a Hopfield network at once,"
        " and compares it with two that update one at a time: "
        f"{wording.listing(_RULES.values())}. We ran {ran_in} scenarios (a problem at one size) "
        "again, on new instances and with our own code.",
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
    if fast := _fast(analysis):
        ours = Cell("Our own finding", tone="plain")
        found.append(Reply("And on the fast engine?", ours, _fast_finding(fast), "fast"))
    return found


def _speed(analysis: Analysis) -> str:
    records = [
        _speed_against(timed)
        for rival in lookups.rivals(analysis)
        if (timed := _known(lookups.duels(analysis, "reference", "time", rival, PROPOSED)))
    ]
    kind = "The paper's times fit code that recomputes every neuron's input at each step."
    if not records:
        return f"{kind} To compare with them, a study needs times from the reference engine."
    text = f"{kind} On our reference engine, which does so, SD-DDF {' It '.join(records)}"
    for claim in _claims(analysis)["speed"]:
        if claim.deciding:
            text += (
                f" Modelled under each reading in play, it always wins {claim.always_hold} of "
                f"these {len(claim.checks)}, and the verdict turns on {turns_on(claim)}."
            )
    return text


def _known(timed: Iterable[Matchup]) -> list[Matchup]:
    return [duel for duel in timed if math.isfinite(duel.ratio.value)]


def _times(ratios: Iterable[float]) -> str:
    return wording.span(ratios, wording.rough)


def _speed_against(timed: Sequence[Matchup]) -> str:
    """`timed` sets one rival against SD-DDF, so a rival that is worse is a win."""
    rival = wording.name(timed[0].pair.a)
    wins = [duel for duel in timed if duel.pair.verdict == "worse"]
    losses = [duel for duel in timed if duel.pair.verdict == "better"]
    text = f"beats {rival} in {wording.share_of(len(wins), len(timed), 'scenario')}"
    if losses:
        largest = max(duel.scenario.neurons for duel in losses)
        small = largest < max((duel.scenario.neurons for duel in wins), default=0)
        sizes = wording.span((duel.scenario.neurons for duel in losses), str)
        text += f", and loses in {len(losses)}" + f", with {sizes} neurons" * small
    if rest := len(timed) - len(wins) - len(losses):
        text += f"; {rest} {'is' if rest == 1 else 'are'} too close to call"
    # Over all scenarios, as the figure beside it has them.
    theirs = _times(duel.published_ratio for duel in timed)
    text += f": it is {_times(duel.ratio.value for duel in timed)} times as fast"
    return text + f" (the paper: {theirs})" * (theirs != wording.UNKNOWN) + "."


def _on(analysis: Analysis, labels: Collection[str]) -> str:
    return ", ".join(wording.name(p.label) for p in analysis.problems if p.label in labels)


def _quality(analysis: Analysis) -> str:
    if not (gaps := [gap for gap in analysis.energy_gaps if not math.isnan(gap.closest)]):
        return "This study does not compare SD-DDF's energy with another rule's."
    several = analysis.readings and any(c.dynamics for c in lookups.open_choices(analysis.readings))
    sides = [
        f"{side} in {len(shown)} ({_on(analysis, [gap.problem for gap in shown])})"
        for sign, side in ((1, "higher (worse)"), (-1, "lower"))
        if (shown := [gap for gap in gaps if gap.sign == sign])
    ]
    sentences = []
    if sides:
        every = ", under every reading" if several else ""
        sentences.append(
            f"Of {wording.counted(len(gaps), 'comparison')}, SD-DDF's energy is "
            f"{' and '.join(sides)}{every}."
        )
    elif not several:
        return "We find no difference in energy, but that alone does not show equality."
    # As the figure beside it has them.
    closest = [gap.closest for gap in gaps]
    worst, best = (wording.fixed(max(0, x)) for x in (max(closest), -min(closest)))
    sentences.append(
        f"{'Under the closest reading it' if several else 'It'} is at most {worst} standard "
        f"deviations higher, and at most {best} lower. The claim of the same energy allows "
        f"{analysis.settings.margin:g}, and covers up to {published.LARGEST_TESTED} neurons."
    )
    return " ".join(sentences)


def _numbers(analysis: Analysis) -> str:
    if not (claims := _claims(analysis)["numbers"]):
        return "This study has none of the entries of the paper's tables."
    sentences = [
        f"We ask whether its means are plausible draws from our runs. Of {len(claims)} measures: "
        f"{tally(claims)}."
    ]
    if short := sum(bool(c.among) and "reproduced" not in c.among for c in claims):
        sentences.append(f"For {short} of those that depend, no reading gives full agreement.")
    if found := analysis.readings:
        fitting = (fit.dynamics for fit in found.fits if fit.dynamics not in found.unfit)
        for text, some in (("Some reading fits", fitting), ("No reading fits all of", found.unfit)):
            if names := wording.listing(map(wording.name, dict.fromkeys(some))):
                sentences.append(f"{text} {names}.")
    # Whoever reads that tours agree should know how little they beat chance.
    sentences += [claim.aside for claim in claims if claim.aside]
    return " ".join(sentences)


def _fast(analysis: Analysis) -> list[Matchup]:
    return _known(lookups.against_focus(analysis, "fast", "time"))


def fast_in_brief(analysis: Analysis) -> str:
    """Empty if the fast engine was not timed."""
    factors = _times(duel.ratio.value for duel in _fast(analysis))
    said = f"Our own finding: on the fast engine, SD-DDF is {factors} times as fast as the others."
    return "" if factors == wording.UNKNOWN else said


def _fast_finding(timed: Sequence[Matchup]) -> str:
    verdicts = Counter(duel.pair.verdict for duel in timed)
    text = (
        "The paper claims nothing of code that updates only what a flip changes. With all "
        f"rules written so, SD-DDF is {_times(duel.ratio.value for duel in timed)} times as fast "
        "as the others"
    )
    if not verdicts["worse"] and not verdicts["better"]:
        return f"{text}, and no difference is clear."
    ahead = wording.share_of(verdicts["worse"], len(timed), "comparison")
    return f"{text}: clearly ahead in {ahead}, and behind in {verdicts['better'] or 'none'}."
