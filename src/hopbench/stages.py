"""The analysis as the workflow runs it: each problem alone, and then the whole.

Snakemake imports this module, so each function imports what it needs.
"""

import gzip
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from hopbench.errors import InputError
from hopbench.ownership import write_own
from hopbench.study.definition.config import AnalysisConfig
from hopbench.study.stored.seals import Seal, digest, read_sealed, write_sealed

if TYPE_CHECKING:
    from hopbench.analysis.model import ProblemFindings

_File = str | PathLike[str]


def write_findings(
    stored: _File, problem: str, settings: AnalysisConfig, code: str, out: _File
) -> None:
    """Analyse one problem, unless `out` was made from the same runs by the same `code`."""
    from hopbench.study.stored.reading import load_study

    study = load_study(stored)
    runs, timings = (table[table["problem"] == problem] for table in (study.runs, study.timings))
    fingerprint = digest(
        [table.dropna(axis="columns", how="all").to_csv(index=False) for table in (runs, timings)],
        [example for example in study.examples if example["problem"] == problem],
        [each for each in study.meta.get("tuning", []) if each["problem"] == problem],
        [study.meta["problems"][problem], *study.meta["dynamics"].items()],
        [settings.model_dump(exclude={"figure_formats"}), code],
    )
    with suppress(InputError, FileNotFoundError):
        if read_sealed(Path(out))[1].fingerprint == fingerprint:
            print(f"{problem} has not changed")
            return

    from hopbench.analysis.study import analyse_part

    findings = analyse_part(replace(study, runs=runs), settings)
    write_sealed(Path(out), json.loads(findings.model_dump_json()), Seal(fingerprint))


def write_as_stored(stored: _File, out: _File) -> None:
    """Analyse a whole study with its own settings, and store that compressed."""
    from hopbench.analysis.study import analyse
    from hopbench.study.stored.reading import load_study

    study = load_study(stored)
    analysis = analyse(study, AnalysisConfig.model_validate(study.meta["config"]["analysis"]))
    write_own({Path(out): gzip.compress(analysis.model_dump_json().encode(), mtime=0)})


def write_combined(
    stored: _File, findings: Iterable[_File], settings: AnalysisConfig, out: _File, verdicts: _File
) -> None:
    """Join the problems' findings, judge the paper's claims, and list every verdict."""
    from hopbench.analysis.study import combine
    from hopbench.study.stored.reading import load_study
    from hopbench.verdict_list import store_verdicts

    study = load_study(stored)
    analysis = combine(study, [read_findings(path) for path in findings], settings)
    write_own({Path(out): analysis.model_dump_json()})
    store_verdicts(study, analysis, verdicts)


def read_findings(path: _File) -> "ProblemFindings":
    from pydantic import ValidationError

    from hopbench.analysis.model import ProblemFindings
    from hopbench.formats.text.decoding import read_text

    try:
        return ProblemFindings.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(path, "damaged; delete it, and it is made again from the runs") from None
