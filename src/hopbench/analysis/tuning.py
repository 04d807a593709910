"""Choose a setting from its trials. Snakemake imports this module, so pandas is loaded late."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hopbench.analysis.tuned import Response, Tuning
from hopbench.files import portable_path
from hopbench.metrics import Metric, built_in, objective_of
from hopbench.stats.results import Interval
from hopbench.study.definition.config import DynamicsConfig
from hopbench.study.definition.jobs import Job
from hopbench.study.definition.settings import Setting, aim_of, setting_name, settings_of
from hopbench.study.stored.columns import MEASURES, NOT_RUN, OK, TRAILING
from hopbench.study.stored.records import JobRecord, read_records, write_working

if TYPE_CHECKING:
    import pandas as pd


def write_tuning(
    entry: DynamicsConfig, trials: Sequence[Job], files: list[Path], target_gap: float, path: Path
) -> None:
    """`files` are the trials' records."""
    tuning = tune(entry, trials, read_records(files), target_gap)
    write_working(path, json.loads(tuning.model_dump_json()))
    print(f"chose {setting_name(tuning.chosen)} of {len(tuning.responses)} settings")


def tune(
    entry: DynamicsConfig, trials: Sequence[Job], records: Sequence[JobRecord], target_gap: float
) -> Tuning:
    """`trials` are those of one dynamics in one scenario. Only a choice by time uses any target."""
    from hopbench.stats.summaries.targets import time_to_solution
    from hopbench.stats.summaries.tuning import best_setting, mean_run_ranks

    grid, aim = entry.grid or {}, aim_of(entry)
    settings = settings_of(grid)
    table = _table(trials, records, settings, target_gap, aim == "time")
    ranks = mean_run_ranks(table)
    responses = [
        Response(
            setting=setting,
            rank=ranks[place],
            time_to_solution=time_to_solution(own) if aim == "time" else Interval(),
            mean_gap=own["value"].mean(),
            mean_time=own["time"].mean(),
            runs=len(own),
            valid=own["valid"].sum(),
            failed=(own["status"] != OK).sum(),
        )
        for place, setting in enumerate(settings)
        for own in [table[table["algorithm"] == place]]
    ]
    # Where nothing tells them apart, the middle of the grid is the safest guess.
    preferred = sorted(range(len(settings)), key=lambda at: _off_centre(grid, settings[at]))
    members = dict.fromkeys(job.instance.member for job in trials)
    return Tuning(
        problem=trials[0].instance.problem.name,
        neurons=records[0].neurons,
        dynamics=entry.name,
        aim=aim,
        instances=table["instance"].nunique(),
        files=[portable_path(file) for file in members if file],
        grid=grid,
        responses=responses,
        chosen=settings[best_setting(table, aim == "time", preferred)],
        failure=next((record.failure for record in records if record.failure), ""),
    )


def _table(
    trials: Sequence[Job],
    records: Sequence[JobRecord],
    settings: list[Setting],
    target_gap: float,
    use_best_known: bool,
) -> "pd.DataFrame":
    import pandas as pd

    from hopbench.analysis.frames import with_gaps

    rows = [
        {"energy": None, "time": None, "neurons": record.neurons, "instance": job.instance.index}
        | {"_setting": settings.index(job.setting), "best_known": job.instance.problem.best_known}
        | run
        for job, record in zip(trials, records, strict=True)
        for run in record.runs
        if run["status"] != NOT_RUN
    ]
    runs = pd.DataFrame(rows).astype({"best_known": float, "time": float})
    named = {name for record in records for run in record.runs for name in run}
    scores = [name for name in named - {*MEASURES, *TRAILING} if runs[name].notna().any()]
    name = objective_of(scores, [Metric(**each) for each in records[0].metrics])
    objective = replace(built_in(name), maximize=name in records[0].maximize)
    runs, _ = with_gaps(
        runs if use_best_known else runs.assign(best_known=math.nan), objective, target_gap
    )
    columns = {"_setting": "algorithm", "_gap": "value", "_reached": "reached"}
    return runs[["instance", "time", "valid", "status", *columns]].rename(columns=columns)


def _off_centre(grid: Mapping[str, list[Any]], setting: Setting) -> float:
    return sum(abs(grid[key].index(x) - (len(grid[key]) - 1) / 2) for key, x in setting.items())
