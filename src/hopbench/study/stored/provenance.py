"""Where results came from: the packages, the commit and the processor."""

import hashlib
import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from hopbench import __version__
from hopbench.study.bundle import CHECKOUT

PACKAGES = (
    *("numpy", "scipy", "numba", "llvmlite", "networkx", "snakemake"),
    *("pandas", "statsmodels", "scikit-posthocs", "pingouin", "matplotlib"),
)


def versions(samplers: Iterable[str] = ()) -> dict[str, str]:
    """Return the versions of Python, hopbench, its main dependencies and these samplers."""
    found = {"python": platform.python_version(), "hopbench": __version__}
    found |= {name: metadata.version(name) for name in PACKAGES}
    for sampler in samplers:
        found |= sampler_versions(sampler)
    return found


@cache
def sampler_versions(dotted_name: str) -> dict[str, str]:
    """Return the versions of dimod and of whatever provides the sampler's top-level package."""
    found = library_versions("dimod") | library_versions(dotted_name.partition(".")[0])
    return dict(sorted(found.items()))


@cache
def library_versions(package: str) -> dict[str, str]:
    """Return the versions of the distributions that provide a top-level package."""
    try:
        return {package: metadata.version(package)}
    except metadata.PackageNotFoundError:  # listing them all is slow, so it comes second
        return {name: metadata.version(name) for name in sorted(_distributions().get(package, []))}


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def commit() -> str | None:
    """Return hopbench's commit, from its checkout or from an install by git URL."""
    if CHECKOUT is not None and (CHECKOUT / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        try:
            answer = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
        except FileNotFoundError:
            return None
        return answer.stdout.strip() or None
    origin = json.loads(metadata.distribution("hopbench").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id")


@cache
def hardware() -> dict[str, str]:
    """Return this machine's fingerprint and description. Only the processor decides the first."""
    processor = f"{_processor_name()} ({platform.machine()})"
    size = f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB"
    return {
        "fingerprint": "cpu-" + hashlib.sha256(processor.encode()).hexdigest()[:8],
        "description": f"{processor}, {size}, {platform.system()}",
    }


def _processor_name() -> str:
    if platform.system() == "Darwin":
        command = ["sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    info = Path("/proc/cpuinfo")
    text = info.read_text().partition("\n\n")[0] if info.exists() else ""
    fields = dict(re.findall(r"^(.+?)\s*: (.*)$", text, flags=re.MULTILINE))
    # Virtual machines give one name to several generations, and ARM gives none.
    numbers = ("cpu family", "model", "CPU implementer", "CPU part")
    details = [f"{key} {fields[key]}" for key in numbers if key in fields]
    return ", ".join([fields.get("model name", platform.processor() or "CPU"), *details])
