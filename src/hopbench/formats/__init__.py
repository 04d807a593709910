"""Readers of users' files."""

from hopbench.formats.detect import FORMATS, PROBLEMS
from hopbench.formats.loader import load_problem

__all__ = ["FORMATS", "PROBLEMS", "load_problem"]
