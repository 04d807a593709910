"""The focus against each rival, as tables."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.report.study import lookups
from hopbench.report.study.matchups import (
    RIVALS_IN_FULL,
    Matchup,
    by_rival,
    focus_matchups,
    matchups,
    noise_floor,
)
from hopbench.report.study.names import dynamics_name, level, time_name
from hopbench.report.study.result_tables import cell, size_cell, with_interval
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge
from hopbench.stats.results import Interval, Pair, Verdict

_VERDICTS = get_args(Verdict)
_SPEEDS = {"better": "faster", "worse": "slower"}
# With fewer, the test across instances takes their differences as normal, and two kinds break it.
_INSTANCES_TO_GENERALISE = 6


def at_a_glance(analysis: Analysis) -> Table:
    """A row for each scenario. Many rivals leave room only for the verdicts on quality."""
    rivals = by_rival(analysis)
    columns = ["solutions", "time", "work"][: 3 if len(rivals) <= RIVALS_IN_FULL else 1]
    shown = {
        name: [x for x in columns if x != "work" or any(matchup.work > 0 for matchup in own)]
        for name, own in rivals.items()
    }
    places: dict[tuple[str, int], dict[str, Matchup]] = {}
    for matchup in focus_matchups(analysis):
        places.setdefault((matchup.problem.label, matchup.scenario.neurons), {})[
            matchup.names[1]
        ] = matchup
    rows = []
    for row in places.values():
        first = next(iter(row.values()))
        count = first.scenario.cells[analysis.focus].instances
        units = wording.counted(count, "file" if first.problem.files else "instance")
        cells = [Cell(first.where, note=f"{first.problem.quality.label}, {units}")]
        for name, titles in shown.items():
            cells += [_CELLS[title](row[name]) if name in row else Cell("") for title in titles]
        rows.append(cells)
    header = ["scenario", *(title for titles in shown.values() for title in titles)]
    spans = ["", *(f"against {wording.name(x)}" for x, titles in shown.items() for _ in titles)]
    caption = (
        f"{wording.name(analysis.focus)} against each rival. A verdict holds for the instances "
        "that ran; a ✓, which takes six or more, extends it to others like them. SD is the "
        "standard deviation of the runs on one instance."
    )
    if "time" in header:
        caption += " Ratios of time, and of work (weights read), are between like code only"
        caption += ", which for a plugin is the reference engine" * (
            analysis.dynamics[analysis.focus].origin == "plugin"
        )
        caption += f"; solutions are from the {analysis.engines[0]} engine" * (
            len(analysis.engines) > 1
        )
        caption += "."
    if len(columns) == 1:
        header, spans = ["scenario", *map(wording.name, rivals)], []
    return Table(header, rows, caption, "l" * len(header), spans=spans)


def _quality_cell(matchup: Matchup) -> Cell:
    pair, wider = matchup.pair, matchup.in_scope("problem")
    general = wider and wider.verdict == pair.verdict != "inconclusive"
    mark = " ✓" if general and wider and wider.units >= _INSTANCES_TO_GENERALISE else ""
    return replace(badge(pair.verdict, _how_much(matchup)), text=pair.verdict + mark)


def _how_much(matchup: Matchup) -> str:
    pair, here, metric = matchup.pair, matchup.in_scope("instances"), matchup.problem.quality
    size, effect = wording.form_of(metric)(abs(pair.difference)), abs(pair.effect.value)
    if abs(lost := pair.failures.value) > 0:
        return f"{wording.percent(abs(lost), 0)} {'more' if lost > 0 else 'fewer'} runs invalid"
    if pair.verdict in ("better", "worse"):
        return f"by {size}" + f", {wording.rough(effect)} SD" * (effect > 0)
    if here and here.verdict in ("better", "worse"):
        return f"{here.verdict} on just these"
    if here and math.isnan(here.p) and abs(pair.difference) > 0:
        side = "ahead" if (pair.difference > 0) == metric.maximize else "behind"
        return f"{side} by {size}; runs do not vary, so add instances"
    return ""


def _time_cell(matchup: Matchup) -> Cell:
    if not matchup.timed or not (ratio := matchup.time_ratio.value) > 0:
        ours, theirs = map(wording.seconds, matchup.spent("time"))
        return Cell(ours, note=f"against {theirs}")
    if not math.isnan(matchup.timed.pair.failures.value):
        return Cell(wording.factor(ratio), note="of runs that ended")
    if matchup.speed in _SPEEDS:
        note = "of valid runs" * (abs(matchup.pair.failures.value) > 0)
        return Cell(f"{wording.rough(max(ratio, 1 / ratio))}× {_SPEEDS[matchup.speed]}", note=note)
    return Cell(f"{wording.rough(ratio)}×", note=matchup.speed)


def _work_cell(matchup: Matchup) -> Cell:
    return Cell(f"{wording.rough(matchup.work)}×" if matchup.work > 0 else wording.UNKNOWN)


_CELLS = {"solutions": _quality_cell, "time": _time_cell, "work": _work_cell}


def in_full(analysis: Analysis) -> Table:
    """The numbers behind the opening."""
    rows = [
        [
            Cell(wording.name(matchup.problem.label)),
            size_cell(matchup.problem, matchup.scenario.neurons),
            *map(Cell, (dynamics_name(analysis, matchup.names[1]), matchup.problem.quality.label)),
            *with_interval(_difference(matchup.pair), wording.form_of(matchup.problem.quality)),
            cell(matchup.pair.p_adjusted, wording.p_value),
            badge(matchup.pair.verdict),
            *with_interval(matchup.time_ratio if matchup.timed else Interval(), wording.factor),
            cell(matchup.work, wording.factor),
        ]
        for matchup in focus_matchups(analysis)
    ]
    header = ["problem", "neurons", "rival", "metric", "difference", "low", "high", "Holm p"]
    header += ["verdict", "time ratio", "low", "high", "work ratio"]
    caption = (
        f"{wording.name(analysis.focus)} minus each rival, over valid runs, and its cost over the "
        f"rival's. Bounds are at {level(analysis)}. Costs have a ratio only between like code. "
        "Verdicts are from tests corrected for many pairs, mostly on ranks, so they can differ "
        "from what the plain interval of a mean suggests."
    )
    return Table(header, rows, caption, "lrllrrrrlrrrr", grouped=True)


def _difference(pair: Pair) -> Interval:
    """On the log scale the interval is a ratio's, which `P.pairs` has as an effect."""
    return Interval(pair.difference) if math.isnan(pair.shift.value) else pair.shift


def head_to_head(analysis: Analysis) -> Table:
    """Each other dynamics against the focus, over the whole study."""
    main, rows = analysis.engines[0], []
    measures = [(main, metric) for metric in (*lookups.scores(analysis), "energy")]
    measures += [(engine, "time") for engine in lookups.reference_first(analysis.engines)]
    for engine, metric in measures:
        name = time_name(analysis, engine) if metric == "time" else analysis.metric(metric).label
        for rival in lookups.rivals(analysis):
            if compared := matchups(analysis, engine, metric, rival, analysis.focus):
                rows.append([name, dynamics_name(analysis, rival), *_scoreline(compared, metric)])
    header = ["measure", "dynamics", *_VERDICTS, "difference, or ratio of times", "noise floor"]
    caption = (
        f"Each dynamics against {dynamics_name(analysis, analysis.focus)}: the number of scenarios "
        "with each verdict, the range of the differences, and the median noise floor of the times."
    )
    return Table(header, rows, caption, "ll" + "r" * 6, grouped=True)


def _scoreline(compared: Sequence[Matchup], metric: str) -> list[str]:
    verdicts = Counter(matchup.pair.verdict for matchup in compared)
    counts = [str(verdicts[each]) for each in _VERDICTS]
    if metric != "time":
        differences = (matchup.pair.difference for matchup in compared)
        form = wording.form_of(compared[0].problem.metric(metric))
        return [*counts, wording.span(differences, form), ""]
    ratios = wording.span((matchup.time_ratio.value for matchup in compared), wording.factor)
    return [*counts, ratios, wording.noise(noise_floor(compared))]
