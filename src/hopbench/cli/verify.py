"""`hopbench verify`: check a stored study by running some of it again."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from hopbench.errors import InputError


def verify(
    study: Annotated[Path, typer.Argument(help="A study's folder, or its runs.csv.")],
    jobs: Annotated[int, typer.Option(min=1, help="How many jobs to rerun.")] = 12,
    everything: Annotated[bool, typer.Option("--all", help="Rerun every job.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the sample.")] = 0,
) -> None:
    """Rerun a sample of a stored study's jobs, and say whether all but their times match.

    The exit status is 1 if any differs.
    """
    from hopbench.study.stored.verification import Verifier

    verifier = Verifier(study)
    for reason, count in Counter(verifier.skipped.values()).items():
        print(f"not repeatable: {count} of {verifier.total} jobs, since {reason}")
    sample = verifier.sample(None if everything else jobs, seed)
    if not sample:
        raise InputError(study, "no job of this study can be repeated")
    different = 0
    for job in sample:
        difference = verifier.difference(job)
        different += difference is not None
        line = f"DIFFERS  {job.label}: {difference}" if difference else f"matches  {job.label}"
        print(line, flush=True)
    print(f"{len(sample) - different} of {len(sample)} jobs match; the study has {verifier.total}.")
    if different:
        for change in verifier.changes():
            print(f"note: {change}")
        raise typer.Exit(1)
