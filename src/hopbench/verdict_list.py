"""verdicts.json: what a study concluded, in a form that two studies can be compared by."""

import hashlib
import json
from pathlib import Path

from pydantic import ValidationError

from hopbench.analysis.model import Analysis
from hopbench.analysis.stored import Stored
from hopbench.metrics import TIMED
from hopbench.paper.model import Replication
from hopbench.study.stored.difference import run_tables
from hopbench.study.stored.reading import StoredStudy


class VerdictList(Stored):
    """Each verdict by its question. `source` is a hash of the runs and settings behind them."""

    source: str
    on_results: dict[str, str]
    on_time: dict[str, str]


def stored_verdicts(study: StoredStudy, folder: Path) -> VerdictList | None:
    """Return the verdicts stored in `folder`, if they are those of these runs."""
    try:
        stored = VerdictList.model_validate_json((folder / "verdicts.json").read_bytes())
    except (FileNotFoundError, ValidationError):
        return None
    return stored if stored.source == _source(study) else None


def list_verdicts(study: StoredStudy, analysis: Analysis) -> VerdictList:
    on_results: dict[str, str] = {}
    on_time: dict[str, str] = {}
    for claim in analysis.claims if isinstance(analysis, Replication) else ():
        (on_time if claim.topic == "time" else on_results)[f"claim {claim.key}"] = claim.verdict
    for engine in analysis.engines:
        for problem, scenario in analysis.scenarios(engine):
            for metric, comparison in scenario.comparisons.items():
                place = f"{problem.label} {scenario.neurons}, {engine} engine, {metric}"
                for pair in comparison.pairs:
                    # In one order, whichever way round the config lists the two.
                    told = pair if pair.a < pair.b else pair.reversed()
                    verdicts = on_time if metric in TIMED else on_results
                    verdicts[f"{place}: {told.a} against {told.b}"] = told.verdict
    return VerdictList(source=_source(study), on_results=on_results, on_time=on_time)


def _source(study: StoredStudy) -> str:
    # Without the columns that others reflect, so that an earlier format keeps its hash.
    later = ["status", "file", "setting"]
    kept = (table.drop(columns=later, errors="ignore") for table in run_tables(study).values())
    tables = "".join(table.to_csv(index=False) for table in kept)
    settings = json.dumps(study.meta["config"].get("analysis"), sort_keys=True)
    return hashlib.sha256((tables + settings).encode()).hexdigest()[:16]
