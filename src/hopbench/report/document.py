"""The parts of a page. Every report is an outline of these, written as HTML or Markdown."""

import base64
import html
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from hopbench.report import escape
from hopbench.report.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Text:
    """A paragraph; `look` is lead, quiet, warning or nothing."""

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
    draw: Callable[[], "Figure"]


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


def _leaves(holder: Section | Details) -> Iterator[Part]:
    for part in holder.parts:
        yield from _leaves(part) if isinstance(part, Details) else [part]


def plots(sections: Iterable[Section]) -> Iterator[Plot]:
    return (part for section in sections for part in _leaves(section) if isinstance(part, Plot))


def tables_in(section: Section) -> Iterator[Table]:
    return (part for part in _leaves(section) if isinstance(part, Table))


def web_page(title: str, sections: Sequence[Section], images: Mapping[str, bytes]) -> str:
    """A page that needs no other file. `images` holds each plot's PNG or SVG, by its name."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("hopbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sources = {name: _data_uri(image) for name, image in images.items()}
    template = environment.get_template("page.html")
    return template.render(title=title, sections=sections, images=sources)


def _data_uri(image: bytes) -> str:
    kind = "png" if image.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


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
