"""A study's results in a few sentences and one table. Every number in them is counted here."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, Pair, Problem, Scenario
from hopbench.report.study.names import dynamics_name, engine_name, scenario_name
from hopbench.report.tables import Table

Point = tuple[str, str]
Scenarios = Sequence[tuple[Problem, Scenario]]

_VERDICTS = ("better", "equivalent", "worse", "inconclusive")
_RIVALS_IN_PROSE = 2


def findings(analysis: Analysis, problem: Problem | None = None) -> list[Point]:
    """For the whole study, or for one problem."""

    def scenarios(engine: str) -> Scenarios:
        return [each for each in analysis.scenarios(engine) if problem in (None, each[0])]

    main = scenarios(next(iter(problem.engines)) if problem else analysis.engines[0])
    points = [
        (f"Time, {engine_name(engine)}.", _time(analysis, scenarios(engine)))
        for engine in reversed(analysis.engines)
    ]
    points += [("Energy.", _energy(analysis, main)), ("Best known.", _gaps(analysis, main))]
    points += [("Valid runs.", _validity(analysis, main))]
    return [point for point in points if point[1]]


def _rivals(analysis: Analysis) -> list[str]:
    return [label for label in analysis.dynamics if label != analysis.focus]


def _pairs(scenarios: Scenarios, metric: str, a: str, b: str) -> list[Pair]:
    return [pair for _, scenario in scenarios if (pair := scenario.pair(metric, a, b))]


def _leaders(analysis: Analysis, scenarios: Scenarios, metric: str) -> str:
    """Who has the lowest mean, and how often."""
    leaders: Counter[str] = Counter()
    for _, scenario in scenarios:
        means = {d: scenario.mean(d, metric).value for d, c in scenario.cells.items() if c.valid}
        lowest = [d for d, mean in means.items() if mean == min(means.values())]
        if len(means) > 1:
            leaders[dynamics_name(analysis, lowest[0]) if len(lowest) == 1 else "a tie"] += 1
    if not leaders:
        return ""
    (first, wins), *others = leaders.most_common()
    if leaders.total() == 1:
        return f"Lowest mean {metric}: {first}."
    counts = [f"{first} in {wins} of {leaders.total()} scenarios"]
    return f"Lowest mean {metric}: {', '.join(counts + [f'{d} in {n}' for d, n in others])}."


def _alone(analysis: Analysis, scenarios: Scenarios, metric: str) -> str:
    form = wording.seconds if metric == "time" else wording.number
    means = {
        dynamics: [scenario.mean(dynamics, metric).value for _, scenario in scenarios]
        for dynamics in analysis.dynamics
    }
    spans = [
        f"{wording.span(values, form)} for {dynamics_name(analysis, dynamics)}"
        for dynamics, values in means.items()
        if not all(map(math.isnan, values))
    ]
    return f"The mean of a run is {wording.listing(spans)}." if spans else ""


def _time(analysis: Analysis, scenarios: Scenarios) -> str:
    focus = dynamics_name(analysis, analysis.focus)
    ratios, upsets = [], []
    for rival in _rivals(analysis):
        name = dynamics_name(analysis, rival)
        timed = [
            (scenario_name(problem, scenario), pair.ratio)
            for problem, scenario in scenarios
            if (pair := scenario.pair("time", rival, analysis.focus)) and not pair.mixed_hardware
        ]
        if timed:
            ratios.append(
                f"{name} takes {wording.span((r.value for _, r in timed), wording.factor)}"
            )
        if wins := [place for place, ratio in timed if ratio.high < 1]:
            where = (
                "everywhere" if len(wins) == len(timed) > 1 else f"at {wording.listing(wins, 3)}"
            )
            upsets.append(f"{name} is clearly faster than {focus} {where}.")
    sentences = [_leaders(analysis, scenarios, "time") or _alone(analysis, scenarios, "time")]
    if 0 < len(ratios) <= _RIVALS_IN_PROSE:
        sentences += [f"{wording.listing(ratios)} the time of {focus}.", *upsets]
    return " ".join(sentences)


def _energy(analysis: Analysis, scenarios: Scenarios) -> str:
    against = [
        f"against {dynamics_name(analysis, rival)}, {_counts(pairs)}"
        for rival in _rivals(analysis)
        if (pairs := _pairs(scenarios, "energy", analysis.focus, rival))
    ]
    text = _leaders(analysis, scenarios, "energy") or _alone(analysis, scenarios, "energy")
    if 0 < len(against) <= _RIVALS_IN_PROSE:
        text += f" {dynamics_name(analysis, analysis.focus)} is, {'; '.join(against)}."
    return text


def _counts(pairs: Iterable[Pair]) -> str:
    counts = Counter(pair.verdict for pair in pairs)
    if counts.total() == 1:
        return next(iter(counts))
    return wording.listing(f"{verdict} in {count}" for verdict, count in counts.most_common())


def _gaps(analysis: Analysis, scenarios: Scenarios) -> str:
    clauses = []
    for problem, scenario in scenarios:
        races = {d: cell.race for d, cell in scenario.cells.items() if cell.race and cell.valid}
        if races and not math.isnan(scenario.best_known):
            gap = min(race.best_gap for race in races.values())
            who = [dynamics_name(analysis, d) for d, r in races.items() if r.best_gap == gap]
            size = (
                wording.percent(abs(gap), 2) if problem.relative_gap else wording.number(abs(gap))
            )
            how = "reached" if gap == 0 else f"{'missed' if gap > 0 else 'beaten'} by {size}"
            clauses.append(f"{wording.name(problem.label)}: {how} ({wording.listing(who, 2)})")
    return "; ".join(clauses) + "." if clauses else ""


def _validity(analysis: Analysis, scenarios: Scenarios) -> str:
    cells = [(p, d, cell) for p, scenario in scenarios for d, cell in scenario.cells.items()]
    invalid = sum(cell.runs - cell.valid for *_, cell in cells)
    if not invalid:
        return ""
    where = dict.fromkeys(wording.name(p.label) for p, _, cell in cells if cell.valid < cell.runs)
    text = (
        f"{invalid:,} of {sum(cell.runs for *_, cell in cells):,} runs gave no valid solution "
        f"(on {wording.listing(where)}) and are left out of means and tests."
    )
    for dynamics in analysis.dynamics:
        own = [cell for _, d, cell in cells if d == dynamics]
        if stuck := sum(cell.runs - cell.converged for cell in own):
            runs = sum(cell.runs for cell in own)
            text += (
                f" {dynamics_name(analysis, dynamics)} did not converge in {stuck:,} of {runs:,}."
            )
    return text


def head_to_head(analysis: Analysis) -> Table:
    """Each other dynamics against the focus, over the whole study."""
    rows = []
    main = list(analysis.scenarios(analysis.engines[0]))
    for rival in _rivals(analysis):
        verdicts = Counter(pair.verdict for pair in _pairs(main, "energy", rival, analysis.focus))
        row = [dynamics_name(analysis, rival), *(str(verdicts[each]) for each in _VERDICTS)]
        for engine in analysis.engines:
            pairs = _pairs(list(analysis.scenarios(engine)), "time", rival, analysis.focus)
            flag = " (mixed hardware)" * any(pair.mixed_hardware for pair in pairs)
            row.append(wording.span((pair.ratio.value for pair in pairs), wording.factor) + flag)
        cells = [scenario.cells[rival] for _, scenario in main if rival in scenario.cells]
        rows.append([*row, f"{sum(c.valid for c in cells):,} of {sum(c.runs for c in cells):,}"])
    header = ["dynamics", *_VERDICTS, *(f"time, {e}" for e in analysis.engines), "valid runs"]
    caption = (
        f"Each dynamics against {dynamics_name(analysis, analysis.focus)}: the number of scenarios "
        "(a problem at one size) with each verdict on energy, and the range of the ratio of times."
    )
    return Table(header, rows, caption)
