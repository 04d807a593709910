"""`hopbench verify`: check a stored study by running some of it again."""

from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from hopbench.errors import InputError


def verify(
    study: Annotated[Path, typer.Argument(help="A study's folder, or its runs.csv.")],
    jobs: Annotated[int, typer.Option(min=1, help="How many jobs to rerun.")] = 12,
    everything: Annotated[bool, typer.Option("--all", help="Rerun every job.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the sample.")] = 0,
    stored_code: Annotated[
        bool,
        typer.Option(
            "--stored-code",
            help="Run the plugins and commands in study.json. Only if you trust them.",
        ),
    ] = False,
) -> None:
    """Rerun a sample of a stored study's jobs, and say whether all but their times match.

    The exit status is 1 if any differs, or if a table, plugin or instance file has been edited.
    """
    from hopbench.study.running.pool import WorkerPool
    from hopbench.study.stored.verification import Verifier

    with TemporaryDirectory() as scratch, closing(WorkerPool()) as pool:
        verifier = Verifier(study, Path(scratch) if stored_code else None)
        for name in verifier.edited:
            print(f"DIFFERS  {name}: this is not the file that the study used")
        for setting in verifier.other_settings():
            print(f"note: {setting}")
        for reason, count in Counter(verifier.skipped.values()).items():
            print(f"not repeatable: {count} of {verifier.total} jobs, since {reason}")
        if not (sample := verifier.sample(None if everything else jobs, seed)):
            raise InputError(study, "no job of this study can be repeated")
        verdicts = Counter[str]()
        for job in sample:
            verdict, reason = verifier.rerun(job, partial(pool.call, log=Path(scratch, "log")))
            verdicts[verdict] += 1
            print(f"{verdict}  {job.label}{': ' if reason else ''}{reason}", flush=True)
    print(f"{verdicts['matches']} of {len(sample)} jobs match; the study has {verifier.total}.")
    if verdicts["DIFFERS"]:
        for change in verifier.other_versions():
            print(f"note: {change}")
    elif verifier.edited or not verifier.intact:
        print("But files have been edited since it ran; see above.")
    elif verdicts["matches"]:
        return
    else:
        raise InputError(study, "no run could be compared")
    raise typer.Exit(1)
