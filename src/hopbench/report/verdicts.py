"""The one colour of each verdict, on every page."""

from hopbench.report.tables import Cell

_TONES = {
    "good": ("better", "reproduced", "holds"),
    "bad": ("worse", "not reproduced", "fails"),
    "mixed": ("equivalent", "partly"),
    "muted": ("inconclusive", "undecided", "not tested"),
}


def badge(verdict: str, note: str = "") -> Cell:
    """A verdict on a pair, a claim or a check. Grey always means that the runs do not say."""
    (tone,) = (tone for tone, verdicts in _TONES.items() if verdict in verdicts)
    return Cell(verdict, tone=tone, note=note.strip())
