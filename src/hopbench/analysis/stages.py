"""The analysis as the workflow runs it: each problem alone, and then the whole.

Snakemake imports this module, so each function imports what it needs.
"""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

from hopbench.errors import InputError
from hopbench.files import write_atomically
from hopbench.study.definition.config import AnalysisConfig

if TYPE_CHECKING:
    from hopbench.analysis.model import ProblemFindings

_File = str | PathLike[str]


def write_findings(part: _File, settings: AnalysisConfig, out: _File) -> None:
    """Analyse the stored runs of one problem."""
    from hopbench.analysis.study import analyse_part
    from hopbench.study.stored.reading import load_study

    write_atomically(out, analyse_part(load_study(part), settings).model_dump_json())


def write_combined(
    stored: _File, findings: Iterable[_File], settings: AnalysisConfig, out: _File, verdicts: _File
) -> None:
    """Join the problems' findings, judge the paper's claims, and list every verdict."""
    from hopbench.analysis.study import combine
    from hopbench.analysis.verdict_list import store_verdicts
    from hopbench.study.stored.reading import load_study

    study = load_study(stored)
    analysis = combine(study, [read_findings(path) for path in findings], settings)
    write_atomically(out, analysis.model_dump_json())
    store_verdicts(study, analysis, verdicts)


def read_findings(path: _File) -> "ProblemFindings":
    from pydantic import ValidationError

    from hopbench.analysis.model import ProblemFindings
    from hopbench.formats.text import read_text

    try:
        return ProblemFindings.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(path, "damaged; delete it, and it is made again from the runs") from None
