"""The focus against each rival, as tables."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis
from hopbench.report.pairs import pair_columns, pairs_key
from hopbench.report.study import lookups
from hopbench.report.study.matchups import (
    RIVALS_IN_FULL,
    Matchup,
    by_rival,
    focus_matchups,
    matchups,
    noise_floor,
)
from hopbench.report.study.names import dynamics_name, time_name
from hopbench.report.study.result_tables import cell, size_cell
from hopbench.report.tables import Cell, Table, badge
from hopbench.stats.results import Verdict

_VERDICTS = get_args(Verdict)
_SPEEDS = {"better": "faster", "worse": "slower"}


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
        "that ran; a ✓ extends it to others like them, which takes more instances. SD is the "
        "standard deviation of the runs on one instance."
    )
    if "time" in header:
        caption += " Ratios of time, and of work (weights read), are between like code only"
        caption += (
            ", which for a plugin is the reference engine"
            if analysis.dynamics[analysis.focus].origin == "plugin"
            else ""
        )
        caption += (
            f"; solutions are from the {analysis.engines[0]} engine"
            if len(analysis.engines) > 1
            else ""
        )
        caption += "."
    if len(columns) == 1:
        header, spans = ["scenario", *map(wording.name, rivals)], []
    return Table(header, rows, caption, "l" * len(header), spans=spans)


def _quality_cell(matchup: Matchup) -> Cell:
    pair, wider = matchup.pair, matchup.in_scope("problem")
    mark = " ✓" if wider and wider.verdict == pair.verdict != "inconclusive" else ""
    return replace(badge(pair.in_words, _how_much(matchup)), text=pair.in_words + mark)


def _how_much(matchup: Matchup) -> str:
    pair, here, metric = matchup.pair, matchup.in_scope("instances"), matchup.problem.quality
    size, effect = wording.form_of(metric)(abs(pair.difference)), abs(pair.effect.value)
    tally = f"{pair.wins} won, {pair.ties} tied, {pair.losses} lost"
    if abs(lost := pair.failures.value) > 0:
        return f"{wording.percent(abs(lost), 0)} {'more' if lost > 0 else 'fewer'} runs invalid"
    if pair.carried_by and pair.verdict != "equivalent":
        where = pair.carried_by if matchup.problem.files else f"instance {pair.carried_by}"
        return f"mostly on {where}; {tally}"
    if pair.differs_by_instance:
        return tally
    if pair.verdict in ("better", "worse"):
        return f"by {size}, {wording.rough(effect)} SD" if effect > 0 else f"by {size}"
    if here and here.verdict != "inconclusive" == pair.verdict:
        return f"{here.verdict} on just these"
    if here and math.isnan(here.p) and abs(pair.difference) > 0:
        side = "ahead" if (pair.difference > 0) == metric.maximize else "behind"
        return f"{side} by {size}; runs do not vary, so add instances"
    return ""


def _time_cell(matchup: Matchup) -> Cell:
    if not matchup.timed or not (ratio := matchup.time_ratio.value) > 0:
        ours, theirs = map(wording.seconds, matchup.spent("time"))
        return Cell(ours, note=f"against {theirs}")
    if matchup.timed.pair.has_failures:
        return Cell(wording.factor(ratio), note="of jobs that ended")
    if matchup.speed in _SPEEDS:
        note = "of valid runs" if abs(matchup.pair.failures.value) > 0 else ""
        return Cell(f"{wording.rough(max(ratio, 1 / ratio))}× {_SPEEDS[matchup.speed]}", note=note)
    return Cell(f"{wording.rough(ratio)}×", note=matchup.speed)


def _work_cell(matchup: Matchup) -> Cell:
    return Cell(f"{wording.rough(matchup.work)}×" if matchup.work > 0 else wording.UNKNOWN)


_CELLS = {"solutions": _quality_cell, "time": _time_cell, "work": _work_cell}


def in_full(analysis: Analysis) -> Table:
    """The numbers behind the opening."""
    compared = focus_matchups(analysis)
    pairs = [matchup.pair for matchup in compared]
    columns = {
        "problem": [Cell(wording.name(x.problem.label)) for x in compared],
        "neurons": [size_cell(x.problem, x.scenario.neurons) for x in compared],
        "B": [Cell(dynamics_name(analysis, pair.b)) for pair in pairs],
        "metric": [Cell(x.problem.quality.label) for x in compared],
        **pair_columns(pairs),
        "time ratio": [
            cell(x.time_ratio.value if x.timed else math.nan, wording.factor) for x in compared
        ],
        "work ratio": [cell(x.work, wording.factor) for x in compared],
    }
    caption = (
        f"{wording.name(analysis.focus)}, as A, against each rival. "
        f"{pairs_key(pairs, analysis.settings.alpha)} Costs have a ratio only between like code."
    )
    return Table.of_columns(columns, caption, left=5, grouped=True)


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
