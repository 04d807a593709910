"""The paper's claims with their verdicts, and the evidence for each."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Check, Claim, ClaimVerdict
from hopbench.report.document import Details, Part, Text
from hopbench.report.study.lookups import of_tuned_code
from hopbench.report.study.names import slug
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge

_OF_TUNED_CODE = "our own finding"


def _count(claim: Claim) -> str:
    counts: Counter[str] = Counter(check.outcome for check in claim.checks)
    words = {"fails": "fail", "undecided": "open"}
    rest = "".join(f", {counts[key]} {word}" for key, word in words.items() if counts[key])
    return f"{counts['holds']} of {counts.total()} hold{rest}" if counts else ""


def _needed(undecided: Claim | Check) -> Cell:
    return Cell(f"{undecided.needed:,}", undecided.needed) if undecided.needed else Cell("")


def verdicts(analysis: Analysis) -> Table:
    """The paper's claims, and then the same checks on tuned code, which get no verdict."""
    rows: list[list[Cell | str]] = []
    for claim in sorted(analysis.claims, key=of_tuned_code):
        ours = of_tuned_code(claim)
        known = [check for check in claim.checks if not math.isnan(check.margin)]
        weakest = min(known, key=lambda c: (c.outcome != "fails", c.margin), default=None)
        rows.append(
            [
                Cell("Time, tuned code" if ours else claim.topic.capitalize(), bold=True),
                Cell(claim.statement, note=claim.note),
                _OF_TUNED_CODE if ours else claim.verdict,
                _count(claim),
                _needed(claim),
                *([weakest.case, weakest.paper, weakest.ours] if weakest else [""] * 3),
            ]
        )
    header = ["topic", "claim", "verdict", "checks", "instances to settle it"]
    header += ["weakest check", "paper", "ours"]
    return Table(header, rows, align="llllrlll", grouped=True)


def checks(analysis: Analysis) -> Table:
    rows: list[list[Cell | str]] = [
        [claim.key, check.case, check.paper, check.ours, check.outcome, _needed(check)]
        for claim in analysis.claims
        for check in claim.checks
    ]
    header = ["claim", "case", "paper", "ours", "outcome", "instances to settle it"]
    return Table(header, rows, "Every check of every claim.", "lllllr", grouped=True)


def evidence(claim: Claim) -> Details:
    """One line with the verdict, which unfolds into the rule and every check."""
    rows: list[list[Cell | str]] = [
        [check.case, check.paper, check.ours, badge(check.outcome, _to_settle(check))]
        for check in claim.checks
    ]
    basis = f"Judged on {claim.basis}." if claim.basis else ""
    parts: list[Part] = [
        Text(" ".join(filter(None, (claim.rule, basis, claim.note))), "quiet"),
        Table(["case", "the paper", "ours [interval]", "outcome"], rows, align="lrrl"),
    ]
    note = "; ".join(filter(None, (_count(claim), _to_settle(claim))))
    return Details(claim.statement, parts, f"claim-{slug(claim.key)}", badge(claim.verdict, note))


def _to_settle(undecided: Claim | Check) -> str:
    return f"needs about {undecided.needed:,} instances" if undecided.needed else ""


def on_tuned_code(analysis: Analysis) -> Table:
    """Counts and no verdicts: the paper says nothing of this code."""
    rows = [[c.statement, _count(c)] for c in analysis.claims if of_tuned_code(c) and c.checks]
    caption = "These are no test of the paper, which says nothing of tuned code."
    return Table(["in tuned code", "checks"], rows, caption, "ll")


def tally(claims: Sequence[Claim]) -> str:
    """Such as "5 reproduced and 2 partly reproduced"."""
    counts: Counter[str] = Counter(claim.verdict for claim in claims)
    found = (f"{counts[key]} {key}" for key in get_args(ClaimVerdict) if counts[key])
    return wording.listing(found).replace("partly", "partly reproduced")
