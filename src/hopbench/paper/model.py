"""What a replication adds to a study's analysis."""

from typing import Literal

from hopbench.analysis.model import Analysis
from hopbench.analysis.stored import Stored
from hopbench.paper.programs import Program
from hopbench.stats.results import Interval

CheckOutcome = Literal["holds", "fails", "undecided", "uninformative"]
ClaimVerdict = Literal[
    "reproduced", "partly", "depends", "not reproduced", "uninformative", "undecided", "not tested"
]


class Check(Stored):
    """One comparison that tests a claim."""

    case: str
    paper: str
    ours: str
    outcome: CheckOutcome
    #: How far the estimate lies on the paper's side. The lowest is the claim's weakest check.
    margin: float
    neurons: int = 0
    #: The instances that would settle an undecided check, if that is known.
    needed: int | None = None
    #: Whether each negative control passes it.
    controls: dict[str, bool] = {}


class Claim(Stored):
    """A statement of the paper, with its verdict under the study's own program."""

    key: str
    topic: str
    statement: str
    section: str
    rule: str
    #: What in the rule is ours, and not the paper's.
    addition: str
    verdict: ClaimVerdict
    checks: list[Check]
    note: str
    #: How large a difference would have shown.
    detectable: str
    #: The instances that would give a verdict.
    needed: int | None
    #: The interpretations that give another verdict, of those that fit well or are printed.
    elsewhere: dict[str, ClaimVerdict] = {}


class Misfit(Stored):
    """Some entries of the paper's tables against one program."""

    entries: int
    #: The sum of their squared distances in standard errors, allowing for their correlation.
    squares: float
    missed: list[str]


class InterpretationFit(Stored):
    """The misfit on the small sizes, which chose the best fit, and on the large ones."""

    name: str
    program: Program
    small: Misfit
    large: Misfit

    @property
    def squares(self) -> float:
        return self.small.squares + self.large.squares


class FilterDistance(Stored):
    """The paper's mean energy of SD-DDF less ours, in standard errors, under either filter."""

    problem: str
    neurons: int
    printed: float
    strict: float
    #: An entry is missed beyond this.
    limit: float


class EnergyGap(Stored):
    """SD-DDF's energy less a rival's in standard deviations, by us and by the paper's tables."""

    problem: str
    neurons: int
    rival: str
    ours: Interval
    theirs: float
    #: Ours as a share of the rival's energy.
    share: float


class Replication(Analysis):
    """The analysis of a study that repeats the paper's experiments."""

    program: Program
    claims: list[Claim]
    #: The checks on time again, on the fast engine, of which the paper claims nothing.
    fast_claims: list[Claim]
    #: The lowest misfit first. Empty without the confirmatory design.
    fits: list[InterpretationFit]
    filter_distances: list[FilterDistance]
    energy_gaps: list[EnergyGap]
    #: The same with the filter as printed, if the study ran it beside a strict one.
    printed_gaps: list[EnergyGap]
    #: For each scenario, the instances on which energies and scores are judged.
    instances: list[int]
    #: The most by which the paper's mean tours, and ours, are shorter than random ones.
    tour_gains: tuple[float, float] | None

    def claim(self, key: str) -> Claim:
        return next(claim for claim in self.claims if claim.key == key)

    @property
    def tested(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.verdict != "not tested"]
