"""Readers and writers of users' files."""

from hopbench.formats.detect import FORMATS
from hopbench.formats.instance_file import PROBLEMS
from hopbench.formats.loader import load_problem

__all__ = ["FORMATS", "PROBLEMS", "load_problem"]
