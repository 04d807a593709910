"""The analysis as the workflow runs it: each problem alone, and then the whole.

Snakemake imports this module, so each function imports what it needs.
"""

import json
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from hopbench.errors import InputError
from hopbench.files import write_atomically
from hopbench.ownership import write_own
from hopbench.study.definition.config import AnalysisConfig

if TYPE_CHECKING:
    from hopbench.analysis.model import Analysis
    from hopbench.study.stored.reading import StoredStudy

_File = str | PathLike[str]


def write_findings(stored: _File, problem: str, settings: AnalysisConfig, out: _File) -> None:
    """Analyse one problem."""
    from hopbench.analysis.study import analyse_part
    from hopbench.study.stored.reading import load_study

    study = load_study(stored)
    findings = analyse_part(replace(study, runs=study.runs.query("problem == @problem")), settings)
    write_own({Path(out): findings.model_dump_json()})


def analyse_whole(study: "StoredStudy", settings: AnalysisConfig) -> "Analysis":
    """Analyse a study, and judge the paper's claims if it is a replication."""
    from hopbench.analysis.study import analyse
    from hopbench.paper.judge import judged

    return judged(analyse(study, settings), study)


def stored_settings(study: "StoredStudy", folder: _File) -> AnalysisConfig:
    try:
        return AnalysisConfig.model_validate(study.meta["config"].get("analysis") or {})
    except ValidationError as error:
        cause = f"damaged at config.analysis: {error.errors()[0]['msg']}"
        raise InputError(Path(folder, "study.json"), cause) from None


def write_as_stored(stored: _File, out: _File) -> None:
    """Analyse a whole study with its own settings."""
    from hopbench.study.stored.reading import load_study

    study = load_study(stored)
    analysis = analyse_whole(study, stored_settings(study, stored))
    write_atomically(out, analysis.model_dump_json())


def write_combined(
    stored: _File, findings: Iterable[_File], settings: AnalysisConfig, out: _File, verdicts: _File
) -> None:
    """Join the problems' findings, judge the paper's claims, and list every verdict."""
    from hopbench.analysis.model import read_findings
    from hopbench.analysis.study import combine
    from hopbench.paper.judge import judged
    from hopbench.study.stored.reading import load_study
    from hopbench.verdict_list import list_verdicts

    study = load_study(stored)
    analysis = judged(combine(study, list(map(read_findings, findings)), settings), study)
    listed = list_verdicts(study, analysis).model_dump_json(indent=1) + "\n"
    write_own({Path(out): analysis.model_dump_json(), Path(verdicts): listed})


def parse_analysis(text: str, path: _File) -> "Analysis":
    """Return what one of the functions above stored at `path`."""
    from hopbench.analysis.model import Analysis
    from hopbench.paper.model import Replication

    try:
        return (Replication if "claims" in json.loads(text) else Analysis).model_validate_json(text)
    except (TypeError, ValueError):
        cause = "damaged, or from another version of hopbench"
        raise InputError(path, f"{cause}; delete it, and it is made again from the runs") from None
