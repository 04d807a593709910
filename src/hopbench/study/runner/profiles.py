"""Put hopbench's own profile below every other.

Snakemake ranks a workflow's profile above a site's, and a study's own replaces it altogether.
"""

import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from hopbench.study.bundle import DEFAULT_PROFILE
from hopbench.study.runner.snakemake_internals import profile_file

# A dry run, or a choice of what Snakemake prints. Short flags may be joined, as in -np.
_OWN_OUTPUT = re.compile(r"--(dry-?run|quiet|logger)(=|$)|-[pkfFt]*[nq]")


def default(key: str, value: Any) -> Any:
    """Return `value`, or None if the user has set `key`. profiles/default calls this."""
    given = read_options(sys.argv[1:])
    names = [*(given.profile or _from_environment()), given.workflow_profile or "profiles/default"]
    taken = {key for name in names for key in _keys(name)}
    # On one machine, jobs is another name for cores.
    if given.jobs or "jobs" in taken:
        taken.add("cores")
    return None if key in taken else value


def lowest_profiles(arguments: Sequence[str]) -> list[str]:
    """Return the options that give Snakemake our profile first, so that all others override it."""
    given = read_options(arguments)
    if given.workflow_profile == "none" or given.profile == ["none"]:
        return []
    # Any --profile makes Snakemake ignore the environment's.
    names = [str(DEFAULT_PROFILE), *([] if given.profile else _from_environment())]
    return [f"--profile={name}" for name in names]


def read_options(arguments: Sequence[str]) -> Namespace:
    """Read the few of Snakemake's options that we must know of before it starts."""
    parser = ArgumentParser("snakemake", add_help=False, allow_abbrev=False)
    parser.add_argument("--profile", action="append", nargs="?", const="")
    parser.add_argument("--workflow-profile", nargs="?")
    parser.add_argument("--jobs", "-j", nargs="?")
    parser.add_argument("--configfile", "--configfiles", nargs="*")
    parser.add_argument("--config", "-C", nargs="*")
    given = parser.parse_known_args(arguments)[0]
    given.own_output = any(map(_OWN_OUTPUT.match, arguments))
    return given


def _from_environment() -> list[str]:
    return [name] if (name := os.environ.get("SNAKEMAKE_PROFILE", "none")) != "none" else []


def _keys(profile: str) -> list[str]:
    found = profile_file(profile) or profile_file(str(Path("profiles", profile)))
    try:
        settings = yaml.safe_load(found.read_bytes()) if found else None
    except yaml.YAMLError:  # Snakemake reads it too, and names the fault
        return []
    if not isinstance(settings, dict):
        return []
    return [key for key, value in settings.items() if not str(value).startswith("?default(")]
