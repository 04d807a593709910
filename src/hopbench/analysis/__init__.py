"""From a study's run table to every number that its report shows."""

from os import PathLike

from hopbench.files import write_atomically
from hopbench.study.definition.config import AnalysisConfig

__all__ = ["write_analysis"]


def write_analysis(
    runs_csv: str | PathLike[str], settings: AnalysisConfig, out_json: str | PathLike[str]
) -> None:
    """Analyse stored runs, judge the paper's claims on them, and store the result as JSON."""
    # Imported here so that the report can read `model` without the statistics libraries.
    from hopbench.analysis.study import analyse
    from hopbench.study.stored.reading import load_study

    write_atomically(out_json, analyse(load_study(runs_csv), settings).model_dump_json())
