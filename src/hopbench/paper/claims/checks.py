"""From checks and their negative controls to a verdict."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

from hopbench.analysis import wording
from hopbench.paper.model import Check, CheckOutcome, Claim, ClaimVerdict


def outcome(holds: bool, fails: bool) -> CheckOutcome:
    """Comparisons with NaN are false, so a number that is missing leaves a check undecided."""
    return "holds" if holds else "fails" if fails else "undecided"


def controlled(check: Check, passes: Mapping[str, bool]) -> Check:
    """A check that one of its controls passes too has shown nothing."""
    hollow = check.outcome == "holds" and any(passes.values())
    found = "uninformative" if hollow else check.outcome
    return check.model_copy(update={"controls": dict(passes), "outcome": found})


def verdict(outcomes: Iterable[CheckOutcome]) -> ClaimVerdict:
    """It takes most of the checks to carry a claim either way, and "partly" needs both sides."""
    counts = Counter(outcomes)
    if not (total := counts.total()):
        return "not tested"
    if counts["fails"] > total / 2:
        return "not reproduced"
    if counts["fails"]:
        return "partly" if counts["holds"] > counts["undecided"] else "undecided"
    if counts["holds"] > total / 2:
        return "reproduced"
    return "uninformative" if counts["uninformative"] > counts["undecided"] else "undecided"


def counted(checks: Sequence[Check]) -> str:
    """Such as "3 of 5 hold, 2 failed"."""
    found: Counter[str] = Counter(check.outcome for check in checks)
    words = {"fails": "failed", "undecided": "undecided", "uninformative": "uninformative"}
    rest = "".join(f", {found[key]} {word}" for key, word in words.items() if found[key])
    return f"{found['holds']} of {found.total()} hold{rest}" if found else ""


def _needed(checks: Sequence[Check]) -> int | None:
    """The instances that would give a verdict, were each check to fall as its estimate lies."""
    for instances in sorted({check.needed for check in checks if check.needed}):
        then = (
            outcome(check.margin > 0, True)
            if check.needed and check.needed <= instances
            else check.outcome
            for check in checks
        )
        if verdict(then) != "undecided":
            return instances
    return None


def would_show(what: str, sizes: Iterable[float], form: Callable[[float], str]) -> str:
    """Say how large a difference each check of a claim would have found."""
    span = wording.span(sizes, form)
    return "" if wording.UNKNOWN in span else f"{what.format(span)} would have shown."


@dataclass(frozen=True)
class Statement:
    """What the paper says and where, how we judge it, and what in that rule is our `addition`."""

    key: str
    topic: str
    statement: str
    section: str
    rule: str
    addition: str = ""

    def judged(
        self, checks: list[Check], detectable: str, note: str = "", left_out: int = 0
    ) -> Claim:
        """`left_out` counts the checks that are no test, since they chose the program."""
        found = "uninformative" if left_out and not checks else verdict(c.outcome for c in checks)
        return Claim(
            **asdict(self),
            verdict=found,
            checks=checks,
            note=note,
            detectable=detectable,
            needed=_needed(checks) if found == "undecided" else None,
        )
