"""Put a new stored study in place of the old one, and never lose both.

Snakemake deletes a job's outputs before the job starts. So one job writes the new study aside,
where it may fail, and a second has only to rename its files.
"""

import json
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from hopbench.errors import HopbenchError, InputError
from hopbench.files import portable_path, write_together
from hopbench.ownership import claim, refuse_foreign, remove_own, sha256
from hopbench.study.stored.seals import file_hash, read_sealed


def write_aside(files: Mapping[str, str], aside: Path, folder: Path) -> None:
    """Write the files, by name, that are to move from `aside` into the study's `folder`."""
    refuse_foreign(folder / name for name in files)
    for left_over in aside.parent.glob(".gathered-*"):
        shutil.rmtree(left_over)
    write_together({aside / name: text for name, text in files.items()})
    for name, text in files.items():
        claim(folder / name, sha256(text))


def move_in(aside: Path, files: Sequence[Path]) -> None:
    """This needs no room on the disk."""
    remove_own([files[0].with_name("confirm.csv")])  # the new study may have none
    for path in files:
        (aside / path.name).replace(path)


def refuse_another_study(folder: Path, config_files: Sequence[str]) -> None:
    """A name belongs to the config file that first stored a study under it."""
    metadata = folder / "study.json"
    try:
        theirs = json.loads(metadata.read_bytes())["provenance"]["config_files"]
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return  # there is none, or it is not a file of ours, and is refused as that
    ours = list(map(portable_path, config_files))
    if theirs and theirs != ours:
        raise HopbenchError(
            f"{folder} holds the study of {', '.join(map(str, theirs))}, which "
            f"{', '.join(ours) or 'this config'} would replace. Give it another `name`; "
            f"or, to replace that study, delete {metadata}"
        )


def claim_sealed(results: Path, reports: Path) -> None:
    """A seal also shows that a file is ours, as in a study copied without its hidden files."""
    sealed: set[tuple[str, str]] = set()
    for path in (results / "study.json", *results.glob("seals/**/*.seal")):
        with suppress(InputError, FileNotFoundError):
            sealed |= read_sealed(path)[1].files.items()
            sealed.add((path.name, file_hash(path)))
    names = {name for name, _ in sealed}
    for folder in (results, results / "stats", reports, reports / "tables", reports / "figures"):
        for path in (each for each in folder.glob("*") if each.name in names and each.is_file()):
            if (path.name, file_hash(path)) in sealed:
                claim(path, file_hash(path))
