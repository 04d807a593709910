"""Run Snakemake in this process, with our profile and console."""

import io
import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import CliException
from snakemake_interface_common.exceptions import ApiError, WorkflowError
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from hopbench.errors import HopbenchError
from hopbench.study import bundle
from hopbench.study.definition.loading import check_readable
from hopbench.study.runner import console
from hopbench.study.runner.profiles import lowest_profiles


def launch(arguments: Sequence[str], configfiles: Sequence[Path], verbose: bool) -> bool:
    """Run the workflow with Snakemake's `arguments`, and say whether it succeeded."""
    sys.argv = ["snakemake", *arguments]
    console.LogHandler.latest = None
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_hopbench", console)
    # --configfile takes all that follows it, so it goes before an option and not before a target.
    ours = ["--configfile", *(str(path.absolute()) for path in configfiles)] if configfiles else []
    ours += [f"--snakefile={_snakefile()}", *lowest_profiles(arguments)]
    try:
        parser, options = _parsed(ours)
        for path in options.configfile or []:
            check_readable(Path(os.path.relpath(path)))
        brief = not (verbose or options.dryrun or options.logger or options.quiet is not None)
        if brief:
            options.logger = ["hopbench"]
        succeeded = args_to_api(options, parser)
    except (ApiError, CliException, WorkflowError) as error:
        raise HopbenchError(str(error)) from None
    if (seen := console.LogHandler.latest) and seen.executing:
        partial = options.until or options.omit_from or options.touch
        _conclude(seen, succeeded, whole=set(options.targets) <= {"all", "study"} and not partial)
    return succeeded


def _snakefile() -> Path:
    """The one that `hopbench init` wrote may have gained rules; another project's is not ours."""
    own = Path("Snakefile")
    return (
        own if own.is_file() and b"hopbench.study.bundle" in own.read_bytes() else bundle.SNAKEFILE
    )


def _parsed(ours: list[str]) -> tuple[Any, Any]:
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            return parse_args([*ours, *sys.argv[1:]])
    finally:
        lines = said.getvalue().splitlines(keepends=True)
        sys.stderr.writelines(line for line in lines if not line.startswith("Using "))


def _conclude(seen: console.LogHandler, succeeded: bool, whole: bool) -> None:
    if not succeeded:
        if seen.worked:
            print("Finished jobs are kept; the same command goes on from here.", file=sys.stderr)
        return
    print("Done." if seen.worked else "Nothing to be done.")
    if whole and seen.results and seen.reports and (seen.results / "contents.json").exists():
        print("", *json.loads((seen.results / "contents.json").read_bytes())["summary"], sep="\n")
        print(f"\nReport: {os.path.relpath(seen.reports / 'index.html')}")
