"""Open a stored study."""

from hopbench.study.stored.reading import StoredStudy, load_study

__all__ = ["StoredStudy", "load_study"]
