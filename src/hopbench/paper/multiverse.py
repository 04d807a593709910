"""One verdict from a claim's verdicts under every reading in play (Steegen and others, 2016)."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import get_args

from hopbench.analysis import wording
from hopbench.paper.model import Claim, ClaimVerdict, Readings
from hopbench.paper.programs import BY_KEY, CHOICES, Reading

_Verdicts = Sequence[tuple[Reading, ClaimVerdict]]


@dataclass(frozen=True)
class Question:
    """A claim that can be judged under any reading, and the problems that it is about."""

    problems: Collection[str]
    judge: Callable[[Reading], Claim]
    #: Whether it is about the paper's tests, so that choices which change no run bear on it.
    on_tests: bool = False


def across(question: Question, found: Readings) -> Claim:
    keys = [
        choice.key
        for choice in CHOICES
        if set(choice.problems) & set(question.problems) and (choice.dynamics or question.on_tests)
    ]
    distinct = {tuple(reading[key] for key in keys): reading for reading in found.shown}
    judged = {options: question.judge(reading) for options, reading in distinct.items()}
    claims = [judged[tuple(reading[key] for key in keys)] for reading in found.shown]
    under = [claim.verdict for claim in claims]
    verdicts = list(zip(found.in_play, under, strict=False))
    decided = [(reading, verdict) for reading, verdict in verdicts if verdict != "undecided"]
    summary: dict[str, object] = {}
    if len({verdict for _, verdict in decided}) > 1:
        deciding = _deciding(decided, keys)
        dependence = _in_words(decided, deciding, len(verdicts))
        summary = {"verdict": "depends on the reading", "deciding": deciding, "needed": None}
        summary |= {"dependence": dependence, "among": sorted({found for _, found in decided})}
    elif 0 < len(decided) < len(verdicts):
        share = wording.share_of(len(decided), len(verdicts), "reading")
        dependence = f"It is {_said(decided[0][1])} under {share}, and undecided under the rest."
        summary = {"verdict": "undecided", "dependence": dependence}
    elif under[0] in ("partly", "not reproduced") and set(keys) & set(found.not_run):
        dependence = (
            f"It is {_said(under[0])} as this study reads the paper. Other readings might carry "
            "it, and `confirm` in the config runs them."
        )
        summary = {"verdict": "undecided", "dependence": dependence}
    outcomes = zip(*(claim.checks for claim in claims[: len(verdicts)]), strict=True)
    always = sum(all(check.outcome == "holds" for check in each) for each in outcomes)
    return claims[0].model_copy(update=summary | {"under": under, "always_hold": always})


def _said(verdict: str) -> str:
    return "partly reproduced" if verdict == "partly" else verdict


def _determine(verdicts: _Verdicts, keys: Sequence[str]) -> bool:
    outcomes = defaultdict(set)
    for reading, verdict in verdicts:
        outcomes[tuple(reading[key] for key in keys)].add(verdict)
    return all(len(each) == 1 for each in outcomes.values())


def _deciding(verdicts: _Verdicts, keys: Sequence[str]) -> list[str]:
    """The choices that fix the verdict between them, with none to spare."""
    needed = list(keys)
    for key in reversed(keys):
        if _determine(verdicts, rest := [other for other in needed if other != key]):
            needed = rest
    return needed


def _in_words(verdicts: _Verdicts, deciding: Sequence[str], total: int) -> str:
    """For each verdict, its share of the readings and what they have in common."""
    sentences = []
    for verdict in get_args(ClaimVerdict):
        if own := [reading for reading, found in verdicts if found == verdict]:
            always, never = [], []
            for key in deciding:
                used, allowed = {r[key] for r in own}, {r[key] for r, _ in verdicts}
                words = BY_KEY[key].options
                if len(used) == 1:
                    always.append(words[own[0][key]])
                else:
                    never += [words[each] for each in words if each in allowed - used]
            sentences.append(f"{_said(verdict).capitalize()} under {len(own)} of {total} readings.")
            sentences += [f"In all of those, {' and '.join(always)}."] * bool(always)
            sentences += [f"That is never so if {' or '.join(never)}."] * bool(never)
    return " ".join(sentences)
