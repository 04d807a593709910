"""Take the headings of the result columns apart: into levels, and into means and their spreads."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from hopbench.tables.metrics import QUALIFIERS, names_a_result, split_unit
from hopbench.tables.source import UserTable
from hopbench.tables.vocabulary import RUN_LABEL, STEP_LABEL, is_series, likeness, part_named

_STATISTICS = {
    "mean": r"mean|avg\.?|average|ave",
    "median": r"median|med",
    "sd": r"sd|s\.d\.|stdv?\.?|st(?:an)?d(?:ard)?\.?[ _]?dev(?:iation|\.)?|stdev|sigma|σ|±|\+/-",
    "spread": r"var(?:iance)?|se|sem|std[ _]?err(?:or)?|iqr|lo|hi|lower|upper"
    r"|(?:95%? ?)?ci(?:[ _]?(?:95|lo\w*|hi\w*|up\w*))?",
    "extreme": r"min(?:imum)?|max(?:imum)?|best|worst|q[13]|[257][05]%|rank",
    "n": r"count|n|runs",
    "status": r"status",
}
_ANY = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _STATISTICS.items())
_SUFFIXED = re.compile(
    rf"(?:(?P<base>.*?)(?:[\s_.(:/-]+|(?-i:(?<=[a-z])(?=[A-Z]))))??(?:{_ANY})\)?", re.IGNORECASE
)
_PREFIXED = re.compile(rf"(?:{_ANY})[\s_.(:]+(?P<base>.*?)\)?", re.IGNORECASE)
_SEPARATORS = re.compile(r"[\s_.:/(-]+")


@dataclass(frozen=True)
class ColumnHeading:
    """A column of results. `companions` has the columns of its sd, n, trials and status."""

    column: str
    labels: tuple[str, ...]
    unit: str = ""
    companions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Headings:
    """The result columns, and the part of each level of their labels; None if it is unknown."""

    each: list[ColumnHeading]
    parts: list[str | None]

    def level(self, at: int) -> list[str]:
        return list(dict.fromkeys(heading.labels[at] for heading in self.each))


def statistic_of(name: str) -> tuple[str, str]:
    """Split a name into what was measured and how it was summed up.

    >>> [statistic_of(name) for name in ("knn_std", "Mean time", "SD", "knn")]
    [('knn', 'sd'), ('time', 'mean'), ('', 'sd'), ('knn', '')]
    """
    match = _SUFFIXED.fullmatch(name) or _PREFIXED.fullmatch(name)
    if not match or not name:
        return name, ""
    return match["base"] or "", next(kind for kind in _STATISTICS if match[kind])


def read_headings(source: UserTable, columns: list[str], long: bool) -> Headings:
    """If `long`, the rows name the algorithms, so a doubtful heading is taken for a metric."""
    if source.levels:
        whole, statistics, names = _by_level(source, columns)
    else:
        whole, statistics = _flat(source, columns)
        names = list(source.level_names)
    headings = Headings(_summarised(whole, statistics, long), list(map(part_named, names)))
    single = len(names) == 1
    split = _split_metrics(_split_numbered(headings), long) if single else headings
    parts = [part or _part_of(split, at, long) for at, part in enumerate(split.parts)]
    if single and parts == [None, "metric"] and len(split.level(1)) == 1:
        # A_time and B_time keep their names, but a tracker's "A - time" does not.
        names_kept = zip(headings.each, split.each, strict=True)
        if all(" - " not in heading.column for heading in headings.each):
            return Headings(
                [replace(x, labels=(*x.labels, y.labels[1])) for x, y in names_kept], parts
            )
    return Headings(split.each, parts)


Statistic = tuple[tuple[str, ...], str]


def _flat(source: UserTable, columns: list[str]) -> tuple[list[ColumnHeading], list[Statistic]]:
    whole: list[ColumnHeading] = []
    statistics: list[Statistic] = []
    for column in columns:
        name, unit = split_unit(column)
        base, statistic = statistic_of(name)
        base, inner = split_unit(base)
        whole.append(
            ColumnHeading(column, (column,), unit or inner or source.units.get(column, ""))
        )
        statistics.append(((base,), statistic))
    return whole, statistics


def _by_level(
    source: UserTable, columns: list[str]
) -> tuple[list[ColumnHeading], list[Statistic], list[str]]:
    def is_statistic(at: int) -> bool:
        found = {statistic_of(split_unit(source.levels[c][at])[0]) for c in columns} - {("", "")}
        named = part_named(source.level_names[at]) == "algorithm"
        summary = {("", "mean"), ("", "sd")}
        mostly = sum(not base for base, _ in found) >= 0.5 * len(found)
        return not named and bool(found & summary) and mostly and all(x for _, x in found)

    depth = range(len(source.level_names))
    place = next(filter(is_statistic, depth), None)
    whole, statistics = [], []
    for column in columns:
        labels = tuple(label for at, label in enumerate(source.levels[column]) if at != place)
        units = [split_unit(label)[1] for label in source.levels[column]] + [source.units[column]]
        whole.append(ColumnHeading(column, labels, next(filter(None, units), "")))
        if place is None:  # the last level may mix them, as in Best, Mean, SD, Time
            base, statistic = statistic_of(split_unit(labels[-1])[0])
            statistics.append(((*labels[:-1], base), statistic))
        else:
            statistics.append(
                (labels, statistic_of(split_unit(source.levels[column][place])[0])[1])
            )
    return whole, statistics, [source.level_names[at] for at in depth if at != place]


def _summarised(
    whole: list[ColumnHeading], statistics: list[Statistic], long: bool
) -> list[ColumnHeading]:
    """Keep one column of each mean, SD, best and so on, with the SD and n as its companions."""
    groups: dict[tuple[str, ...], dict[str, ColumnHeading]] = defaultdict(dict)
    for heading, (base, statistic) in zip(whole, statistics, strict=True):
        groups[tuple(map(str.casefold, base))].setdefault(statistic, heading)
    regular = not long and sum(len(x) > 1 for base, x in groups.items() if base[-1]) > 1
    kept: list[ColumnHeading] = []
    for heading, (base, statistic) in zip(whole, statistics, strict=True):
        group = groups[tuple(map(str.casefold, base))]
        centre = next((group[x] for x in ("mean", "", "median") if x in group), None)
        spreads = [group[x] for x in ("sd", "spread") if x in group and (any(base) or x == "sd")]
        spread = any(long or not re.search(r"\w-SE$", x.column) for x in spreads)  # ResNet-SE
        if statistic == "status":
            continue
        if centre and (spread or (regular and len(group) > 1) or heading.labels == base):
            if heading is centre or (statistic == "" and heading is not group[""]):
                beside: dict[str, str] = {x: group[x].column for x in ("sd", "n") if x in group}
                shortened = base[-1] and len(group) > 1
                labels = base if shortened and not long else heading.labels
                kept.append(replace(heading, labels=labels, companions=beside))
        elif statistic == "sd" and not centre and kept and kept[-1].column.startswith(base[0]):
            kept[-1].companions.setdefault("sd", heading.column)  # as in "knn_acc, knn_std"
        else:
            kept.append(heading)
    for status, (base, statistic) in zip(whole, statistics, strict=True):
        words = set(_SEPARATORS.split(" ".join(base)))
        for heading in kept if statistic == "status" else []:
            if words <= set(_SEPARATORS.split(heading.column)):
                heading.companions["status"] = status.column
    return kept


def _split_numbered(headings: Headings) -> Headings:
    """Find runs in "A_run1" or "split0_test_score", and steps in "epoch 10"."""
    for part, pattern in (("run", RUN_LABEL), ("step", STEP_LABEL)):
        found = [(x, hit) for x in headings.each if (hit := pattern.search(x.labels[0]))]
        if len({hit[0] for _, hit in found}) > 1:
            each = []
            for heading, hit in found:
                rest = hit.string[: hit.start()].rstrip(" _-./") + hit.string[hit.end() :]
                each.append(replace(heading, labels=(hit[0], rest.strip(" _-./"))))
            return Headings(each, [part, None])
    return headings


def _split_metrics(headings: Headings, long: bool) -> Headings:
    """Find two levels in "knn_acc, knn_time, svm_acc, svm_time", whichever comes first."""
    names = headings.level(-1)
    if headings.parts[-1] or len(names) < 2:
        return headings
    # Beside A_time, a plain A holds the value.
    stems = {name[: gap.start()] for name in names for gap in _SEPARATORS.finditer(name)}
    whole = {name: f"{name}_value" if name in stems else name for name in names}
    cuts = {name: [gap.span() for gap in _SEPARATORS.finditer(whole[name])] for name in names}
    deepest = min(map(len, cuts.values()))
    # The longest name of a metric is tried first.
    for depth in (side * count for count in range(min(deepest, 4), 0, -1) for side in (-1, 1)):
        pairs = {}
        for name in names:
            start, end = cuts[name][depth if depth < 0 else depth - 1]
            left, right = whole[name][:start], whole[name][end:]
            right = right.removesuffix(")") if "(" in name[start:end] else right
            pairs[name] = (left, right) if depth < 0 else (right, left)
        owners, metrics = (set(level) for level in zip(*pairs.values(), strict=True))
        if _are_two_levels(owners, metrics, len(names)) and (not long or likeness(owners) < 0):
            each = [replace(x, labels=x.labels[:-1] + pairs[x.labels[-1]]) for x in headings.each]
            return Headings(each, [*headings.parts[:-1], None, "metric"])
    return headings


def _are_two_levels(owners: set[str], metrics: set[str], columns: int) -> bool:
    plain = [x for x in owners if statistic_of(x)[0] and not QUALIFIERS.fullmatch(x.lower())]
    named = _share_of_results(owners) <= 0.5
    full = columns >= 0.75 * len(owners) * len(metrics)
    return len(plain) > 1 and named and full and _share_of_results(metrics - {"value"}) > 0.5


def _share_of_results(labels: Collection[str]) -> float:
    """Beside a metric, Best and Mean are metrics too; on their own they may be algorithms."""
    results = sum(map(names_a_result, labels))
    if results < len(labels) and is_series(labels, least=3):
        return 0  # f1 beside f2 and f3 is a function
    summaries = sum(not statistic_of(x)[0] and not names_a_result(x) for x in labels)
    return (results + summaries) / len(labels) if results else 0


def _part_of(headings: Headings, at: int, long: bool) -> str | None:
    labels = headings.level(at)
    for part, pattern in (("run", RUN_LABEL), ("step", STEP_LABEL)):
        if len(labels) > 1 and all(map(pattern.fullmatch, labels)):
            return part
    means = any("sd" in x.companions and not statistic_of(x.labels[at])[0] for x in headings.each)
    share = _share_of_results(labels)
    likely = share > 0.5 or (long and (share == 0.5 or (means and len(labels) < 3)))
    return "metric" if len(labels) == 1 or likely else None
