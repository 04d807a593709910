"""Fill in what a config leaves to its folder and to its other keys, so that it stands alone."""

from typing import Any

from hopbench.dynamics.registry import ENGINES
from hopbench.study.definition.checks import at
from hopbench.study.definition.config import ProblemConfig, StudyConfig
from hopbench.study.definition.file_sets import find_files, read_best_known
from hopbench.study.definition.plugins import dynamics_kind


def completed(config: StudyConfig) -> StudyConfig:
    """List each set's files with their values, and give a plugin the engine that is its like."""
    problems = [_with_files(entry, index) for index, entry in enumerate(config.problems)]
    update: dict[str, Any] = {"problems": problems}
    if "engines" not in config.model_fields_set and "plugin" in map(dynamics_kind, config.dynamics):
        update["engines"] = list(ENGINES)
    return config.model_copy(update=update)


def _with_files(entry: ProblemConfig, index: int) -> ProblemConfig:
    if entry.files is None:
        return entry
    known = entry.best_known
    with at("problems", index, "files"):
        files = find_files(entry.files, known if isinstance(known, str) else None)
    with at("problems", index, "best_known"):
        values = read_best_known(known, files) if isinstance(known, str) else known
    return entry.model_copy(update={"files": files, "best_known": values})
