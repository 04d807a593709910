"""The focus against each rival, scenario by scenario."""

import math
from dataclasses import dataclass

from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.report.study import lookups
from hopbench.report.study.lookups import Matchup
from hopbench.report.study.names import scenario_name
from hopbench.stats.results import Pair, Scope

#: With more rivals than this, an opening sums them up.
RIVALS_IN_FULL = 3


@dataclass(frozen=True)
class Bout:
    """The focus against one rival in one scenario. `timed` is None if no race would be fair."""

    problem: ProblemFindings
    scenario: Scenario
    #: The focus, and the rival.
    names: tuple[str, str]
    timed: Matchup | None

    @property
    def where(self) -> str:
        return scenario_name(self.problem, self.scenario.neurons)

    @property
    def quality(self) -> Pair:
        """In the leading scope. If neither's runs vary, only instances can be the units."""
        leading = self.scenario.pair(self.problem.quality.name, *self.names)
        assert leading
        untested = leading.verdict == "inconclusive" and math.isnan(leading.p)
        return (self.in_scope("problem") or leading) if untested else leading

    def in_scope(self, scope: Scope) -> Pair | None:
        found = self.scenario.comparisons[self.problem.quality.name].strong.in_scope(scope)
        return found.pair(*self.names) if found else None

    @property
    def speed(self) -> str:
        return self.timed.pair.verdict if self.timed else ""

    @property
    def sooner(self) -> int | None:
        return self._raced.sooner(*self.names)

    def spent(self, cost: str) -> tuple[float, float]:
        """By a mean run of the focus, and of the rival."""
        ours, theirs = (self._raced.cells[name].effort[cost] for name in self.names)
        return ours, theirs

    @property
    def work(self) -> float:
        """The fast engine keeps its fields between steps, so this too needs like code."""
        ours, theirs = self.spent("work")
        return ours / theirs if theirs and self.timed else math.nan

    @property
    def _raced(self) -> Scenario:
        return self.timed.scenario if self.timed else self.scenario


def answerless(analysis: Analysis) -> list[str]:
    """Those with no valid run anywhere. They are broken, and to beat them shows nothing."""
    scenarios = [each for problem in analysis.problems for _, each in lookups.scenarios_of(problem)]
    valid = {name for each in scenarios for name, cell in each.cells.items() if cell.valid}
    return [name for name in analysis.dynamics if name not in valid]


def only_crashed(analysis: Analysis, name: str) -> list[str]:
    """The scenarios in which every run of a dynamics crashed, so that it has no verdict there."""
    return [
        scenario_name(problem, scenario.neurons)
        for problem in analysis.problems
        for _, scenario in lookups.scenarios_of(problem)
        if (cell := scenario.cells.get(name)) and cell.crashed == cell.runs
    ]


def bouts(analysis: Analysis) -> list[Bout]:
    """By problem and size."""
    found: dict[tuple[int, int, int], Bout] = {}
    broken = answerless(analysis)
    for turn, rival in enumerate(x for x in lookups.rivals(analysis) if x not in broken):
        names = analysis.focus, rival
        races = (lookups.duels(analysis, engine, "time", *names) for engine in analysis.engines)
        timed = {(x.problem.label, x.scenario.neurons): x for each in races for x in each}
        for place, problem in enumerate(analysis.problems):
            for _, scenario in lookups.scenarios_of(problem):
                if scenario.pair(problem.quality.name, *names):
                    race = timed.get((problem.label, scenario.neurons))
                    bout = Bout(problem, scenario, names, race)
                    found.setdefault((place, scenario.neurons, turn), bout)
    return [found[key] for key in sorted(found)]


def by_rival(analysis: Analysis) -> dict[str, list[Bout]]:
    fought = bouts(analysis)
    own = {name: [x for x in fought if x.names[1] == name] for name in lookups.rivals(analysis)}
    return {name: each for name, each in own.items() if each}
