"""A study's results in a few sentences and one table. Every number in them is counted here."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.report.study.names import dynamics_name, engine_name
from hopbench.report.tables import Table
from hopbench.stats.results import Pair, Verdict

Point = tuple[str, str]
Scenarios = Sequence[tuple[ProblemFindings, Scenario]]

_VERDICTS = get_args(Verdict)
_RIVALS_IN_PROSE = 2


def findings(analysis: Analysis, problem: ProblemFindings | None = None) -> list[Point]:
    """For the whole study, or for one problem."""

    def scenarios(engine: str) -> Scenarios:
        return [each for each in analysis.scenarios(engine) if problem in (None, each[0])]

    engines = list(problem.engines) if problem else analysis.engines
    engine, main = engines[0], scenarios(engines[0])
    points = [(f"Time, {engine_name(e)}.", _time(analysis, scenarios(e))) for e in engines[::-1]]
    points += [("Energy.", _energy(analysis, main)), ("Best known.", _gaps(analysis, main))]
    points += [("Time to target.", _first_to_target(analysis, main))]
    whose = f", {engine_name(engine)}" if len(analysis.engines) > 1 else ""
    points += [(f"Valid runs{whose}.", _validity(analysis, main))]
    return [point for point in points if point[1]]


def _rivals(analysis: Analysis) -> list[str]:
    return [label for label in analysis.dynamics if label != analysis.focus]


def _pairs(scenarios: Scenarios, metric: str, a: str, b: str) -> list[Pair]:
    return [pair for _, scenario in scenarios if (pair := scenario.pair(metric, a, b))]


def _tally_of_lowest(analysis: Analysis, contests: Iterable[Mapping[str, float]]) -> str:
    """Who has the lowest finite value, and how often."""
    leaders: Counter[str] = Counter()
    for values in contests:
        lowest = [d for d, value in values.items() if value == min(values.values()) < math.inf]
        if len(values) > 1:
            shared = "a tie" if lowest else "none"
            leaders[dynamics_name(analysis, lowest[0]) if len(lowest) == 1 else shared] += 1
    if leaders.total() < 2:
        return "".join(leaders)
    (first, wins), *others = leaders.most_common()
    rest = "".join(f", {name} in {count}" for name, count in others)
    return f"{first} in {wins} of {leaders.total()} scenarios{rest}"


def _leaders(analysis: Analysis, scenarios: Scenarios, metric: str) -> str:
    means = [
        {d: scenario.mean(d, metric).value for d, cell in scenario.cells.items() if cell.valid}
        for _, scenario in scenarios
    ]
    tally = _tally_of_lowest(analysis, means)
    return f"Lowest mean {metric}: {tally}." if tally else ""


def _first_to_target(analysis: Analysis, scenarios: Scenarios) -> str:
    times = [
        {d: cell.race.time_to_target.value for d, cell in scenario.cells.items() if cell.race}
        for _, scenario in scenarios
    ]
    tally, gap = _tally_of_lowest(analysis, times), analysis.settings.target_gap
    return f"First within {100 * gap:g}% of the best: {tally}." if tally else ""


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
            (problem, scenario.neurons, ratio)
            for problem, scenario in scenarios
            if (ratio := scenario.time_ratio(rival, analysis.focus))
            and not scenario.mixed_hardware(rival, analysis.focus)
        ]
        if known := [ratio.value for *_, ratio in timed if not math.isnan(ratio.value)]:
            ratios.append(f"{name} takes {wording.span(known, wording.factor)}")
        if wins := [(problem, neurons) for problem, neurons, ratio in timed if ratio.high < 1]:
            upsets.append(f"{name} is clearly faster than {focus} {_where(wins, len(timed))}.")
    sentences = [_leaders(analysis, scenarios, "time") or _alone(analysis, scenarios, "time")]
    if 0 < len(ratios) <= _RIVALS_IN_PROSE:
        sentences += [f"{wording.listing(ratios)} the time of {focus}.", *upsets]
    return " ".join(sentences)


def _where(places: Sequence[tuple[ProblemFindings, int]], total: int) -> str:
    problems = list(dict.fromkeys(wording.name(problem.label) for problem, _ in places))
    if len(problems) > 1:
        return f"in {len(places)} of {total}, on {wording.listing(problems, 3)}"
    return f"on {problems[0]} with {wording.listing(str(size) for _, size in places)} neurons"


def _energy(analysis: Analysis, scenarios: Scenarios) -> str:
    focus = dynamics_name(analysis, analysis.focus)
    against = [
        f"Against {dynamics_name(analysis, rival)}, {focus} is {_counts(pairs)}."
        for rival in _rivals(analysis)
        if (pairs := _pairs(scenarios, "energy", analysis.focus, rival))
    ]
    if 0 < len(against) <= _RIVALS_IN_PROSE:
        return " ".join([_widest_gap(scenarios), *against]).strip()
    return _leaders(analysis, scenarios, "energy") or _alone(analysis, scenarios, "energy")


def _widest_gap(scenarios: Scenarios) -> str:
    """A reminder that a significant difference can be a small one."""
    gaps = []
    for _, scenario in scenarios:
        means = [scenario.mean(d, "energy").value for d, c in scenario.cells.items() if c.valid]
        if len(means) > 1 and any(means):
            gaps.append((max(means) - min(means)) / max(map(abs, means)))
    return f"Means differ by up to {wording.percent(max(gaps), 2)}." if gaps else ""


def _counts(pairs: Iterable[Pair]) -> str:
    counts = Counter(pair.verdict for pair in pairs)
    if counts.total() == 1:
        return next(iter(counts))
    words = [f"{v} in {counts[v]}" for v in _VERDICTS if counts[v]]
    return f"{wording.listing(words)} of {counts.total()} scenarios"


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
            by = wording.listing(who) if len(who) < 3 else f"{len(who)} dynamics"
            clauses.append(f"{wording.name(problem.label)}: {how}, by {by}")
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
            timed = [
                (ratio.value, scenario.mixed_hardware(rival, analysis.focus))
                for _, scenario in analysis.scenarios(engine)
                if (ratio := scenario.time_ratio(rival, analysis.focus))
            ]
            flag = " (mixed hardware)" * any(mixed for _, mixed in timed)
            row.append(wording.span((ratio for ratio, _ in timed), wording.factor) + flag)
        cells = [scenario.cells[rival] for _, scenario in main if rival in scenario.cells]
        rows.append([*row, f"{sum(c.valid for c in cells):,} of {sum(c.runs for c in cells):,}"])
    header = ["dynamics", *_VERDICTS, *(f"time, {e}" for e in analysis.engines), "valid runs"]
    caption = (
        f"Each dynamics against {dynamics_name(analysis, analysis.focus)}: the number of scenarios "
        "(a problem at one size) with each verdict on energy, and the range of the ratio of times."
    )
    return Table(header, rows, caption)
