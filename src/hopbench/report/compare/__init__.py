"""Present what `hopbench.compare` found: on the terminal, and as files."""

from hopbench.report.compare.folder import write_report

__all__ = ["write_report"]
