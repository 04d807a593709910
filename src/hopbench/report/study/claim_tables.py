"""The paper's claims with their verdicts, and the evidence for each."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Claim, ClaimVerdict
from hopbench.report.document import Details, Points, Text
from hopbench.report.study.names import engine_name, level, slug
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge

_CODE = {"reference": "in plain NumPy ", "fast": "in tuned, compiled code "}
_SUBJECTS = {"energy": "on how the dynamics compare in energy", "tables": "on the tables' values"}


def _topic(claim: Claim) -> str:
    return f"Time, {claim.engine}" if claim.topic == "time" else claim.topic.capitalize()


def _anchor(claim: Claim) -> str:
    return f"claim-{slug(claim.key)}"


def _tally(claim: Claim) -> str:
    counts = Counter(check.outcome for check in claim.checks)
    undecided = f", {counts['undecided']} undecided" if counts["undecided"] else ""
    return f"{counts['holds']} of {counts.total()} hold{undecided}" if counts else ""


def verdicts(analysis: Analysis, claims: Sequence[Claim], linked: bool = False) -> Table:
    rows: list[list[Cell | str]] = []
    for claim in claims:
        link = _anchor(claim) if linked and claim.checks else ""
        row: list[Cell | str] = [
            Cell(_topic(claim), bold=True),
            Cell(claim.statement, note=claim.note, link=link),
            badge(claim.verdict),
            _tally(claim),
        ]
        known = [check for check in claim.checks if not math.isnan(check.margin)]
        weakest = min(known, key=lambda c: (c.outcome != "fails", c.margin), default=None)
        rows.append(row + ([weakest.case, weakest.paper, weakest.ours] if weakest else [""] * 3))
    ours = f"ours [{level(analysis)} interval]"
    header = ["topic", "the paper's claim", "verdict", "checks", "weakest check", "paper", ours]
    return Table(header, rows, align="l" * len(header), grouped=True)


def checks(analysis: Analysis) -> Table:
    rows = [
        [claim.key, check.case, check.paper, check.ours, check.outcome]
        for claim in analysis.claims
        for check in claim.checks
    ]
    header = ["claim", "case", "paper", "ours", "outcome"]
    return Table(header, rows, "Every check of every claim.", "lllll", grouped=True)


def evidence(analysis: Analysis, claim: Claim) -> Details:
    rows: list[list[Cell | str]] = [
        [check.case, check.paper, check.ours, badge(check.outcome)] for check in claim.checks
    ]
    header = ["case", "paper", f"ours [{level(analysis)} interval]", "outcome"]
    return Details(
        f"{claim.statement} ({engine_name(claim.engine)}): {claim.verdict}",
        [Text(f"{claim.rule} {claim.note}".strip()), Table(header, rows, align="lrrl")],
        _anchor(claim),
    )


def headline(claims: Sequence[Claim]) -> Points:
    """A count for each topic, since one total would weigh the paper by our number of engines."""
    topics: dict[str, list[Claim]] = {}
    for claim in claims:
        timed = f"on time, {_CODE.get(claim.engine, '')}({engine_name(claim.engine)})"
        topics.setdefault(_SUBJECTS.get(claim.topic, timed), []).append(claim)
    cards = []
    for topic, own in topics.items():
        counts = Counter(claim.verdict for claim in own)
        partly = f"; {counts['partly']} more in part" if counts["partly"] else ""
        cards.append(
            (f"{counts['reproduced']} of {len(own)}", f"claims reproduced {topic}{partly}")
        )
    return Points(cards, "cards")


def tally(claims: Sequence[Claim]) -> str:
    """Such as "5 reproduced and 2 partly reproduced"."""
    counts: Counter[str] = Counter(claim.verdict for claim in claims)
    found = (f"{counts[key]} {key}" for key in get_args(ClaimVerdict) if counts[key])
    return wording.listing(found).replace("partly", "partly reproduced")
