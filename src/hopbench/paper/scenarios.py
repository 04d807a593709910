"""The scenarios that a study has in common with the paper."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Scenario
from hopbench.paper import programs as readings
from hopbench.paper import published
from hopbench.paper.evidence import ClaimEvidence
from hopbench.paper.programs import Reading
from hopbench.stats.results import Interval


@dataclass(frozen=True, eq=False)
class Shared:
    """A scenario of ours that the paper also has, and the paper's dynamics that ran in it."""

    problem: str
    label: str
    scenario: Scenario
    dynamics: list[str]

    @property
    def neurons(self) -> int:
        return self.scenario.neurons

    @property
    def tested(self) -> bool:
        """Whether the paper's tests, and so the claims of its section 4.5, cover it."""
        return self.neurons <= published.LARGEST_TESTED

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


@dataclass(frozen=True, eq=False)
class Sampled(Shared):
    """With the evidence on its energies and scores."""

    evidence: ClaimEvidence
    own: Reading

    def run(self, dynamics: str, reading: Reading) -> str:
        """The label under which the evidence has a dynamics, so read."""
        return readings.label(self.problem, dynamics, reading)

    def time_factor(self, dynamics: str, reading: Reading) -> Interval:
        """The reference engine's time under a reading, over its time under the study's own.

        A sequential step always costs one product. SD-DDF's time is that of its steps and of its
        filters, so it changes by a factor between those of its steps and of the weights it reads.
        """
        other, own = self.run(dynamics, reading), self.run(dynamics, self.own)
        if other == own:
            return Interval(1, 1, 1)
        costs, mean = ("steps", "work") if dynamics == "sd-ddf" else ("steps",), self.evidence.mean
        factors = [mean(other, cost).value / mean(own, cost).value for cost in costs]
        return Interval(math.sqrt(min(factors) * max(factors)), min(factors), max(factors))


def shared_scenarios(analysis: Analysis, engine: str) -> Iterator[Shared]:
    unaltered = published.unaltered(analysis)
    for problem, scenario in analysis.scenarios(engine):
        ran = [dynamics for dynamics in unaltered if dynamics in scenario.cells]
        if ran and scenario.neurons in published.sizes(problem.paper):
            yield Shared(problem.paper, problem.label, scenario, ran)


def basis(scenarios: Iterable[Sampled]) -> str:
    if not (evidence := [each.evidence for each in scenarios]):
        return ""
    instances = wording.span((each.instances for each in evidence), "{:,}".format)
    runs = wording.counted(max(each.runs for each in evidence), "run")
    design = " (the confirmatory design)" if any(each.confirmatory for each in evidence) else ""
    return f"{instances} instance{'' if instances == '1' else 's'} of {runs}{design}"
