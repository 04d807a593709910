"""One look for every figure: colour-blind safe, legible in grey, and the same bytes each time.

Build and save a figure inside `with style.applied():`. There, no text is read as mathtext, so a
logarithmic axis needs `log_axis` for its labels.
"""

import io
import itertools
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from PIL import Image

from hopbench.dynamics.registry import DYNAMICS
from hopbench.report.document import DOTS_AN_INCH

# The palette of Okabe and Ito, without its yellow, which is too pale for lines.
BLUE, VERMILION, GREEN = "#0072B2", "#D55E00", "#009E73"
PURPLE, ORANGE, SKY, INK = "#CC79A7", "#E69F00", "#56B4E9", "#222222"
GREY, PALE = "#6B7280", "#E5E7EB"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
# The ticks in each decade, on an axis that spans more than this factor.
_LOG_STEPS = {200: (1,), 6: (1, 2, 5), 2.5: (1, 1.5, 2, 3, 5, 7), 1: (1, 1.2, 1.5, 2, 3, 4, 6, 8)}
_MARKERS = "s^oDvPX*<>h"
_DASHES = (":", "--", "-", "-.")

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": INK,
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": DOTS_AN_INCH,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.08,
    "svg.hashsalt": "hopbench",
}
_UNDATED: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


@dataclass(frozen=True)
class Look:
    """How one series is drawn. Marker and dashes tell series apart where colour cannot."""

    color: str
    marker: str
    linestyle: str


def looks(names: Iterable[str]) -> dict[str, Look]:
    """A different look for each name. The built-in dynamics keep theirs in every study."""
    wanted = list(dict.fromkeys(names))
    places = {name: place for place, name in enumerate(DYNAMICS) if name in wanted}
    free = (place for place in itertools.count() if place not in places.values())
    return {name: _look(places[name] if name in places else next(free)) for name in wanted}


def _look(place: int) -> Look:
    return Look(*(options[place % len(options)] for options in (COLOURS, _MARKERS, _DASHES)))


@contextmanager
def applied() -> Iterator[None]:
    """Use the style, whatever the user's own Matplotlib settings are, and then restore those."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        # A name in a script that the font lacks is drawn as boxes; the tables still show it.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def new_figure(width: float, height: float) -> Figure:
    """A figure of this many inches that needs no display and no pyplot."""
    return Figure(figsize=(width, height), layout="constrained")


def log_axis(axes: Axes, which: str = "y") -> None:
    """Make an axis logarithmic, with plain labels. Call it after drawing the data."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    low, high = sorted(axis.get_view_interval())
    steps = next((each for reach, each in _LOG_STEPS.items() if high > reach * low), (1,))
    axis.set_major_locator(LogLocator(subs=steps, numticks=8 if len(steps) == 1 else 30))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def render(figure: Figure, ending: str) -> bytes:
    """The figure as pdf, svg or png, with no date or version in it."""
    with applied():
        if layout := figure.get_layout_engine():
            # Laying out costs as much as drawing, so do it once for all formats.
            layout.execute(figure)
            figure.set_layout_engine(None)
        data = io.BytesIO()
        if ending == "png":
            figure.savefig(data, format="png", pil_kwargs={"compress_level": 0})
            return _with_palette(data)
        figure.savefig(data, format=ending, metadata=_UNDATED[ending])
    return data.getvalue()


def _with_palette(png: io.BytesIO) -> bytes:
    """256 colours look the same as millions here, in a third of the bytes."""
    image = Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    smaller = io.BytesIO()
    image.save(smaller, "png", dpi=(DOTS_AN_INCH, DOTS_AN_INCH))
    return smaller.getvalue()
