"""One table, written as HTML, Markdown, LaTeX or CSV. All text in it is plain, and escaped here."""

import csv
import html
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import ClassVar

from hopbench.analysis.wording import UNKNOWN
from hopbench.report import escape

_ROWS_ON_A_PAGE = 52
_CHARACTERS_ON_A_LINE = 100
_CHARACTERS_A_CM = 6
_UNBROKEN = 19


@dataclass(frozen=True)
class Cell:
    """What a reader sees, and the unrounded `value` that CSV gets in its place.

    `note` is a second, quieter line. `tone` (see `badge`) makes a badge in HTML,
    and `link` names an anchor on the same page.
    """

    text: str
    value: float | None = None
    bold: bool = False
    note: str = ""
    tone: str = ""
    link: str = ""

    def plain(self) -> str:
        return f"{self.text} ({self.note})" if self.note else self.text

    def html(self) -> str:
        text = html.escape(self.text)
        if len(self.text) > _UNBROKEN and self.value is None:
            text = f'<span class="long">{text}</span>'
        if self.bold:
            text = f"<b>{text}</b>"
        if self.tone:
            text = f'<span class="badge {html.escape(self.tone)}">{text}</span>'
        if self.link:
            text = f'<a href="#{html.escape(self.link)}">{text}</a>'
        return text + (f"<small>{html.escape(self.note)}</small>" if self.note else "")


@dataclass(frozen=True)
class Table:
    """Rows of cells or strings under a header. `align` has l or r for each column.

    By default the first column is set left and the rest right. If `grouped`, a first cell that
    repeats the one above it is shown once, except in CSV, where every row stands alone. `spans`
    has a title over each column, shown once over neighbours that share it. `label` is the table's
    number on a page; LaTeX numbers its own.

    >>> print(Table(["name", "x"], [["a|b", Cell("1.5", bold=True)]]).markdown())
    | name | x |
    |:--|--:|
    | a\\|b | **1.5** |
    <BLANKLINE>
    """

    kind: ClassVar[str] = "table"
    header: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    caption: str = ""
    align: str = ""
    grouped: bool = False
    spans: Sequence[str] = ()
    label: str = ""

    @classmethod
    def of_columns(
        cls,
        columns: Mapping[str, Sequence[Cell | str]],
        caption: str = "",
        left: int = 1,
        grouped: bool = False,
    ) -> "Table":
        """The first `left` columns, set left, and those others in which something is known."""
        kept = {
            title: cells
            for at, (title, cells) in enumerate(columns.items())
            if at < left or any(cell.text != UNKNOWN for cell in _cells(cells))
        }
        align = "l" * left + "r" * (len(kept) - left)
        return cls(list(kept), list(zip(*kept.values(), strict=True)), caption, align, grouped)

    def without(self, *titles: str) -> "Table":
        """The same table less these columns."""
        kept = [at for at, title in enumerate(self.header) if title not in titles]
        return replace(
            self,
            header=[self.header[at] for at in kept],
            rows=[[row[at] for at in kept] for row in self.rows],
            align="".join(self._sides()[at] for at in kept),
            spans=[span for at, span in enumerate(self.spans) if at in kept],
        )

    def html(self) -> str:
        """With spans, a group is named in a row of its own, which leaves width for the rest."""
        banded = self.grouped and bool(self.spans)
        table = self.without(self.header[0]) if banded else self
        classes, lines = table._html_classes(), []
        for starts, row in self._shown_rows():
            if starts and banded:
                name = f'<th scope="rowgroup" colspan="{len(classes)}">{row[0].html()}</th>'
                lines.append(f"<tr>{name}</tr>")
            cells = zip(classes, row[banded:], strict=True)
            opening = '<tr class="group">' if starts and not banded else "<tr>"
            lines.append(opening + "".join(f"<td{k}>{c.html()}</td>" for k, c in cells) + "</tr>")
        label = f"<b>{html.escape(self.label)}</b> " if self.label else ""
        caption = (
            f'<p class="caption">{label}{html.escape(self.caption)}</p>' if self.caption else ""
        )
        body, kind = "\n".join(lines), " banded" if banded else ""
        return (
            f'<div class="table{kind}">{caption}<div class="scroll" tabindex="0">'
            f"<table>\n<thead>{table._html_head()}</thead>\n<tbody>\n{body}\n</tbody></table></div></div>"
        )

    def markdown(self) -> str:
        lines = [escape.headed(self.label, self.caption), ""] if self.caption else []
        lines.append(f"| {' | '.join(map(escape.markdown, self._titles()))} |")
        lines.append(f"|{'|'.join(':--' if side == 'l' else '--:' for side in self._sides())}|")
        lines += [f"| {' | '.join(map(_markdown, row))} |" for _, row in self._shown_rows()]
        return "\n".join(lines) + "\n"

    def latex(self) -> str:
        """Floats that need booktabs and graphicx. Wide ones shrink, and long ones continue."""
        widths = self._wrapped_widths()
        pages: list[list[str]] = [[]]
        lines = 0
        for (starts, shown), whole in zip(self._shown_rows(), map(_cells, self.rows), strict=True):
            height = max(
                1 + int(len(cell.plain()) / (width * _CHARACTERS_A_CM)) if width else 1
                for cell, width in zip(whole, widths, strict=True)
            )
            if lines + height > _ROWS_ON_A_PAGE and pages[-1]:
                pages.append([])
                lines = 0
            if starts and pages[-1]:
                pages[-1].append(r"\midrule")
            pages[-1].append(" & ".join(map(_latex, shown if pages[-1] else whole)) + r" \\")
            lines += height
        captions = [self.caption] + ["Continued." if self.caption else ""] * (len(pages) - 1)
        floats = (self._latex_float(*page, widths) for page in zip(pages, captions, strict=True))
        return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n".join(floats)

    def csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(escape.spreadsheet, self._titles()))
        writer.writerows(map(_csv, _cells(row)) for row in self.rows)
        return text.getvalue()

    def files(self, stem: Path) -> dict[Path, str]:
        """The table as CSV, Markdown and LaTeX, by `stem` with each ending."""
        texts = {"csv": self.csv(), "md": self.markdown(), "tex": self.latex()}
        return {stem.with_name(f"{stem.name}.{ending}"): texts[ending] for ending in texts}

    def _spans(self) -> list[tuple[str, int]]:
        return [(title, len(list(columns))) for title, columns in groupby(self.spans)]

    def _titles(self) -> list[str]:
        """The header on one line, for the formats that have no spans."""
        both = zip(self.spans or [""] * len(self.header), self.header, strict=True)
        return [f"{span}: {title}" if span else title for span, title in both]

    def _html_head(self) -> str:
        spans = "".join(
            f'<th scope="colgroup" colspan="{count}" class="edge">{html.escape(title)}</th>'
            if title
            else f'<td colspan="{count}"></td>'
            for title, count in self._spans()
        )
        titles = "".join(
            f'<th scope="col"{kind}>{escape.prose(title)}</th>'
            for kind, title in zip(self._html_classes(), self.header, strict=True)
        )
        return "".join(f"<tr>{row}</tr>" for row in (spans, titles) if row)

    def _html_classes(self) -> list[str]:
        edges = {at for at in range(1, len(self.spans)) if self.spans[at] != self.spans[at - 1]}
        names = (
            (["r"] if side == "r" else []) + (["edge"] if at in edges else [])
            for at, side in enumerate(self._sides())
        )
        return [f' class="{" ".join(each)}"' if each else "" for each in names]

    def _sides(self) -> str:
        return self.align or "l" + "r" * (len(self.header) - 1)

    def _shown_rows(self) -> Iterable[tuple[bool, list[Cell]]]:
        """Each row, and whether it starts a group."""
        above = None
        for row in map(_cells, self.rows):
            repeats = self.grouped and row[0] == above
            above = row[0]
            yield self.grouped and not repeats, [Cell(""), *row[1:]] if repeats else row

    def _wrapped_widths(self) -> list[float]:
        """Centimetres for each column of prose in a crowded table, and 0 for any other."""
        lengths = [
            max(len(cell.plain()) for cell in _cells(column))
            for column in zip(self.header, *self.rows, strict=True)
        ]
        crowded = sum(lengths) > _CHARACTERS_ON_A_LINE
        return [
            min(4.5, max(2.5, length / 14)) if crowded and side == "l" and length > 24 else 0
            for side, length in zip(self._sides(), lengths, strict=True)
        ]

    def _latex_float(self, body: list[str], caption: str, widths: list[float]) -> str:
        columns = "".join(
            f"p{{{width:.1f}cm}}" if width else side
            for side, width in zip(self._sides(), widths, strict=True)
        )
        spans = [rf"\multicolumn{{{n}}}{{c}}{{{escape.latex(text)}}}" for text, n in self._spans()]
        lines = [
            r"\begin{table}[htbp]\centering\scriptsize\setlength{\tabcolsep}{3pt}",
            *([rf"\caption{{{escape.latex(caption)}}}\smallskip"] if caption else []),
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            *([" & ".join(spans) + r" \\"] if spans else []),
            " & ".join(map(escape.latex, self.header)) + r" \\",
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def _cells(row: Iterable[Cell | str]) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]


def _markdown(cell: Cell) -> str:
    text = escape.markdown(cell.text).strip()
    if cell.bold and text:
        text = f"**{text}**"
    if cell.link:
        text = f"[{text}](#{cell.link})"
    return text + (f"<br>{escape.markdown(cell.note)}" if cell.note else "")


def _latex(cell: Cell) -> str:
    text = escape.latex(cell.text)
    if cell.bold:
        text = rf"\textbf{{\boldmath {text}}}"
    return f"{text} ({escape.latex(cell.note)})" if cell.note else text


def _csv(cell: Cell) -> str:
    if cell.value is not None:
        return "" if math.isnan(cell.value) else str(cell.value)
    return escape.spreadsheet(cell.plain())


_TONES = {
    "good": ("better", "reproduced", "holds", "yes"),
    "bad": ("worse", "not reproduced", "fails", "no"),
    "mixed": ("equivalent", "lower", "higher", "partly", "mostly", "in part", "depends"),
    "plain": ("identical", "differs by instance"),
    "muted": ("inconclusive", "undecided", "uninformative", "not tested"),
}


def badge(verdict: str, note: str = "") -> Cell:
    """A verdict on a pair, claim, check or question. Grey means that the runs do not say."""
    (tone,) = (tone for tone, verdicts in _TONES.items() if verdict.lower() in verdicts)
    return Cell(verdict, tone=tone, note=note.strip())
