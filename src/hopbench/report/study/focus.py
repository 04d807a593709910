"""The opening of a study of one rule: where it wins, where it loses, by how much, at what cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.report.document import Reply, Text
from hopbench.report.study import lookups, solution_time
from hopbench.report.study.lookups import Matchup
from hopbench.report.study.names import dynamics_name, level, scenario_name
from hopbench.report.study.result_tables import cell, size_cell, with_interval
from hopbench.report.tables import Cell, Table
from hopbench.report.verdicts import badge
from hopbench.stats.results import Interval, Pair, Scope

_RIVALS_IN_FULL = 3
_SPEEDS = {"better": "faster", "worse": "slower"}


@dataclass(frozen=True)
class Bout:
    """The focus against one rival in one scenario. `timed` is None if no race would be fair."""

    problem: ProblemFindings
    scenario: Scenario
    quality: Pair
    timed: Matchup | None

    @property
    def where(self) -> str:
        return scenario_name(self.problem, self.scenario.neurons)

    @property
    def speed(self) -> str:
        return self.timed.pair.verdict if self.timed else ""

    def in_scope(self, scope: Scope) -> str:
        """The verdict on quality for these instances, or for the problem."""
        found = self.scenario.comparisons[self.problem.quality.name].strong.in_scope(scope)
        return found.pair(self.quality.a, self.quality.b).verdict if found else ""

    def spent(self, cost: str) -> tuple[float, float]:
        """By a mean run of the focus, and of the rival."""
        cells = (self.timed.scenario if self.timed else self.scenario).cells
        return cells[self.quality.a].effort[cost], cells[self.quality.b].effort[cost]

    @property
    def work(self) -> float:
        """The fast engine keeps its fields between steps, so this too needs like code."""
        ours, theirs = self.spent("work")
        return ours / theirs if theirs and self.timed else math.nan


def bouts(analysis: Analysis) -> list[Bout]:
    found: dict[tuple[str, int, str], Bout] = {}
    for rival in lookups.rivals(analysis):
        races = (
            lookups.duels(analysis, e, "time", analysis.focus, rival) for e in analysis.engines
        )
        timed = {(x.problem.label, x.scenario.neurons): x for each in races for x in each}
        for problem in analysis.problems:
            for _, scenario in lookups.scenarios_of(problem):
                if pair := scenario.pair(problem.quality.name, analysis.focus, rival):
                    place = problem.label, scenario.neurons
                    found.setdefault(
                        (*place, rival), Bout(problem, scenario, pair, timed.get(place))
                    )
    order = [problem.label for problem in analysis.problems]
    return sorted(found.values(), key=lambda x: (order.index(x.problem.label), x.scenario.neurons))


def _by_rival(analysis: Analysis) -> dict[str, list[Bout]]:
    fought = bouts(analysis)
    own = {name: [x for x in fought if x.quality.b == name] for name in lookups.rivals(analysis)}
    return {name: each for name, each in own.items() if each}


def question(analysis: Analysis) -> str:
    return f"Is {wording.name(analysis.focus)} better, and where?"


def _in_a_word(fought: Sequence[Bout]) -> Cell:
    verdicts = {bout.quality.verdict for bout in fought}
    if "better" in verdicts:
        return badge("Yes" if verdicts == {"better"} else "In part")
    if any(x.speed == "better" or (x.timed and x.timed.sooner == 1) for x in fought):
        return Cell("Only in speed", tone="mixed")
    return (
        badge("No")
        if verdicts and "inconclusive" not in verdicts
        else Cell("Not shown", tone="muted")
    )


def headline(analysis: Analysis) -> Text:
    rivals, fought = _by_rival(analysis), bouts(analysis)
    groups = {f" {wording.name(name)}'s": own for name, own in rivals.items()}
    noun = "scenario"
    if len(groups) > _RIVALS_IN_FULL:
        groups, noun = {" a rival's": fought}, "comparison"
    clauses: list[str] = []
    for verdict, (whose, own) in product(("better", "worse"), groups.items()):
        if count := sum(bout.quality.verdict == verdict for bout in own):
            share = wording.share_of(count, len(own), noun * (not clauses))
            clauses.append(f"{verdict} than{whose}{f' in {share}' * (len(own) > 1)}")
    timed = [wording.name(name) for name, own in rivals.items() if any(x.timed for x in own)]
    whose = f"one of {wording.listing(timed, 2).replace(' and ', ' or ')}"
    text = f"Its solutions are {wording.listing(clauses)}."
    if not clauses:
        same = fought and all(bout.quality.verdict == "equivalent" for bout in fought)
        text = (
            f"Its solutions are {'as good as' if same else 'not shown to differ from'} its rivals'."
        )
    # Settings that were chosen for time to solution must be judged on it.
    raced = any(each.aim == "time" for problem in analysis.problems for each in problem.tunings)
    cost = (raced and solution_time.in_words(analysis)) or _cost(fought, whose)
    return Text(f"{text} {cost}".strip(), "lead", f"{_in_a_word(fought).text}.")


def _cost(fought: Sequence[Bout], whose: str) -> str:
    timed = [bout for bout in fought if bout.timed and bout.timed.ratio.value > 0]
    if not timed:
        return ""
    times = wording.span((bout.timed.ratio.value for bout in timed if bout.timed), wording.rough)
    work = wording.span((bout.work for bout in timed), wording.rough)
    text = f"A run takes {times} times as long as {whose}"
    return text + f", and reads {work} times as many weights" * (work != wording.UNKNOWN) + "."


def answers(analysis: Analysis) -> list[Reply]:
    found = []
    for name, fought in _by_rival(analysis).items():
        rival, sentences = wording.name(name), []
        for verdict, words in _PLACES.items():
            if places := [bout.where for bout in fought if bout.quality.verdict == verdict]:
                everywhere = len(places) == len(fought) > 1
                sentences.append(
                    f"{words} {'every scenario' if everywhere else wording.listing(places)}."
                )
        sentences.append(_cost(fought, f"{rival}'s") or _times_apart(analysis, fought))
        text = " ".join(sentences)
        found.append(Reply(f"Better than {rival}?", _in_a_word(fought), text, "overview"))
    return found


_PLACES = {
    "better": "Better on",
    "worse": "Worse on",
    "equivalent": "As good on",
    "inconclusive": "The runs cannot tell on",
}


def _times_apart(analysis: Analysis, fought: Sequence[Bout]) -> str:
    names = fought[0].quality.a, fought[0].quality.b
    ours, theirs = (
        wording.span(times, wording.seconds)
        for times in zip(*(bout.spent("time") for bout in fought), strict=True)
    )
    text = f"A run takes {ours}, against {theirs}."
    if any(bout.timed for bout in fought):
        return text
    if started := [name for name in names if analysis.dynamics[name].origin == "command"]:
        return (
            f"{text} {started[0]}'s time includes starting the program, so no ratio would be fair."
        )
    return f"{text} Only one of them ran compiled, so no ratio would be fair."


def at_a_glance(analysis: Analysis) -> Table:
    """A row for each scenario. Many rivals leave room only for the verdicts on quality."""
    rivals = _by_rival(analysis)
    columns = ["solutions", "time", "work"][: 3 if len(rivals) <= _RIVALS_IN_FULL else 1]
    shown = {
        name: [x for x in columns if x != "work" or any(bout.work > 0 for bout in own)]
        for name, own in rivals.items()
    }
    places: dict[tuple[str, int], dict[str, Bout]] = {}
    for bout in bouts(analysis):
        places.setdefault((bout.problem.label, bout.scenario.neurons), {})[bout.quality.b] = bout
    rows = []
    for row in places.values():
        first = next(iter(row.values()))
        cells = [Cell(first.where, note=first.problem.quality.label)]
        for name, titles in shown.items():
            cells += [_CELLS[title](row[name]) if name in row else Cell("") for title in titles]
        rows.append(cells)
    header = ["scenario", *(title for titles in shown.values() for title in titles)]
    spans = ["", *(f"against {wording.name(x)}" for x, titles in shown.items() for _ in titles)]
    caption = (
        f"{wording.name(analysis.focus)} against each rival. A verdict holds for the instances "
        "that ran, and with ✓ for further ones like them. SD is the standard deviation of the runs "
        "on one instance."
    )
    if analysis.dynamics[analysis.focus].origin == "plugin" and "reference" in analysis.engines:
        caption += " Built-in rules are timed in plain NumPy, as it is."
    caption += " Work is the ratio of weights read." * ("work" in header)
    if len(columns) == 1:
        header, spans = ["scenario", *map(wording.name, rivals)], []
    return Table(header, rows, caption, "l" * len(header), spans=spans)


def _quality_cell(bout: Bout) -> Cell:
    pair, note = bout.quality, ""
    if pair.verdict in ("better", "worse"):
        size = wording.form_of(bout.problem.quality)(abs(pair.difference))
        effect = abs(pair.effect.value)
        note = f"by {size}" + f", {wording.rough(effect)} SD" * (effect > 0)
        if pair.failures.value and not math.isnan(pair.failures.value):
            more = "more" if pair.failures.value > 0 else "fewer"
            note = f"{wording.percent(abs(pair.failures.value), 0)} {more} runs invalid"
    elif (here := bout.in_scope("instances")) in ("better", "worse"):
        note = f"{here} on just these"
    general = pair.verdict != "inconclusive" and bout.in_scope("problem") == pair.verdict
    return replace(badge(pair.verdict, note), text=pair.verdict + " ✓" * general)


def _time_cell(bout: Bout) -> Cell:
    if not bout.timed or not (ratio := bout.timed.ratio.value) > 0:
        ours, theirs = map(wording.seconds, bout.spent("time"))
        return Cell(ours, note=f"against {theirs}")
    if not math.isnan(bout.timed.pair.failures.value):
        return Cell(wording.factor(ratio), note="of runs that ended")
    if bout.speed in _SPEEDS:
        return Cell(f"{wording.rough(max(ratio, 1 / ratio))}× {_SPEEDS[bout.speed]}")
    return Cell(f"{wording.rough(ratio)}×", note=bout.speed)


def _work_cell(bout: Bout) -> Cell:
    return Cell(f"{wording.rough(bout.work)}×" if bout.work > 0 else wording.UNKNOWN)


_CELLS = {"solutions": _quality_cell, "time": _time_cell, "work": _work_cell}


def in_full(analysis: Analysis) -> Table:
    """The numbers behind the opening."""
    rows = [
        [
            Cell(wording.name(bout.problem.label)),
            size_cell(bout.problem, bout.scenario.neurons),
            *map(Cell, (dynamics_name(analysis, bout.quality.b), bout.problem.quality.label)),
            *with_interval(_difference(bout.quality), wording.form_of(bout.problem.quality)),
            cell(bout.quality.p_adjusted, wording.p_value),
            badge(bout.quality.verdict),
            *with_interval(bout.timed.ratio if bout.timed else Interval(), wording.factor),
            cell(bout.work, wording.factor),
        ]
        for bout in (bouts(analysis) if analysis.focused else ())
    ]
    header = ["problem", "neurons", "rival", "metric", "difference", "low", "high", "Holm p"]
    header += ["verdict", "time ratio", "low", "high", "work ratio"]
    caption = (
        f"{wording.name(analysis.focus)} minus each rival, over valid runs, and its cost over the "
        f"rival's. Bounds are at {level(analysis)}. Costs have a ratio only between like code."
    )
    return Table(header, rows, caption, "lrllrrrrlrrrr", grouped=True)


def _difference(pair: Pair) -> Interval:
    """On the log scale the interval is a ratio's, which `P.pairs` has as an effect."""
    return Interval(pair.difference) if math.isnan(pair.shift.value) else pair.shift
