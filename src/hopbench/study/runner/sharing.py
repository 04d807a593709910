"""Work out a study's keys in one place.

A job on a cluster starts a Snakemake of its own, on a machine whose programs may differ. It loads
the plan that the first Snakemake made.
"""

import os
import pickle
from pathlib import Path

from hopbench.files import write_atomically
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.stored.seals import digest

#: The environment variable that holds the path of the plan.
PLAN = "HOPBENCH_PLAN"


def share_plan(plan: StudyPlan, folder: Path) -> None:
    """The file is named by its content, so a dry run cannot change the plan of a live study."""
    origin = plan.origin()
    path = folder / f"{digest(origin.runs_key, origin.config_key, plan.config_files)}.pickle"
    write_atomically(path, pickle.dumps(plan))
    os.environ[PLAN] = str(path)


def shared_plan() -> StudyPlan:
    return pickle.loads(Path(os.environ[PLAN]).read_bytes())
