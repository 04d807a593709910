"""The one colour of each verdict, on every page."""

from hopbench.report.tables import Cell

_TONES = {
    "good": ("better", "reproduced", "holds", "yes"),
    "bad": ("worse", "not reproduced", "fails", "no"),
    "mixed": ("equivalent", "lower", "higher", "partly", "mostly", "in part", "depends"),
    "plain": ("identical", "differs by instance"),
    "muted": ("inconclusive", "undecided", "uninformative", "not tested"),
}


def badge(verdict: str, note: str = "") -> Cell:
    """A verdict on a pair, claim, check or question. Grey means that the runs do not say."""
    (tone,) = (tone for tone, verdicts in _TONES.items() if verdict.lower() in verdicts)
    return Cell(verdict, tone=tone, note=note.strip())
