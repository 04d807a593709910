"""What a study's dynamics, engines, problems and files are called in its report."""

import hashlib
import re

from hopbench.analysis import wording
from hopbench.analysis.model import Analysis, ProblemFindings
from hopbench.study.definition.config import NAME_PATTERN


def dynamics_name(analysis: Analysis, label: str) -> str:
    ours = analysis.dynamics[label].origin == "extension"
    return wording.name(label) + (" (our extension)" if ours else "")


def engine_name(engine: str) -> str:
    return f"{engine} engine"


def time_name(analysis: Analysis, engine: str) -> str:
    return f"time on the {engine_name(engine)}" if len(analysis.engines) > 1 else "time"


def problem_name(problem: ProblemFindings) -> str:
    """Its title, with the label by which tables and files know it."""
    short = wording.name(problem.label)
    return problem.title if short in problem.title else f"{problem.title} ({short})"


def scenario_name(problem: ProblemFindings, neurons: int) -> str:
    """Such as "RG 100". A problem that has only one scenario needs no size."""
    return wording.name(problem.label) + (f" {neurons}" if len(problem.sizes()) > 1 else "")


def level(analysis: Analysis) -> str:
    """The coverage of every interval, such as 95%."""
    return f"{100 * (1 - analysis.settings.alpha):g}%"


def slug(label: str) -> str:
    """A file name or anchor for a label, and a different one for each label.

    >>> slug("tsp"), slug("../G1")
    ('tsp', 'G1-cc9203')
    """
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", label):
        return label
    plain = re.sub(r"[^A-Za-z0-9]+", "-", label).strip("-")[:40] or "x"
    return f"{plain}-{hashlib.sha256(label.encode()).hexdigest()[:6]}"


def folder_name(study: str) -> str:
    """The study's own name, unless a folder cannot safely have it."""
    return study if re.fullmatch(NAME_PATTERN, study) else slug(study)
