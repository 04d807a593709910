"""Analyse a whole study."""

from collections.abc import Iterable

import pandas as pd
from pydantic import ValidationError

from hopbench.analysis.comparisons import ranking
from hopbench.analysis.frames import EXTERNAL, on_engine
from hopbench.analysis.model import Analysis, Dynamics, Example
from hopbench.analysis.problems import analyse_problem
from hopbench.errors import HopbenchError
from hopbench.paper import published
from hopbench.paper.claims import judge
from hopbench.study.columns import KEY
from hopbench.study.config import AnalysisConfig
from hopbench.study.store import StoredStudy

_FOCUS = ("annealed-ddf", "sd-ddf")


def analyse(study: StoredStudy, settings: AnalysisConfig) -> Analysis:
    """The result depends on which runs there are, and not on the order of their rows."""
    if settings.resamples < 2:
        raise HopbenchError("analysis.resamples must be 2 or more")
    meta = study.meta
    runs = study.runs.sort_values(list(KEY), ignore_index=True)
    labels = _ordered(runs["dynamics"], _configured(study, "dynamics"), published.DYNAMICS)
    runs["dynamics"] = pd.Categorical(runs["dynamics"], labels)
    dynamics, examples = _read_descriptions(study, labels)
    engines = _engines(runs)
    with_targets = any(each.origin in ("extension", "sampler") for each in dynamics.values())
    problems = []
    for label in _ordered(runs["problem"], _configured(study, "problems"), published.PROBLEMS):
        described = dict(meta["problems"][label])
        if not meta["config"] and not described.get("maximize"):
            described.pop("maximize", None)
        shown = [e for e in examples if e.problem == label and e.dynamics in dynamics]
        own = runs[runs["problem"] == label]
        problems.append(analyse_problem(own, described, shown, engines, with_targets, settings))
    views = [("energy", engines[0]), *(("time", engine) for engine in reversed(engines))]
    rankings = [ranking(on_engine(runs, e), metric, e, settings.alpha) for metric, e in views]
    machines = meta["provenance"].get("hardware", {})
    analysis = Analysis(
        name=study.name,
        settings=settings,
        runs=len(runs),
        engines=engines,
        focus=_focus(runs, dynamics),
        dynamics=dynamics,
        problems=problems,
        rankings=[found for found in rankings if found],
        provenance=meta["provenance"],
        hardware={key: machines.get(key, "") for key in sorted(set(runs["hardware"]) - {""})},
    )
    return analysis.model_copy(update={"claims": judge(analysis)})


def _configured(study: StoredStudy, key: str) -> list[str]:
    entries = study.meta["config"].get(key, [])
    return [str(entry.get("name") if isinstance(entry, dict) else entry) for entry in entries]


def _ordered(labels: pd.Series, configured: Iterable[str], usual: Iterable[str]) -> list[str]:
    """In the config's order, or else the paper's, and then by name."""
    present = set(labels)
    wanted = dict.fromkeys([*configured, *usual, *sorted(present)])
    return [label for label in wanted if label in present]


def _read_descriptions(
    study: StoredStudy, labels: list[str]
) -> tuple[dict[str, Dynamics], list[Example]]:
    try:
        dynamics = {d: Dynamics.model_validate(study.meta["dynamics"][d]) for d in labels}
        return dynamics, [Example.model_validate(example) for example in study.examples]
    except ValidationError as error:
        file = "examples.json" if error.title == "Example" else "study.json"
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "an entry"
        raise HopbenchError(
            f"{file} of {study.name!r} is damaged: {place}: {fault['msg']}"
        ) from None


def _engines(runs: pd.DataFrame) -> list[str]:
    """The engine with the most runs first; of equals, the fast one."""
    counts = runs.loc[runs["engine"] != EXTERNAL, "engine"].value_counts()
    return sorted(counts.index, key=lambda engine: (-counts[engine], engine)) or [EXTERNAL]


def _focus(runs: pd.DataFrame, dynamics: dict[str, Dynamics]) -> str:
    """The dynamics that a study is most likely about. It needs valid runs to be compared."""
    valid = set(runs.loc[runs["valid"], "dynamics"])
    usable = [label for label in dynamics if label in valid] or list(dynamics)
    for base in _FOCUS:
        if variants := [label for label in usable if dynamics[label].base == base]:
            return base if base in variants else variants[len(variants) // 2]
    return usable[0]
