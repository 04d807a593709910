"""The files of a new study: a Snakefile, and copies of the configs, examples and profiles."""

from pathlib import Path

from hopbench.errors import InputError
from hopbench.files import write_atomically
from hopbench.study.bundle import ROOT

_COPIED = (
    "config/*.yaml",
    "examples/*.py",
    "examples/*.yaml",
    "examples/graphs/*",
    "profiles/*/*.yaml",
)
_SCHEMA = "workflow/schemas/config.schema.json"
# A new study starts small; the checkout's default study is the paper's.
_RENAMED = {
    "config/starter.yaml": "config/config.yaml",
    "config/config.yaml": "config/paper.yaml",
}
_IGNORED = b".snakemake/\n__pycache__/\n/logs/\n/results/*/.lock\n"
_SNAKEFILE = b"""\
# The workflow of the installed hopbench, for the study in config/config.yaml.
# Add your own rules below. They can read the table of runs as rules.aggregate.output.runs.

from hopbench.study.bundle import SNAKEFILE


include: SNAKEFILE


# To make more by default, write rules here and add their outputs below.
rule study:
    default_target: True
    input:
        rules.all.input,
"""


def write_study(folder: Path) -> None:
    """Fill `folder`, or write nothing if that would replace a file with other content."""
    if folder.exists() and not folder.is_dir():
        raise InputError(folder, "this is a file, not a folder")
    files = {folder / "Snakefile": _SNAKEFILE}
    for source in sorted(path for pattern in (*_COPIED, _SCHEMA) for path in ROOT.glob(pattern)):
        name = source.relative_to(ROOT).as_posix()
        files[folder / _RENAMED.get(name, name)] = source.read_bytes()
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(path, "already exists, so nothing was written; choose another folder")
    if not (folder / ".gitignore").exists():
        files[folder / ".gitignore"] = _IGNORED
    for path, content in files.items():
        write_atomically(path, content)
