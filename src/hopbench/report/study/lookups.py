"""The ways in which the report walks through an analysis."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import median
from typing import Literal

from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.analysis.time_ratio import TimeRatio
from hopbench.stats.results import Pair
from hopbench.study.stored.columns import PAPER_SCORES

# "best" is for a score that some problems maximise and others minimise, which no one axis can show.
Best = Literal["highest", "lowest", "best"]


@dataclass(frozen=True)
class Matchup:
    """One dynamics, `pair.a`, against another on one problem at one size."""

    problem: ProblemFindings
    scenario: Scenario
    pair: Pair

    @property
    def ratio(self) -> TimeRatio:
        """The time of a over that of b."""
        return self.scenario.time_ratio(self.pair.a, self.pair.b) or TimeRatio()


def duels(analysis: Analysis, engine: str, metric: str, a: str, b: str) -> list[Matchup]:
    """On time, only those that are fair."""
    if metric == "time" and not analysis.alike(engine, a, b):
        return []
    return [
        Matchup(problem, scenario, pair)
        for problem, scenario in analysis.scenarios(engine)
        if (pair := scenario.pair(metric, a, b))
    ]


def noise_floor(timed: Iterable[Matchup]) -> float:
    """The median, as a factor of 1 or more; NaN if there was no control."""
    # Beside failed runs, few are left to measure it on.
    whole = (duel for duel in timed if math.isnan(duel.pair.failures.value))
    floors = [duel.ratio.floor for duel in whole if not math.isnan(duel.ratio.floor)]
    return median(floors) if floors else math.nan


def rivals(analysis: Analysis) -> list[str]:
    return [label for label in analysis.dynamics if label != analysis.focus]


def against_focus(analysis: Analysis, engine: str, metric: str) -> list[Matchup]:
    """Every other dynamics against the focus."""
    return [d for a in rivals(analysis) for d in duels(analysis, engine, metric, a, analysis.focus)]


def reference_first(engines: Iterable[str]) -> list[str]:
    return sorted(engines, key=lambda engine: engine != "reference")


def scenarios_of(problem: ProblemFindings) -> Iterator[tuple[str, Scenario]]:
    return ((e, each) for e, series in problem.engines.items() for each in series.scenarios)


def scenario_at(problem: ProblemFindings, neurons: int, engine: str) -> Scenario | None:
    return next((s for e, s in scenarios_of(problem) if (e, s.neurons) == (engine, neurons)), None)


def scores(analysis: Analysis) -> list[str]:
    """The most widely shared first."""
    counts = Counter(score for problem in analysis.problems for score in problem.scores)
    return [score for score, _ in counts.most_common()]


def main_scores(analysis: Analysis) -> dict[str, Best]:
    """The two at most that an opening speaks of, and which value of each is the best.

    The paper's scores follow the energy, so they count only where half of the problems have them.
    """
    found: dict[str, Best] = {}
    for score in scores(analysis):
        rising = [x.metrics[score].maximize for x in analysis.problems if score in x.metrics]
        if score not in PAPER_SCORES or 2 * len(rising) >= len(analysis.problems):
            found[score] = "highest" if all(rising) else "best" if any(rising) else "lowest"
    return dict(list(found.items())[:2])
