"""What a study of its own found: who leads on each score, on energy and on time."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings, Scenario
from hopbench.metrics import SCORES, SHARE
from hopbench.report.document import Reply, Text
from hopbench.report.study import focus, lookups, solution_time, tuning
from hopbench.report.study.matchups import Matchup, against_focus, matchups, noise_floor
from hopbench.report.study.names import dynamics_name, engine_name, time_name
from hopbench.report.tables import Cell, Table
from hopbench.stats.results import Verdict

_NO_LEADER = Cell("No clear leader", tone="muted")
_VERDICTS = get_args(Verdict)
_RIVALS_IN_PROSE = 2


def question(analysis: Analysis) -> str:
    if analysis.focused:
        return focus.question(analysis)
    name, rivals = wording.name(analysis.focus), list(map(wording.name, lookups.rivals(analysis)))
    if not rivals:
        return f"How does {name} do?"
    who = wording.listing(rivals) if len(rivals) <= _RIVALS_IN_PROSE else f"{len(rivals)} dynamics"
    return f"How {'does' if len(rivals) == 1 else 'do'} {who} compare with {name}?"


def background(analysis: Analysis) -> Text:
    scenarios = sum(len(problem.sizes()) for problem in analysis.problems)
    names = [dynamics_name(analysis, label) for label in analysis.dynamics]
    titles = [problem.title for problem in analysis.problems]
    text = (
        f"Study “{analysis.name}”: {wording.counted(analysis.runs, 'run')} of "
        f"{wording.listing(names) if len(names) < 5 else f'{len(names)} dynamics'} on "
        f"{wording.listing(titles) if len(titles) < 5 else f'{len(titles)} problems'}, in "
        f"{wording.counted(scenarios, 'scenario')} (a problem at one size)."
    )
    if "sd-ddf" in analysis.dynamics:
        text += " SD-DDF updates many neurons of a Hopfield network at once"
        single = [wording.name(d) for d in analysis.dynamics if d in ("seq", "c-seq")]
        text += f", and {wording.listing(single)} one at a time." if single else "."
    if len(analysis.engines) > 1:
        text += " Only the reference engine recomputes every neuron's input at each step."
    if programs := [d for d, about in analysis.dynamics.items() if about.origin == "command"]:
        text += f" The time of {wording.listing(programs)} includes starting the program."
    return Text(text, "quiet")


def answers(analysis: Analysis) -> list[Reply]:
    if analysis.focused:
        found = [*focus.answers(analysis), *_further_scores(analysis)]
    else:
        found = _contests(analysis)
    found += [solution_time.answer(analysis), _best_known(analysis), tuning.answer(analysis)]
    return [answer for answer in (*found, _validity(analysis)) if answer.text]


def _further_scores(analysis: Analysis) -> list[Reply]:
    judged = {problem.quality.name for problem in analysis.problems}
    return [
        _contest(analysis, analysis.engines[0], score, f"the {best} {analysis.metric(score).label}")
        for score, best in lookups.main_scores(analysis).items()
        if score not in judged and score not in SCORES
    ]


def _contests(analysis: Analysis) -> list[Reply]:
    main, found = analysis.engines[0], []
    for score, best in lookups.main_scores(analysis).items():
        found.append(_contest(analysis, main, score, f"the {best} {analysis.metric(score).label}"))
    found.append(_contest(analysis, main, "energy", "the lowest energy"))
    for engine in lookups.reference_first(analysis.engines):
        prize = f"the shortest {time_name(analysis, engine)}"
        found.append(_contest(analysis, engine, "time", prize))
    return found


def _contest(analysis: Analysis, engine: str, metric: str, prize: str) -> Reply:
    scenarios = [scenario for _, scenario in analysis.scenarios(engine)]
    tested = [scenario for scenario in scenarios if metric in scenario.comparisons]
    among = [d for d in analysis.dynamics if metric != "time" or _races(analysis, engine, d)]
    if not tested or len(among) < 2:
        name = analysis.metric(metric).label
        return Reply(f"What is the mean {name}?", Cell(""), _alone(analysis, scenarios, metric))
    short, text = _tested_leader(analysis, engine, metric, tested, among)
    compared = against_focus(analysis, engine, metric)
    if any(matchup.pair.verdict in ("better", "worse") for matchup in compared):
        text += f" Against {wording.name(analysis.focus)}, {_records(compared, metric)}."
    else:
        text += f" {_no_difference(analysis, compared, metric)}"
    if metric == "time":
        text += _time_caveats(analysis, engine)
    return Reply(f"Which has {prize}?", short, text.strip(), "overview")


def _races(analysis: Analysis, engine: str, dynamics: str) -> bool:
    """Whether it runs as the engine does. Where no engine ran, the focus sets the kind."""
    own = analysis.dynamics[analysis.focus].code(engine) if engine == "external" else engine
    return analysis.dynamics[dynamics].code(engine) == own


def _most_often(analysis: Analysis, leaders: Sequence[set[str]]) -> tuple[list[str], int]:
    counts = Counter(label for each in leaders for label in each)
    most = max(counts.values(), default=0)
    return [label for label in analysis.dynamics if counts[label] == most > 0], most


def _named(labels: Sequence[str]) -> str:
    return (
        wording.listing(map(wording.name, labels)) if len(labels) < 3 else f"{len(labels)} dynamics"
    )


def _tested_leader(
    analysis: Analysis, engine: str, metric: str, compared: Sequence[Scenario], among: Sequence[str]
) -> tuple[Cell, str]:
    """A leader is ahead in most scenarios, and has a losing record against none."""
    leaders = [scenario.leaders(metric, among) for scenario in compared]
    best, most = _most_often(analysis, leaders)
    if not best:
        return _NO_LEADER, ""
    where = wording.share_of(most, len(compared), "scenario")
    company = ", alone or with others," * any(each > set(best) for each in leaders)
    text = f"The tests put {_named(best)} ahead{company} in {where}."
    records = [
        Counter(matchup.pair.verdict for matchup in matchups(analysis, engine, metric, a, b))
        for a in best
        for b in analysis.dynamics
        if b not in best
    ]
    if 2 * most <= len(compared) or any(each["worse"] > each["better"] for each in records):
        beaten = any(each["worse"] for each in records)
        return Cell("It depends", tone="mixed") if beaten else _NO_LEADER, text
    mostly = "Mostly " * (most < len(compared))
    return Cell(mostly + _named(best), tone="good"), text


def _records(compared: Sequence[Matchup], metric: str) -> str:
    """Each rival's record against the focus, or the record of them all if they are many."""
    rivals = dict.fromkeys(matchup.pair.a for matchup in compared)
    if len(rivals) > _RIVALS_IN_PROSE:
        return f"the others are {_record(compared, metric, 'comparison')}"
    own = {a: [matchup for matchup in compared if matchup.pair.a == a] for a in rivals}
    records = {wording.name(a): _record(each, metric, "scenario") for a, each in own.items()}
    return "; ".join(f"{name} is {record}" for name, record in records.items())


def _record(compared: Sequence[Matchup], metric: str, noun: str) -> str:
    """Such as "better in 6 of 8 scenarios (up to 0.12) and worse in 1 (by 0.02)"."""
    words = {"better": "faster", "worse": "slower"} if metric == "time" else {}
    clauses: list[str] = []
    for verdict in ("better", "worse"):
        if own := [matchup for matchup in compared if matchup.pair.verdict == verdict]:
            count = len(own) if clauses else wording.share_of(len(own), len(compared), noun)
            clauses.append(f"{words.get(verdict, verdict)} in {count}{_by(own, metric)}")
    return " and ".join(clauses) or "not shown to differ"


def _by(compared: Sequence[Matchup], metric: str) -> str:
    if any(not math.isnan(matchup.pair.failures.value) for matchup in compared):
        return f" (counting {'unfinished' if metric == 'time' else 'invalid'} runs as worst)"
    if metric == "time":
        factors = (max(matchup.ratio.value, matchup.ratio.inverted().value) for matchup in compared)
        size = f"{wording.rough(max(factors))} times"
    else:
        largest = max(abs(matchup.pair.difference) for matchup in compared)
        share = compared[0].problem.metric(metric).unit == SHARE
        size = f"{wording.rough(100 * largest)}%" if share else wording.rough(largest)
    return f" ({'up to' if len(compared) > 1 else 'by'} {size})"


def _no_difference(analysis: Analysis, compared: Sequence[Matchup], metric: str) -> str:
    """No difference found is not the same as none there."""
    unsettled = [matchup for matchup in compared if matchup.pair.verdict == "inconclusive"]
    name = wording.name(analysis.focus)
    if not unsettled:
        return f"Every comparison with {name} shows the two to be equivalent." if compared else ""
    text = f"No other is shown to differ from {name}, but the runs leave "
    text += f"{wording.share_of(len(unsettled), len(compared), 'comparison')} open"
    pairs = filter(None, (matchup.in_scope("problem") for matchup in unsettled))
    needed = sorted(pair.needed for pair in pairs if pair.needed)
    if 2 * len(needed) > len(unsettled):
        text += f"; about {needed[len(unsettled) // 2]:,} instances would settle most"
    return f"{text}."


def _time_caveats(analysis: Analysis, engine: str) -> str:
    floor = noise_floor(against_focus(analysis, engine, "time"))
    text = "" if math.isnan(floor) else f" The clock's noise is typically {wording.noise(floor)}."
    if apart := [wording.name(d) for d in analysis.dynamics if not _races(analysis, engine, d)]:
        text += f" This leaves out {wording.listing(apart, 3)}, whose code is of another kind."
    return text


def _alone(analysis: Analysis, scenarios: Sequence[Scenario], metric: str) -> str:
    form = wording.form_of(analysis.metric(metric))
    means = {d: [each.mean(d, metric).value for each in scenarios] for d in analysis.dynamics}
    spans = [
        f"{wording.span(values, form)} for {wording.name(dynamics)}"
        for dynamics, values in means.items()
        if not all(map(math.isnan, values))
    ]
    return f"The mean of a run is {wording.listing(spans)}." if spans else ""


def _best_known(analysis: Analysis) -> Reply:
    clauses = [f"{wording.name(x.label)}: {_reached(x)}" for x in analysis.problems if x.known]
    text = "; ".join(clauses) + "." if clauses else ""
    return Reply("Are the best known values reached?", Cell(""), text, "details")


def _reached(problem: ProblemFindings) -> str:
    if not problem.files:
        best = min(problem.known, key=lambda file: -file.outcome)
        size = abs(best.best_found - best.best_known)
        relative = problem.relative_gap and best.best_known
        amount = (
            wording.percent(size / abs(best.best_known), 2) if relative else wording.number(size)
        )
        how = ("reached", f"beaten by {amount}", f"missed by {amount}")[best.outcome]
        return f"{how}, by {_named(best.finders)}" if best.finders else "no run is valid"
    met = [file for file in problem.known if file.outcome >= 0]
    text = f"on {wording.share_of(len(met), len(problem.known), 'file')}"
    finders = Counter(name for file in met for name in file.finders).most_common()
    each = (wording.name(name) + f" on {n}" * (n < len(met)) for name, n in finders)
    text += f", by {wording.listing(each, 3)}" * bool(met)
    unknown = len(problem.files) - len(problem.known)
    return text + f" ({unknown} more had no such value)" * bool(unknown)


def _validity(analysis: Analysis) -> Reply:
    return Reply("Does every run give a solution?", Cell("No", tone="mixed"), validity(analysis))


def validity(analysis: Analysis) -> str:
    """Empty if every run was valid."""
    scenarios = analysis.scenarios(analysis.engines[0])
    cells = [(p, d, cell) for p, scenario in scenarios for d, cell in scenario.cells.items()]
    invalid = sum(cell.runs - cell.valid for *_, cell in cells)
    if not invalid:
        return ""
    where = dict.fromkeys(p.title for p, _, cell in cells if cell.valid < cell.runs)
    engine = f" compared on the {engine_name(analysis.engines[0])}" * (len(analysis.engines) > 1)
    text = (
        f"{invalid:,} of {sum(x.runs for *_, x in cells):,} runs{engine} gave no valid solution "
        f"({wording.listing(where, 3)}) and are left out of means. Tests of quality rank them last."
    )
    for dynamics in analysis.dynamics:
        own = [cell for _, d, cell in cells if d == dynamics]
        # Some never promise a stable state, and their runs are valid without one.
        if stuck := sum(c.runs - max(c.converged, c.valid) - c.timed_out - c.crashed for c in own):
            runs = sum(cell.runs for cell in own)
            text += f" {wording.name(dynamics)} did not converge in {stuck:,} of {runs:,}."
    return text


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
    ratios = wording.span((matchup.ratio.value for matchup in compared), wording.factor)
    return [*counts, ratios, wording.noise(noise_floor(compared))]
