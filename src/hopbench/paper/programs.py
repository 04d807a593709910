"""What the paper leaves open, declared once. docs/readings.md gives the sentence behind each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

from hopbench.dynamics.registry import PAPER_DYNAMICS

#: For each choice's key, one of its options.
Reading: TypeAlias = Mapping[str, str]

#: The negative controls: a dynamics' worst run of three, and a valid answer drawn at random.
WORSE, RANDOM = "worse", "random"
PAPER_GRAPH_SEED = 42

_ALL = ("bp", "rg", "nq", "tsp")
_WITH_ZERO_FIELDS = ("bp", "nq", "tsp")


@dataclass(frozen=True, eq=False)
class Choice:
    """One point on which the text allows several readings, and the runs that it bears on."""

    key: str
    subject: str
    section: str
    options: Mapping[str, str]  # each with the words that complete "if ..."
    question: str  # to the authors
    problems: tuple[str, ...] = _ALL
    dynamics: tuple[str, ...] = ()
    argument: str = ""  # of `solve`

    def bears_on(self, problem: str, dynamics: str) -> bool:
        return problem in self.problems and dynamics in self.dynamics


def _tie_rule(dynamics: str, section: str) -> Choice:
    name = dynamics.upper()
    return Choice(
        dynamics,
        f"{name}'s tie rule",
        section,
        {
            "keep": f"{name} keeps a neuron with a zero field as it is",
            "up": f"{name} turns a neuron with a zero field to +1",
            "literal": f"{name} updates zero fields but does not wait for them",
        },
        f"In {name}, is a neuron with a zero field a candidate, what state does it take, and may "
        "a run end while there is one?",
        _WITH_ZERO_FIELDS,
        (dynamics,),
        "ties",
    )


CHOICES = (
    _tie_rule("seq", "3.1"),
    _tie_rule("c-seq", "4"),
    _tie_rule("sd-ddf", "3.5"),
    Choice(
        "limit",
        "what the filter's limit counts",
        "3.4 and 4",
        {
            "changes": "the filter's limit counts changes",
            "picks": "the filter's limit counts picks",
        },
        "Does the limit of 100 time steps count every pick inside the filter, or only those that "
        "change a state?",
        dynamics=("sd-ddf",),
        argument="filter_counts",
    ),
    Choice(
        "graphs",
        "BP's graphs",
        "4 and 4.1",
        {"five-graphs": "BP has five graphs", "one-graph": "BP has the one graph of seed 42"},
        "Are BP's five instances five graphs, or the one graph of seed 42?",
        ("bp",),
        (*PAPER_DYNAMICS, RANDOM),
    ),
    Choice(
        "blocks",
        "what the tests pair",
        "4.5",
        {"runs": "the tests pair single runs", "instances": "Wilcoxon's test pairs instance means"},
        "Which branch did the tests take, and on the 150 runs or the five instance means?",
    ),
)
BY_KEY = {choice.key: choice for choice in CHOICES}
DEFAULT: Reading = {choice.key: next(iter(choice.options)) for choice in CHOICES}


def bearing_on(problem: str, dynamics: str) -> list[Choice]:
    return [choice for choice in CHOICES if choice.bears_on(problem, dynamics)]


def varied(reading: Reading, choices: Iterable[Choice]) -> Iterator[Reading]:
    """Every way to make these choices, with the others left as they are."""
    for made in product(*([(c.key, option) for option in c.options] for c in choices)):
        yield {**reading, **dict(made)}


def own_reading(ties: Mapping[str, str], parameters: Mapping[str, Any]) -> Reading:
    """That of a study's runs, from each dynamics' tie rule and the problem's parameters."""
    one_graph = {"graphs": "one-graph"} if parameters.get("graph_seed") is not None else {}
    return {**DEFAULT, **ties, **one_graph}


def label(problem: str, dynamics: str, reading: Reading) -> str:
    """Name a dynamics with those of the choices that bear on its runs.

    >>> label("bp", "c-seq", DEFAULT), label("rg", "sd-ddf", DEFAULT), label("rg", "seq", DEFAULT)
    ('c-seq/keep/five-graphs', 'sd-ddf/changes', 'seq')
    """
    return "/".join([dynamics, *(reading[c.key] for c in bearing_on(problem, dynamics))])


def worse(name: str) -> str:
    return f"{name}/{WORSE}"
