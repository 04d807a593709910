"""The parts of a page. templates/study.html shows them as HTML, and `markdown` as its twin."""

import html
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matplotlib.figure import Figure

from hopbench.report import escape
from hopbench.report.tables import Table


@dataclass(frozen=True)
class Text:
    """A paragraph; `look` is quiet, warning or nothing."""

    kind: ClassVar[str] = "text"
    text: str
    look: str = ""


@dataclass(frozen=True)
class Points:
    """A list of (a few words in bold, a sentence or two); `look` is cards or nothing."""

    kind: ClassVar[str] = "points"
    items: Sequence[tuple[str, str]]
    look: str = ""


@dataclass(frozen=True)
class Plot:
    """A figure, not drawn until it is needed. `name` is its file's."""

    kind: ClassVar[str] = "plot"
    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Details:
    """Parts that are folded away."""

    kind: ClassVar[str] = "details"
    summary: str
    parts: Sequence["Part"]
    anchor: str = ""


Part = Text | Points | Plot | Details | Table


@dataclass(frozen=True)
class Section:
    """`short` is its name in the contents. The first section has no heading but the page's."""

    anchor: str
    title: str
    short: str
    parts: Sequence[Part]


def plots(holders: Iterable[Section | Details]) -> Iterator[Plot]:
    for part in (part for holder in holders for part in holder.parts):
        if isinstance(part, Plot):
            yield part
        elif isinstance(part, Details):
            yield from plots([part])


def markdown(title: str, sections: Sequence[Section]) -> str:
    first, *rest = sections
    links = " · ".join(f"[{escape.markdown(s.short)}](#{s.anchor})" for s in rest)
    pieces = [f"# {escape.markdown(title)}", links, *map(_markdown, first.parts)]
    for section in rest:
        heading = f'<a id="{section.anchor}"></a>\n\n## {escape.markdown(section.title)}'
        pieces += [heading, *map(_markdown, section.parts)]
    return "\n\n".join(pieces) + "\n"


def _markdown(part: Part) -> str:
    match part:
        case Text(text, look):
            return ("> " if look == "warning" else "") + escape.markdown(text)
        case Points(items):
            return "\n".join(f"- **{escape.markdown(a)}** {escape.markdown(b)}" for a, b in items)
        case Plot(name, caption):
            return f"![{name}](figures/{name}.png)\n\n{escape.markdown(caption)}"
        case Details(summary, parts, anchor):
            mark = f'<a id="{anchor}"></a>' if anchor else ""
            opening = f"<details><summary>{mark}{html.escape(escape.one_line(summary))}</summary>"
            return "\n\n".join([opening, *map(_markdown, parts), "</details>"])
        case _:
            return part.markdown().rstrip()
