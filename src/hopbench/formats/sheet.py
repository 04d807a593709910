"""Cells of text as people and spreadsheets save them, whatever separates them."""

import csv
import math
import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from hopbench.errors import InputError
from hopbench.formats.rows import LARGEST, NUMBER, not_a_number, plain_signs, strip_comments

_SAMPLE = 100
_FILLED_LINE = re.compile(r"\S.*")
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")
# A comma that cannot be a separator of thousands.
_DECIMAL_COMMA = re.compile(r",(?:(?<=\b0,)\d|(?<=\d,)(?:\d\d?|\d{4,})(?!\d))")
# In a delimited file, "Gate #3" is a name.
_DELIMITED_COMMENT = re.compile(r"\n *[#%].*|[ \t]# .*")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet:
    """Rows of cells, split at semicolons, tabs, commas or else white space."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        text = re.sub(r'\A"?sep=[;,\t]"?', "", text)  # Excel's hint
        text = re.sub(r"```\w*(?=\n|$)", "", text.replace("\xa0", " "))  # as pasted from a page
        self.text = strip_comments(text)
        self.delimiter = _find_delimiter(self.text)
        if self.delimiter and self.text is not text:
            marked = _DELIMITED_COMMENT.sub(lambda hit: hit[0][0], f"\n{text}")
            self.text = marked[1:]
        self.decimal_comma = self._has_decimal_commas()
        self._unused: list[int] = []
        sample = [row.cells for row in islice(self.rows(), _SAMPLE)]
        if not sample:
            raise InputError(path, "the file holds no data")
        columns = enumerate(zip_longest(*sample))
        self._unused = [place for place, cells in columns if not any(cells)]
        self.head = list(islice(self.rows(), _SAMPLE))

    def rows(self, from_line: int = 1) -> Iterator[Row]:
        """Yield the rows that are not empty, trimmed, and without columns that are empty."""
        for line, cells in self._split():
            while cells and not cells[-1]:
                cells.pop()
            for place in reversed(self._unused):
                if cells[place : place + 1] == [""]:
                    del cells[place]
            if cells and line >= from_line:
                yield Row(line, cells)

    def plain(self, from_line: int = 1) -> str:
        """Return the text from a line on, with spaces between cells and decimal points."""
        text = plain_signs(self.text.split("\n", from_line - 1)[-1])
        if self.delimiter == "," and self.decimal_comma:
            text = re.sub(r'"(-?\d+),(\d+)"', r"\1.\2", text)
        elif self.decimal_comma and "." not in text:
            text = text.replace(",", ".")
        elif self.delimiter == ",":
            text = re.sub(r'"(-?\d+),(\d+)', r"\1'\2", text)  # keep "1,234" one, doubtful, word
        return text.replace(self.delimiter or " ", " ").replace('"', " ")

    def number(self, cell: str, line: int) -> float:
        """Read one cell as a finite number."""
        word = plain_signs(cell)
        if "," in word and not self.decimal_comma and _COMMA_NUMBER.fullmatch(word):
            cause = f"the comma in {cell!r} could mark decimals or thousands; write it without"
            raise InputError(self.path, cause, line)
        if self.decimal_comma and "." in word and is_number(word):
            cause = f"{cell!r} has a point, but other numbers have decimal commas; use one style"
            raise InputError(self.path, cause, line)
        try:
            value = float(word.replace(",", ".") if self.decimal_comma else word)
        except ValueError:
            value = math.nan
        if not abs(value) <= LARGEST or "_" in word:
            raise InputError(self.path, not_a_number(cell), line)
        return value

    def _has_decimal_commas(self) -> bool:
        if self.delimiter == ",":
            return bool(re.search(r'"-?(?:0,\d+|\d+,(?:\d\d?|\d{4,}))"', self.text))
        if self.delimiter == ";":
            return bool(re.search(r',(?<=\d,)\d+(?:[eE][+-]?\d+)?[" ]*(?:;|\n|$)', self.text))
        return bool(_DECIMAL_COMMA.search(self.text))

    def _split(self) -> Iterator[tuple[int, list[str]]]:
        for line, match in enumerate(re.finditer(".*\n?", self.text), 1):
            text = match[0]
            cells = self._split_quoted(text, line) if '"' in text else text.split(self.delimiter)
            if self.delimiter:
                cells = list(map(str.strip, cells))
            # People line columns up with several tabs.
            yield line, list(filter(None, cells)) if self.delimiter == "\t" else cells

    def _split_quoted(self, text: str, line: int) -> list[str]:
        if text.count('"') % 2:
            raise InputError(self.path, "a quotation mark is not closed on its line", line)
        if self.delimiter is None:
            return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', text)]
        try:
            return next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(self.path, str(error), line) from None


def is_number(cell: str) -> bool:
    """Say whether a cell is meant as a number, usable or not."""
    word = plain_signs(cell).replace(",", ".")
    return bool(re.fullmatch(NUMBER, word)) or word.lower().lstrip("+-") in ("nan", "inf")


def column_names(row: Row) -> list[str]:
    """Return a header's cells in lower case, without spaces, punctuation or units."""
    return [re.sub(r"[(\[].*|[\W_]", "", cell.lower()) for cell in row.cells]


def find_column(names: list[str], choices: tuple[str, ...]) -> int | None:
    return next((names.index(choice) for choice in choices if choice in names), None)


def typed_labels(names: list[str]) -> list[int] | list[str]:
    """Turn labels into integers if that loses nothing: 007 and 1.10 stay text."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,30}", name) for name in names):
        return [int(name) for name in names]
    return names


def _find_delimiter(text: str) -> str | None:
    sample = (re.sub(r'"[^"]*"', "q", hit[0]).strip() for hit in _FILLED_LINE.finditer(text))
    lines = [line for line in islice(sample, _SAMPLE) if re.search(r"[\s;,]", line)]
    for delimiter in ";\t,":
        holders = [line for line in lines if delimiter in line]
        if holders and 3 * len(holders) >= len(lines) and not _only_pads(delimiter, holders):
            return delimiter
    return None


def _only_pads(delimiter: str, lines: list[str]) -> bool:
    """Say whether white space does the separating, though `delimiter` occurs."""
    if delimiter == "\t":
        return any(all(map(is_number, line.split())) and " " in line for line in lines)
    words = [word for line in lines for word in line.split() if "," in word]
    spaced = all(len(line.split()) > 1 for line in lines)
    return delimiter == "," and spaced and all(map(_COMMA_NUMBER.fullmatch, words))
