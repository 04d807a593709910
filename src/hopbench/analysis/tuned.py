"""What tuning found, as study.json and analysis.json store it."""

from typing import Any

from hopbench.analysis.stored import Stored
from hopbench.stats.results import Interval
from hopbench.study.definition.config import TuningAim


class Response(Stored):
    """How one setting did on the tuning instances."""

    setting: dict[str, Any]
    rank: Interval
    time_to_solution: Interval
    mean_gap: float
    mean_time: float
    runs: int
    valid: int
    #: Runs that timed out or crashed.
    failed: int


class Tuning(Stored):
    """One dynamics' grid in one scenario. `files` are those tuned on, if it is a set's."""

    problem: str
    neurons: int
    dynamics: str
    aim: TuningAim
    instances: int
    files: list[str]
    grid: dict[str, list[Any]]
    responses: list[Response]
    chosen: dict[str, Any]
    #: Why the first run to crash did.
    failure: str

    def loss(self, response: Response) -> Interval:
        return response.rank if self.aim == "quality" else response.time_to_solution

    def along(self, key: str) -> list[Response]:
        """With every other parameter as chosen."""
        return [x for x in self.responses if x.setting | {key: self.chosen[key]} == self.chosen]

    def edges(self) -> list[str]:
        """The parameters whose chosen value is the least or the greatest that was tried."""
        found = []
        for key, values in self.grid.items():
            numbers = [value for value in values if type(value) in (int, float)]
            # A limit of null is beyond the greatest.
            ends = (
                [min(numbers), *([max(numbers)] if None not in values else [])] if numbers else []
            )
            found += [key] if len(values) > 1 and self.chosen[key] in ends else []
        return found
