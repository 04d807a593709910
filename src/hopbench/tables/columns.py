"""Decide which column of anyone's table plays which part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hopbench.errors import unknown_choice
from hopbench.tables.cells import is_blank, is_numeric, read_names
from hopbench.tables.model import ColumnRoles, Names
from hopbench.tables.source import UserTable

# The likeliest heading comes first. A final "name" or "id" is ignored.
_USUAL = {
    "algorithm": "algorithm algo alg dynamics classifier solver optimizer optimiser method "
    "heuristic learner estimator model approach technique variant system treatment group condition",
    "instance": "instance dataset problem benchmark task function environment env graph testcase "
    "case file data block subject participant player",
    "run": "run execution repetition rep repeat replicate replication trial fold seed randomseed",
    "metric": "metric indicator qualityindicator measure criterion",
    "value": "value indicatorvalue metricvalue",
}
# These tell instances apart beside another column, and may be values on their own.
_SIZES = ("size", "n", "neurons", "dimension", "dimensions", "dim")
_ROW_NUMBERS = re.compile(r"unnamed\d+|id|index|row|no|")
_NUMBER = re.compile(r"[-+]?[.,]?\d[-+.,\deE]*")
_RUN_TABLE = {"problem", "neurons", "instance", "dynamics", "engine", "run", "energy", "valid"}
_RUN_TABLE_VALUES = ["energy", "time", "normalized_cut", "nq_cal_rel", "tour_length"]


def simplified(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def match_names(kind: str, given: Names, choices: Sequence[str], source: UserTable) -> list[str]:
    """Find each given name, in any letter case; one that is not found may be a list with commas."""
    found = []
    for name in [given] if isinstance(given, str) else map(str, given or []):
        alike = [c for c in choices if c == name.strip()]
        alike = alike or [c for c in choices if c.casefold() == name.strip().casefold()]
        alike = alike or [c for c in choices if simplified(c) == simplified(name) != ""]
        if len(alike) == 1:
            found += alike
        elif "," in name:
            found += match_names(kind, name.split(","), choices, source)
        else:
            raise source.error(unknown_choice(kind, name, choices))
    return list(dict.fromkeys(found))


def choose_columns(source: UserTable, given: dict[str, Names], wide: bool) -> ColumnRoles:
    """Take the columns that were named, and guess the others from their headings and cells."""
    headings = list(source.frame.columns)
    parts = {part: match_names("column", names, headings, source) for part, names in given.items()}
    named = [column for columns in parts.values() for column in columns]
    if twice := [column for column in named if named.count(column) > 1]:
        raise source.error(f"the column {twice[0]!r} cannot play two parts")
    guesser = _Guesser(source, {**parts, "valid": []})
    if set(headings) >= _RUN_TABLE:
        guesser.as_run_table()
    guesser.by_heading(wide)
    wide = wide or guesser.looks_wide()
    meaning = guesser.as_wide() if wide else guesser.as_long()
    guessed = frozenset(
        part for part, found in guesser.parts.items() if found and not parts.get(part)
    )
    return ColumnRoles(guesser.parts, meaning, guessed, guesser.free())


@dataclass
class _Guesser:
    source: UserTable
    parts: dict[str, list[str]]

    def free(self) -> list[str]:
        taken = {column for columns in self.parts.values() for column in columns}
        return [column for column in self.source.frame.columns if column not in taken]

    def offer(self, part: str, columns: list[str]) -> None:
        self.parts[part] = self.parts[part] or [c for c in columns if c in self.free()]

    def usual(self, part: str) -> list[str]:
        stems = {c: re.sub(r"(?<=.)(name|id|number|no)$", "", simplified(c)) for c in self.free()}
        plural = "" if part == "run" else "s"  # "trials" would be a count
        return [c for x in _USUAL[part].split() for c in stems if stems[c] in (x, x + plural)]

    def numeric(self, share: float = 0.5) -> list[str]:
        """The free columns of numbers, but for those that number rows or runs."""
        named = [c for c in self.free() if not _ROW_NUMBERS.fullmatch(simplified(c) or c)]
        named = [c for c in named if c not in self.usual("run") or not self._is_key(c)]
        return [column for column in named if is_numeric(self.source.frame[column], share)]

    def words(self) -> list[str]:
        return [column for column in self.free() if not is_numeric(self.source.frame[column])]

    def as_run_table(self) -> None:
        """hopbench's own runs.csv: each problem apart, and each engine's dynamics as its own."""
        self.offer("algorithm", ["dynamics", "engine"])
        self.offer("instance", ["neurons", "instance"])
        self.offer("by", ["problem"])
        self.offer("run", ["run"])
        self.offer("valid", ["valid"])
        self.offer("value", _RUN_TABLE_VALUES)

    def by_heading(self, wide: bool) -> None:
        frame = self.source.frame

        def keys(names: list[str]) -> list[str]:
            # In a wide table, a column of results may well be called "Heuristic" or "Model".
            return [c for c in names if not is_numeric(frame[c]) or self._is_key(c)]

        if not wide:
            self.offer("algorithm", keys(self.usual("algorithm"))[:1])
            self.offer("value", self.usual("value")[:1])
        instance = keys(self.usual("instance"))
        if instance and self.parts["algorithm"] and len(self.numeric() + self.parts["value"]) > 1:
            instance += keys([c for c in self.free() if simplified(c) in _SIZES])
        self.offer("instance", [column for column in frame.columns if column in instance])
        run = keys(self.usual("run"))
        # Beside a run's number, its seed may differ between algorithms.
        self.offer("run", [column for column in run if "seed" not in simplified(column)] or run)
        self.offer("metric", [c for c in self.usual("metric") if c in self.words()][:1])

    def _is_key(self, column: str) -> bool:
        """Whether a column of numbers holds only whole ones, as a key would."""
        cells = self.source.frame[column]
        names = read_names(cells.iloc[:: max(1, len(cells) // 1000)]).categories
        return all(re.fullmatch(r"-?\d+(\.0)?", name) for name in names)

    def _labels_rows(self, column: str) -> bool:
        """Whether a first column holds names, or whole numbers that count the rows."""
        cells = self.source.frame[column]
        if not is_numeric(cells) or _ROW_NUMBERS.fullmatch(simplified(column) or column):
            return True
        if not self._is_key(column):
            return False
        names = set(read_names(cells).categories)
        return any(names == set(map(str, np.arange(len(cells)) + start)) for start in (0, 1))

    def looks_wide(self) -> bool:
        if self.parts["algorithm"] or self.parts["value"] or len(self.numeric()) < 2:
            return False
        if all(_NUMBER.fullmatch(column) for column in self.numeric()):
            return False
        if any(self.source.frame[c].astype(str).duplicated().any() for c in self.words()):
            return False
        first = self.source.frame.columns[0]
        return bool(self.parts["instance"] or self.parts["run"]) or self._labels_rows(first)

    def as_wide(self) -> str:
        frame = self.source.frame
        if not self.parts["instance"]:
            self.offer(
                "algorithm", [c for c in self.usual("algorithm") if not is_numeric(frame[c])]
            )
        if not self.parts["algorithm"] and self.free():
            first = self.free()[0]
            numbers_runs = self.parts["run"] and is_numeric(frame[first])
            if not self.parts["instance"] and not numbers_runs and self._labels_rows(first):
                self.offer("instance", [first])
        # An algorithm that mostly timed out is still one, and its cells are reported.
        self.offer("value", self.numeric(share=1e-9))
        if len(self.parts["value"]) < 2:
            raise self._lost("a wide table needs two or more columns of numbers")
        return "instance" if self.parts["algorithm"] else "algorithm"

    def as_long(self) -> str:
        frame, words = self.source.frame, self.words()
        headless = any(_NUMBER.fullmatch(column) for column in frame.columns)
        if len(words) == 1 and not headless and self.numeric() + self.parts["value"]:
            self.offer("algorithm", words)
            if self.words() and self._crosses_algorithms(words[0]):
                self.offer("instance", words)
        if not self.parts["algorithm"]:
            advice = "name it with --algorithm, or give --wide if each algorithm has a column"
            raise self._lost(f"cannot tell which column holds the algorithm; {advice}")
        self.offer("value", [column for column in self.numeric() if not is_blank(frame[column])])
        # A single column left must be the values, whose text can then be reported by row.
        self.offer("value", self.free() if len(self.free()) == 1 else [])
        if not self.parts["value"]:
            raise self._lost("no column holds numbers; name the values with --value")
        return "metric"

    def _crosses_algorithms(self, column: str) -> bool:
        """Whether each of a column's names comes with every algorithm, as an instance's would."""
        frame = self.source.frame
        names, algorithms = (read_names(frame[c]) for c in (column, self.parts["algorithm"][0]))
        width, height = len(algorithms.categories), len(names.categories)
        cells = np.unique(names.codes.astype(np.int64) * width + algorithms.codes)
        return height > 1 and len(cells) > 0.8 * width * height and not names.isna().any()

    def _lost(self, cause: str) -> Exception:
        listing = ", ".join(map(repr, self.source.frame.columns[:30]))
        return self.source.error(f"{cause}. The header has: {listing}")
