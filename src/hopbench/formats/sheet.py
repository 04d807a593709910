"""Cells of text as people and spreadsheets save them, whatever separates them."""

import math
import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path

from hopbench.errors import InputError
from hopbench.formats.delimited import Delimited, Row, is_number
from hopbench.formats.rows import LARGEST, not_a_number, plain_signs, strip_comments

_SAMPLE = 100
# In a delimited file, "Gate #3" is a name.
_DELIMITED_COMMENT = re.compile(r"\n *[#%].*|[ \t]# .*")


class Sheet(Delimited):
    """Delimited text without its comments, code fences and empty columns."""

    def __init__(self, path: Path, text: str) -> None:
        text = re.sub(r"```\w*(?=\n|$)", "", text.replace("\xa0", " "))  # as pasted from a page
        bare = strip_comments(text)
        super().__init__(path, bare, separators=";\t,", multiline=False)
        if self.delimiter and bare is not text:
            marked = _DELIMITED_COMMENT.sub(lambda hit: hit[0][0], f"\n{text}")[1:]
            self.text = Delimited(path, marked).text
        self.decimal_comma = self.decimal_mark == ","
        self._unused: list[int] = []
        sample = [row.cells for row in islice(self.rows(), _SAMPLE)]
        if not sample:
            raise InputError(path, "the file holds no data")
        columns = enumerate(zip_longest(*sample))
        self._unused = [place for place, cells in columns if not any(cells)]
        self.head = list(islice(self.rows(), _SAMPLE))

    def rows(self, from_line: int = 1) -> Iterator[Row]:
        """Yield the rows that are not empty, trimmed, and without columns that are empty."""
        for line, cells in super().rows():
            if self.delimiter == "\t":  # people line columns up with several tabs
                cells = list(filter(None, cells))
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
        if "," in word and not self.decimal_comma and is_number(word):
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
