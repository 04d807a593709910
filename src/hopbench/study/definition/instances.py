"""Build the network of an instance."""

from pathlib import Path

from hopbench import problems
from hopbench.errors import InputError
from hopbench.problems.base import Problem
from hopbench.study.definition.jobs import Instance
from hopbench.study.definition.plugins import blamed_on, generator_module, problem_kind
from hopbench.study.definition.variables import expanded


def build(instance: Instance) -> Problem:
    """Generate the instance, or read its file."""
    entry, size, index, seed = instance.problem, instance.size, instance.index, instance.study_seed
    parameters = expanded(entry.parameters)
    if entry.file is not None:
        from hopbench.formats import load_problem

        return load_problem(Path(entry.file).expanduser(), entry.problem, **parameters)
    if (kind := problem_kind(entry)) != "plugin":
        return problems.generate(kind, size, index, seed, **parameters)
    module = generator_module(entry)
    # Seeded by the source, so entries that differ only in their parameters share their draws.
    source = Path(entry.plugin).stem if entry.plugin else entry.generator or entry.name
    rng = problems.instance_rng(source, size, index, seed)
    with blamed_on(module.__file__):
        problem = module.generate(size, rng, **parameters)
    if not isinstance(problem, Problem):
        cause = f"generate must return a hopbench.problems.Problem, not {type(problem).__name__}"
        raise InputError(str(module.__file__), cause)
    return problem


class LastInstance:
    """Keeps one instance for the next job, since a large one takes longer to build than solve."""

    def __init__(self) -> None:
        self._held: tuple[Instance, Problem] | None = None

    def get(self, instance: Instance) -> Problem:
        if self._held is None or self._held[0] != instance:
            self._held = None  # never hold two at once
            self._held = instance, build(instance)
        return self._held[1]
