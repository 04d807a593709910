"""Run Snakemake in this process, with our profile and console."""

import json
import os
import re
import runpy
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from hopbench.errors import HopbenchError
from hopbench.study import bundle
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner import console, signals
from hopbench.study.runner.profiles import lowest_profiles, read_options
from hopbench.study.runner.snakemake_internals import register_logger


def launch(arguments: Sequence[str], configfiles: Sequence[Path], verbose: bool) -> int:
    """Run the workflow with Snakemake's `arguments`, and return the exit status."""
    given = read_options(arguments)
    for path in given.configfile or configfiles:
        check_readable(Path(os.path.relpath(path)))
    for word in given.config or []:
        if not re.match(r"[A-Za-z_][\w-]*=", word):
            advice = "write KEY=VALUE, as in runs=10 or 'analysis={alpha: 0.01}'; targets go first"
            raise HopbenchError(f"--config {word}: {advice}")
    # --configfile takes all that follows it, so it goes before an option and not before a target.
    ours = ["--configfile", *(str(path.absolute()) for path in configfiles)] if configfiles else []
    console.LogHandler.latest = None
    brief = not (verbose or given.own_output) and register_logger("hopbench", console)
    ours += ["--logger=hopbench"] if brief else []
    sys.argv = ["snakemake", *ours, f"--snakefile={_snakefile()}", *lowest_profiles(arguments)]
    sys.argv += arguments
    with signals.noted() as received, console.without_word_of_profiles():
        status = _snakemake()
    if (seen := console.LogHandler.latest) and seen.executing:
        _conclude(seen, status == 0 and not received)
    return 128 + received[0] if received else status


def _snakemake() -> int:
    try:
        runpy.run_module("snakemake", run_name="__main__")
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except SystemExit as end:
        if isinstance(end.code, str):
            print(end.code, file=sys.stderr)
        return 1 if isinstance(end.code, str) else end.code or 0
    return 0


def _snakefile() -> Path:
    """The one that `hopbench init` wrote may have gained rules; another project's is not ours."""
    own = Path("Snakefile")
    return (
        own if own.is_file() and b"hopbench.study.bundle" in own.read_bytes() else bundle.SNAKEFILE
    )


def _conclude(seen: console.LogHandler, succeeded: bool) -> None:
    if not succeeded:
        if seen.worked:
            cause = "Interrupted. " if seen.interrupted else ""
            advice = "Finished jobs are kept; the same command goes on from here."
            print(cause + advice, file=sys.stderr)
        return
    print("Done." if seen.worked else "Nothing to be done.")
    if seen.findings and (found := seen.findings()):
        contents, page = found
        print("", *json.loads(contents.read_bytes())["summary"], sep="\n")
        print(f"\nReport: {os.path.relpath(page)}")
    elif "aggregate" in seen.rules:
        print("The runs are new, so any old report is gone. Run with no target to make one.")
