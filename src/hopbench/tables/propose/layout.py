"""Complete a reading's layout: the factors, then the algorithms among them, then the results."""

import shlex
from dataclasses import replace

import numpy as np

from hopbench.formats.results.words import quantity_of
from hopbench.tables.mapping import KEYS, Reading
from hopbench.tables.propose import results as columns
from hopbench.tables.propose.axis import choose_axis, split_runs
from hopbench.tables.propose.factors import find_factors, find_statuses, place_factors, refuse_curve
from hopbench.tables.propose.facts import Facts
from hopbench.tables.propose.levels import find_levels, name_levels, without_loose_ones
from hopbench.tables.propose.metrics import names_a_result
from hopbench.tables.propose.names import hint, precedence
from hopbench.tables.source import UserTable


def propose_layout(
    source: UserTable, reading: Reading, wide: bool, known_factors: tuple[str, ...]
) -> Reading:
    """Keep all that the reading says, and add what it lacks. A choice left open raises Doubt."""
    facts, told = Facts(source), reading.run
    factors = find_factors(facts, reading)
    factors += [c for c in known_factors if c in facts.free(reading) and c not in factors]
    if not reading.has("algorithm"):
        reading = _with_algorithms(facts, reading, factors, wide)
    if wide and not reading.columns and not reading.instance:
        reading = replace(reading, columns=("instance",))
    across = "algorithm" in reading.columns
    statuses = find_statuses(facts, reading, across)
    # Whether a run succeeded is a result too.
    outcomes = [c for c in statuses if names_a_result(c) and hint(c) != "status" and not across]
    outcomes = [c for c in outcomes if facts.is_truth(c) or facts.is_counter(c)]
    taken = factors + [column for column in statuses if column not in outcomes]
    results = _results(facts, reading, taken)
    reading = reading.adding(
        instance=[c for c in known_factors if c in facts.free(reading) and reading.algorithm]
    )
    reading = place_factors(facts, reading, factors, results)
    results = [c for c in results if c in reading.value or c in facts.free(reading)]
    described = _described(facts, reading, results)
    reading = name_levels(facts, reading, described, find_levels(facts, reading, described))
    if set(reading.columns) <= {"metric"}:
        kept = reading.value or columns.of_metrics(facts, reading, results)
        reading = replace(reading, columns=())
    elif reading.value or reading.columns != ("algorithm",):
        kept = described
    else:
        kept = columns.without_strangers(facts, reading, described)
    reading = reading.adding(value=kept, status=reading.status or statuses)
    reading = columns.with_companions(facts, reading)
    reading = _with_repeats(facts, _with_rows(facts, reading) if across else reading, told)
    if not told and set(map(hint, reading.run)) == {"round"}:
        cause = f"Each {reading.run[0]} counts as an independent run. If all are of one training"
        source.warn(f"{cause} or process, the verdicts hold for that one, and not for its method")
    return reading


def _results(facts: Facts, reading: Reading, taken: list[str]) -> list[str]:
    results = columns.find_results(facts, reading, taken)
    if not results:
        raise facts.source.lost("no column holds numbers; name the values with --value")
    # An algorithm whose cells are mostly unknown words is still one, and they are reported.
    if "algorithm" in reading.columns and not reading.value:
        mixed = [c for c in facts.free(reading) if facts.share(c) > 0.2 and not facts.is_numeric(c)]
        results += [c for c in mixed if c not in taken and c not in facts.origins and not hint(c)]
    return results


def _described(facts: Facts, reading: Reading, results: list[str]) -> list[str]:
    if reading.value:
        return results
    return without_loose_ones(facts, reading, columns.without_descriptions(facts, reading, results))


def _with_algorithms(facts: Facts, reading: Reading, factors: list[str], wide: bool) -> Reading:
    statuses = find_statuses(facts, reading, wide=True)
    results = _described(facts, reading, _results(facts, reading, factors + statuses))
    headings = list(facts.frame.columns)
    numbers = [heading for heading in headings if quantity_of(heading)]
    keyed = any(hint(c) for c in headings) or bool(reading.of("instance", "value"))
    keyed = keyed and sum(len(number) > 7 for number in numbers) < 3
    if len(numbers) > len(results) / 2 and not keyed and not {"1", "2"} <= set(numbers):
        raise facts.source.lost("the first row looks like results; add a row of headings above it")
    levels = [] if reading.columns and not wide else find_levels(facts, reading, results)
    lonely = [c for c in facts.free(reading) if hint(c) == "algorithm" and not facts.varies(c)]
    if lonely and not (factors or levels):
        return reading.adding(algorithm=lonely)
    named = [c for c in factors if hint(c) == "algorithm" and not facts.is_numeric(c)]
    if (wide or reading.rows) and not (named and not reading.instance and len(factors) == 1):
        factors = []
    axis = choose_axis(facts, reading, factors, results, levels)
    if axis.column:
        return split_runs(facts, reading, axis.column) or reading.adding(algorithm=[axis.column])
    if len(factors) == len(levels) == 1 and not (hint(factors[0]) == "instance" or axis.score > 1):
        advice = shlex.join(["--algorithm", factors[0]])
        facts.source.note(f"The headings are taken as the algorithms; {advice} turns the table")
    parts = tuple("algorithm" if at == axis.level else "" for at in range(len(levels)))
    return replace(reading, columns=parts)


def _with_rows(facts: Facts, reading: Reading) -> Reading:
    """Say what the rows of a wide table are, if no column has named them."""
    keys = reading.of(*KEYS, "step")
    if reading.instance and 0.9 * facts.rows < facts.distinct(*keys) < facts.rows:
        # A few instances share a name, and a hash or an ID tells them apart.
        words = [c for c in facts.free(reading) if not facts.is_numeric(c) and facts.identify([c])]
        return reading.adding(instance=sorted(words)[:1])
    if reading.has("instance") or facts.identify(keys) or reading.folds:
        return reading
    labels = [c for c in facts.free(reading) if facts.identify([*keys, c]) and facts.is_whole(c)]
    for column in sorted(labels, key=precedence)[: not reading.rows]:
        if hint(column) != "log":
            refuse_curve(facts, reading, column, list(reading.value))
        return reading.adding(instance=[column])
    filled = facts.table(reading.value).notna().to_numpy()
    filled = filled[:, np.argsort(filled.sum(axis=0))]
    ragged = (np.diff(filled.astype(int)) >= 0).all() and filled[:, 0].mean() <= 0.9
    if reading.rows or reading.has("run"):
        return reading
    if ragged and not reading.paired:
        facts.source.note("The columns differ in length, so each holds independent runs")
        return replace(reading, rows="runs")
    facts.source.note("Each row is taken as a data set; if the rows are runs, give --rows runs")
    return replace(reading, rows="instances")


def _with_repeats(facts: Facts, reading: Reading, told: tuple[str, ...]) -> Reading:
    """Of seeds and the episodes within them, only the seeds are independent.

    Between headings of one kind, as train_seed and eval_seed, the runs are those whose means
    differ more. That is the cautious choice: it gives the wider intervals.
    """
    if len(reading.run) < 2 or reading.folds or "fold" in map(hint, reading.run):
        return reading
    cells = reading.of("algorithm", "instance", "metric", "by")

    def standing(column: str) -> tuple[bool, bool, float, tuple[int, str]]:
        luck = facts.luck(column, reading.algorithm, cells, reading.value)
        return column not in told, hint(column) == "round", -luck, precedence(column)

    ordered = sorted(reading.run, key=standing)
    outer = [column for column in ordered if facts.varies(column, cells)][:1]
    inner = [column for column in ordered if facts.varies(column, cells + outer)]
    return replace(reading, run=tuple(c for c in reading.run if c not in inner)).adding(
        repeat=inner
    )
