"""What all claims share: the cases that a study has in common with the paper, and the verdict."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from hopbench.analysis import wording
from hopbench.analysis.model import (
    Analysis,
    Check,
    CheckOutcome,
    Claim,
    ClaimEvidence,
    ClaimVerdict,
    Scenario,
)
from hopbench.analysis.paper import published


@dataclass(frozen=True)
class Case:
    """A scenario of ours that the paper also has, and the paper's dynamics that ran in it."""

    problem: str
    label: str
    scenario: Scenario
    dynamics: list[str]

    @property
    def neurons(self) -> int:
        return self.scenario.neurons

    @property
    def evidence(self) -> ClaimEvidence:
        return self.scenario.evidence or ClaimEvidence()

    def title(self, *dynamics: str) -> str:
        place = f"{wording.name(self.label)} {self.neurons}"
        return f"{place}, {' vs '.join(map(wording.name, dynamics))}" if dynamics else place

    def published(self, dynamics: str, metric: str, statistic: str = "mean") -> float:
        return published.value(self.problem, self.neurons, dynamics, metric, statistic)

    def filled(self) -> list[str]:
        """Those of our dynamics for which the paper's table has an entry here."""
        return [d for d in self.dynamics if self.neurons in published.sizes(self.problem, d)]

    def pairs(self) -> list[tuple[str, str]]:
        """Each pair that both of us ran, the newer dynamics first."""
        return list(combinations(reversed(self.filled()), 2))


def cases(
    analysis: Analysis, engine: str, only: str | None = None, largest: float = math.inf
) -> Iterator[Case]:
    unaltered = published.unaltered(analysis)
    for problem, scenario in analysis.scenarios(engine):
        shared = scenario.neurons in published.sizes(problem.paper) and scenario.neurons <= largest
        if shared and only in (None, problem.paper):
            ran = [dynamics for dynamics in unaltered if dynamics in scenario.cells]
            yield Case(problem.paper, problem.label, scenario, ran)


def outcome(holds: bool, fails: bool) -> CheckOutcome:
    """Comparisons with NaN are false, so a number that is missing leaves a check undecided."""
    return "holds" if holds else "fails" if fails else "undecided"


def check(case: str, paper: str, ours: str, margin: float) -> Check:
    """A check that holds unless its margin is negative."""
    result = outcome(margin >= 0, margin < 0)
    return Check(case=case, paper=paper, ours=ours, outcome=result, margin=margin)


def verdict(outcomes: Iterable[CheckOutcome], one_refutes: bool = False) -> ClaimVerdict:
    """The one rule from checks to a verdict. `one_refutes` is for claims that nothing was found.

    It takes most of all the checks to carry a claim either way, and
    "partly" needs evidence on both sides.
    """
    counts = Counter(outcomes)
    if not (total := counts.total()):
        return "not tested"
    if counts["fails"] > (0 if one_refutes else total / 2):
        return "not reproduced"
    if counts["fails"]:
        return "partly" if counts["holds"] > counts["undecided"] else "undecided"
    enough = counts["holds"] == total if one_refutes else counts["holds"] > total / 2
    return "reproduced" if enough else "undecided"


def _needed(checks: list[Check]) -> int | None:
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


def claim(
    key: str,
    topic: str,
    statement: str,
    engine: str,
    rule: str,
    checks: list[Check],
    note: str = "",
    one_refutes: bool = False,
) -> Claim:
    found = verdict((check.outcome for check in checks), one_refutes)
    return Claim(
        key=key,
        topic=topic,
        statement=statement,
        engine=engine,
        rule=rule,
        verdict=found,
        checks=checks,
        note=note if checks else "",
        needed=_needed(checks) if found == "undecided" else None,
    )
