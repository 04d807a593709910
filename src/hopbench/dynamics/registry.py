"""Every built-in dynamics, declared once. All else asks here what a dynamics is and can do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Literal

from hopbench.dynamics.rounds import preparing
from hopbench.errors import HopbenchError, unknown_choice

ENGINES = ("fast", "reference")
DEFAULT_DYNAMICS = "sd-ddf"
FILTER_COUNTS = ("changes", "picks")
FILTER_TIES = ("up", "keep")

# The options of `solve` that only some dynamics heed. A user's step function heeds a descent's.
DESCENT_OPTIONS = ("ties", "time_limit", "max_steps")
_FILTER_OPTIONS = (*DESCENT_OPTIONS, "filter_limit", "filter_ties", "filter_counts")
_ANNEALER_OPTIONS = ("ties", "time_limit", "sweeps", "target")


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The traits of one dynamics.

    Its code is named as `module:function` below `hopbench.dynamics.<engine>`, and not imported,
    since Numba is slow to load.
    """

    name: str
    origin: Literal["paper", "extension"]
    options: tuple[str, ...]  # those of `solve` that apply to it
    fast: str | None = None  # turns a Request into a Result
    reference: str | None = None  # a step function
    searches: bool = False  # whether one run is a whole search, so one is enough

    @property
    def engines(self) -> tuple[str, ...]:
        """The engines that can run it."""
        return tuple(engine for engine in ENGINES if getattr(self, engine))

    @property
    def anneals(self) -> bool:
        """Whether it goes on for as long as it is given, where a descent stops by itself."""
        return "sweeps" in self.options

    def module(self, engine: str) -> str:
        """Return the full name of the module that holds its code for an engine."""
        if engine not in self.engines:
            only = " and ".join(self.engines)
            raise HopbenchError(f"{self.name} exists only in the {only} engine, not in {engine!r}")
        return f"hopbench.dynamics.{engine}.{getattr(self, engine).partition(':')[0]}"

    def load(self, engine: str) -> Callable[..., Any]:
        """Import and return its function for an engine."""
        with preparing():
            return resolve_name(f"{self.module(engine)}:{getattr(self, engine).partition(':')[2]}")


_DECLARED = (
    Dynamics("seq", "paper", DESCENT_OPTIONS, fast="descent.engine:seq", reference="seq:step"),
    Dynamics("c-seq", "paper", DESCENT_OPTIONS, "descent.engine:c_seq", "c_seq:step"),
    Dynamics("sd-ddf", "paper", _FILTER_OPTIONS, "descent.engine:sd_ddf", "sd_ddf:step"),
    Dynamics("annealed-ddf", "extension", _ANNEALER_OPTIONS, "annealing.engine:ddf"),
    Dynamics("annealed-seq", "extension", _ANNEALER_OPTIONS, "annealing.engine:seq"),
    Dynamics("merged-seq", "extension", _ANNEALER_OPTIONS, "merging.engine:merged", searches=True),
    Dynamics("auto", "extension", _ANNEALER_OPTIONS, "auto:auto", searches=True),
    Dynamics("tabu", "extension", _ANNEALER_OPTIONS, "tabu.engine:tabu", searches=True),
)

DYNAMICS: Mapping[str, Dynamics] = {dynamics.name: dynamics for dynamics in _DECLARED}
#: A study may give these names to a dynamics of its own, as the manual does with dwave's sampler.
SHARED_NAMES = ("tabu",)
PAPER_DYNAMICS = tuple(dynamics.name for dynamics in _DECLARED if dynamics.origin == "paper")


def lookup(name: str) -> Dynamics:
    """Return the dynamics of this name. An unknown one is an error that names the nearest.

    >>> lookup("annealed-seq").engines
    ('fast',)
    """
    if not isinstance(name, str) or name not in DYNAMICS:
        raise HopbenchError(unknown_choice("dynamics", name, DYNAMICS))
    return DYNAMICS[name]


def check_filter_ties(filter_ties: str, ties: str = "keep") -> None:
    """Refuse an unknown tie rule of the filter, and the one pair of rules that could never end."""
    if filter_ties not in FILTER_TIES:
        raise HopbenchError(unknown_choice("filter_ties", filter_ties, FILTER_TIES))
    if (ties, filter_ties) == ("up", "keep"):
        raise HopbenchError(
            "ties 'up' waits for neurons with a zero field to turn on, which filter_ties 'keep' "
            "never lets them do; choose other ties, such as 'up-no-wait'"
        )


def taking(option: str) -> tuple[str, ...]:
    """Return the names of the dynamics to which an option applies.

    >>> taking("filter_limit")
    ('sd-ddf',)
    """
    return tuple(dynamics.name for dynamics in _DECLARED if option in dynamics.options)
