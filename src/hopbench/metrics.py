"""Everything that a study measures, declared once. Tables, tests and figures ask here."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from hopbench.errors import HopbenchError, unknown_choice

SECONDS, SHARE = "s", "share"


@dataclass(frozen=True)
class Metric:
    """A number that each run gives.

    Args:
        name: Its key in what `Problem.score` returns, and its column in runs.csv.
        title: What a report calls it, if not that.
        unit: Any text. "s" is shown as a time, and "share" as a percentage.
        maximize: Whether larger is better.
        scale: "linear" compares differences, "log" ratios, and "auto" goes by the values.

    >>> Metric("reach", title="cable length", unit="km").label
    'cable length (km)'
    """

    name: str
    _: KW_ONLY
    title: str = ""
    unit: str = ""
    maximize: bool = False
    scale: Literal["auto", "linear", "log"] = "auto"

    def __post_init__(self) -> None:
        if self.scale not in (scales := ("auto", "linear", "log")):
            raise HopbenchError(unknown_choice("scale", self.scale, scales))
        if not all(isinstance(text, str) for text in (self.name, self.title, self.unit)):
            raise HopbenchError("a metric's name, title and unit must be text")
        if not isinstance(self.maximize, bool):
            raise HopbenchError(f"maximize must be True or False, not {self.maximize!r}")

    @property
    def label(self) -> str:
        """With its unit, unless each value shows that."""
        shown = self.unit not in ("", SECONDS, SHARE)
        return (self.title or self.name) + (f" ({self.unit})" if shown else "")


@dataclass(frozen=True, kw_only=True)
class Cost(Metric):
    """What a run spends. A `Result` holds it as `attribute`, and runs.csv from format `since`."""

    attribute: str
    since: int = 1


COSTS = {
    cost.name: cost
    for cost in (
        Cost("time", unit=SECONDS, scale="log", attribute="times"),
        Cost("cpu_time", title="CPU time", unit=SECONDS, scale="log", attribute="cpu_times"),
        Cost("work", title="weights read", scale="log", attribute="work", since=2),
        Cost("steps", scale="log", attribute="steps"),
        Cost("flips", scale="log", attribute="flips"),
    )
}
#: The scores of our own problems. Those that a problem aims at come first, by precedence.
SCORES = {
    score.name: score
    for score in (
        Metric("objective", scale="linear"),
        Metric("tour_length", title="tour length", scale="linear"),
        Metric("nq_cal_rel", title="faults per queen", scale="linear"),
        Metric("normalized_cut", title="normalised cut", scale="linear"),
    )
}
_AIMED_AT = list(SCORES)[:3]
ENERGY = Metric("energy", scale="linear")
#: What a set of files is compared on, since its objectives differ in scale.
GAP = Metric("gap", title="gap to the best", unit=SHARE, scale="linear")
RANK = Metric("rank", title="rank among a file's runs", unit=SHARE, scale="linear")
TIME_TO_SOLUTION = Metric("time_to_solution", title="time to solution", unit=SECONDS, scale="log")
#: The metrics whose verdicts depend on the machine.
TIMED = ("time", TIME_TO_SOLUTION.name)


def built_in(name: str) -> Metric:
    """One of ours; of any other, nothing is known but its name."""
    ours = (ENERGY, TIME_TO_SOLUTION, *SCORES.values(), *COSTS.values())
    return next((metric for metric in ours if metric.name == name), Metric(name))


def objective_of(scores: Collection[str], declared: Sequence[Metric]) -> str:
    """What a problem's runs aim at: the first metric that it declares, or its score, or energy.

    >>> objective_of(["normalized_cut"], []), objective_of(["recall"], [])
    ('energy', 'recall')
    """
    own = [name for name in scores if name not in SCORES]
    choices = [*(metric.name for metric in declared), *_AIMED_AT, *(own if len(own) == 1 else [])]
    return next((name for name in choices if name in (*scores, ENERGY.name)), ENERGY.name)
