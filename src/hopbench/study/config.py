"""The settings that a program passes to `write_analysis`, and the config that holds them."""

from hopbench.study.definition.config import (
    AnalysisConfig,
    DynamicsConfig,
    ProblemConfig,
    StudyConfig,
)

__all__ = ["AnalysisConfig", "DynamicsConfig", "ProblemConfig", "StudyConfig"]
