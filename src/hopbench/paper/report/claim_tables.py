"""The paper's claims with their verdicts, and the evidence for each."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.paper.model import Check, Claim, ClaimVerdict
from hopbench.paper.programs import BY_KEY
from hopbench.report.document import Details, Part, Points
from hopbench.report.study.lookups import of_fast_engine
from hopbench.report.study.names import slug
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge

_OURS = "our own finding"


def counts(claim: Claim) -> str:
    """Under the closest reading."""
    found: Counter[str] = Counter(check.outcome for check in claim.checks)
    words = {"fails": "failed", "undecided": "undecided", "uninformative": "uninformative"}
    rest = "".join(f", {found[key]} {word}" for key, word in words.items() if found[key])
    return f"{found['holds']} of {found.total()} hold{rest}" if found else ""


def turns_on(claim: Claim) -> str:
    return wording.listing(BY_KEY[key].subject for key in claim.deciding)


def in_brief(claim: Claim) -> str:
    """What stands beside a verdict: the choices that decide it, or else its checks."""
    if claim.deciding:
        *others, last = (each for each in get_args(ClaimVerdict) if each in claim.among)
        always = f"; {claim.always_hold} of {len(claim.checks)} always hold"
        return (
            f"{', '.join(others)} or {last}, by {turns_on(claim)}{always * bool(claim.always_hold)}"
        )
    # A verdict that is withheld for the sake of other readings should not hide what was found.
    withheld = claim.dependence and claim.under[0] != claim.verdict
    lead = f"{claim.under[0]} under one reading" if withheld else ""
    return "; ".join(filter(None, (lead, counts(claim), _to_settle(claim))))


def _needed(undecided: Claim | Check) -> Cell:
    return Cell(f"{undecided.needed:,}", undecided.needed) if undecided.needed else Cell("")


def _controls(claim: Claim) -> str:
    names = dict.fromkeys(name for check in claim.checks for name in check.controls)
    passed = {name: sum(c.controls.get(name, False) for c in claim.checks) for name in names}
    said = (f"{wording.share_of(n, len(claim.checks))} with {name}" for name, n in passed.items())
    return f"Checks that pass a negative control: {'; '.join(said)}." if names else ""


def verdicts(analysis: Analysis) -> Table:
    """The paper's claims, and then the same checks on the fast engine, which get no verdict."""
    rows: list[list[Cell | str]] = []
    for claim in sorted(analysis.claims, key=of_fast_engine):
        ours = of_fast_engine(claim)
        known = [check for check in claim.checks if not math.isnan(check.margin)]
        weakest = min(known, key=lambda c: (c.outcome != "fails", c.margin), default=None)
        rows.append(
            [
                Cell("Time, fast engine" if ours else claim.topic.capitalize(), bold=True),
                Cell(claim.statement, note=" ".join(filter(None, (claim.dependence, claim.note)))),
                _OURS if ours else claim.verdict,
                counts(claim),
                _needed(claim),
                *([weakest.case, weakest.paper, weakest.ours] if weakest else [""] * 3),
                claim.section,
                claim.detectable,
            ]
        )
    header = ["topic", "claim", "verdict", "checks", "instances to settle it"]
    header += ["weakest check", "paper", "ours", "section", "detectable"]
    return Table(header, rows, align="llllrlllll", grouped=True)


def checks(analysis: Analysis) -> Table:
    rows: list[list[Cell | str]] = [
        [claim.key, check.case, check.paper, check.ours, check.outcome, _needed(check), _why(check)]
        for claim in analysis.claims
        for check in claim.checks
    ]
    header = ["claim", "case", "paper", "ours", "outcome", "instances to settle it", "controls"]
    caption = "Every check of every claim, under the reading closest to the paper's tables."
    return Table(header, rows, caption, "lllllrl", grouped=True)


def _why(check: Check) -> str:
    passing = wording.listing(name for name, passes in check.controls.items() if passes)
    return f"also passed by {passing}" if check.outcome == "uninformative" else ""


def evidence(claim: Claim) -> Details:
    """One line with the verdict, which unfolds into the rule and every check."""
    rows: list[list[Cell | str]] = [
        [
            Cell(check.case, note=_to_settle(check) or _why(check)),
            badge(check.outcome),
            check.paper,
            check.ours,
        ]
        for check in claim.checks
    ]
    rule = " ".join(filter(None, (claim.rule, f"Judged on {claim.basis}." * bool(claim.basis))))
    points = [
        ("Readings.", claim.dependence),
        (f"Section {claim.section}.", rule),
        ("What we add.", claim.addition),
        ("Could it have failed?", f"{_controls(claim)} {claim.detectable}".strip()),
        ("Note.", f"{claim.note} {claim.aside}".strip()),
    ]
    closest = "Under the reading closest to the paper's tables." * (len(set(claim.under)) > 1)
    parts: list[Part] = [Points([point for point in points if point[1]])]
    header = ["check", "outcome", "the paper", "ours [interval]"]
    parts += [Table(header, rows, closest, "llrr")] if rows else []
    verdict = badge(claim.verdict, in_brief(claim))
    return Details(claim.statement, parts, f"claim-{slug(claim.key)}", verdict)


def _to_settle(undecided: Claim | Check) -> str:
    return f"needs about {undecided.needed:,} instances" if undecided.needed else ""


def on_fast_engine(analysis: Analysis) -> Table:
    """Counts and no verdicts: the paper says nothing of this engine."""
    rows = [[c.statement, counts(c)] for c in analysis.claims if of_fast_engine(c) and c.checks]
    caption = "These are no test of the paper, which says nothing of such code."
    return Table(["on the fast engine", "checks"], rows, caption, "ll")


def tally(claims: Sequence[Claim]) -> str:
    """Such as "5 reproduced and 2 partly reproduced"."""
    counts: Counter[str] = Counter(claim.verdict for claim in claims)
    found = (f"{counts[key]} {key}" for key in get_args(ClaimVerdict) if counts[key])
    return (
        wording.listing(found)
        .replace("partly", "partly reproduced")
        .replace("depends", "depending")
    )
