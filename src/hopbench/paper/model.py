"""The verdicts on the paper's claims and readings, as analysis.json holds them."""

import math
from typing import Literal

from hopbench.analysis.stored import Stored

CheckOutcome = Literal["holds", "fails", "undecided", "uninformative"]
ClaimVerdict = Literal[
    "reproduced",
    "partly",
    "depends on the reading",
    "not reproduced",
    "uninformative",
    "undecided",
    "not tested",
]


class Check(Stored):
    """One part of a claim. `margin` orders the checks of a claim: the lowest is the weakest.

    `needed` is the number of instances that would settle an undecided check, if that is known.
    """

    case: str
    paper: str
    ours: str
    outcome: CheckOutcome
    margin: float
    problem: str = ""
    #: Our estimate. For a mean of the tables it is the distance from the paper's, as a share.
    value: float = math.nan
    needed: int | None = None
    #: Whether each negative control passes it.
    controls: dict[str, bool] = {}


class Claim(Stored):
    """`basis` says what it was judged on, and `needed` how many instances would give a verdict.

    The checks are those under the closest reading, and the verdict is that over all in play.
    """

    key: str
    topic: str
    statement: str
    engine: str
    rule: str
    verdict: ClaimVerdict
    checks: list[Check]
    note: str = ""
    basis: str = ""
    needed: int | None = None
    #: Where the paper makes it, and what in the rule is ours and not the paper's.
    section: str = ""
    addition: str = ""
    #: How large a difference would have shown.
    detectable: str = ""
    #: What a reader of the summary should know beside the verdict.
    aside: str = ""
    #: The verdict under each of `Readings.shown`; empty for the fast engine's times.
    under: list[ClaimVerdict] = []
    #: How many checks hold under every reading in play.
    always_hold: int = 0
    #: The keys of the choices on which the verdict turns, and in words how.
    deciding: list[str] = []
    dependence: str = ""
    #: The decided verdicts between which it turns.
    among: list[ClaimVerdict] = []


class Misfit(Stored):
    """Some entries of the paper's tables against one reading, in standard errors of prediction."""

    entries: int = 0
    missed: list[str] = []
    squares: float = 0
    worst: float = math.nan
    where: str = ""


class ColumnFit(Stored):
    """One reading of one dynamics, on the sizes that choose and on those that test the choice."""

    dynamics: str
    options: dict[str, str]
    choosing: Misfit
    testing: Misfit
    in_play: bool = False


class Readings(Stored):
    """What the paper's tables say of each way to read its text."""

    own: dict[str, str]
    #: The closest to the tables comes first.
    in_play: list[dict[str, str]]
    fits: list[ColumnFit]
    #: The dynamics whose column no reading fits, and those for which the tables chose.
    unfit: list[str]
    chosen: list[str]
    #: The keys of the choices whose other options this study did not run.
    not_run: list[str]

    @property
    def shown(self) -> list[dict[str, str]]:
        """Those in play, and last the study's own if the tables reject it."""
        return self.in_play + [self.own] * (self.own not in self.in_play)


class EnergyGap(Stored):
    """SD-DDF's energy minus a rival's, in standard deviations, under the closest reading."""

    problem: str
    neurons: int
    rival: str
    closest: float
    #: 1 or -1 if it is shown to have that sign under every reading, and else 0.
    sign: int
