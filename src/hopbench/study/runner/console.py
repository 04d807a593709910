"""What `hopbench run` shows of Snakemake's log: progress, warnings and the causes of failures.

This module is a Snakemake logger plugin. The workflow tells it about the study through the log.
"""

import logging
import os
import re
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, redirect_stderr
from datetime import timedelta
from pathlib import Path
from typing import Any, ClassVar, TextIO, cast

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from snakemake.logging import logger
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from hopbench.study.runner.plan import StudyPlan

_WARNING = "warning: "
_MOST_NOTICES = 8
_SECONDS_BETWEEN_LINES = 5
# Tables and figures are not in the DAG until their names are known.
_DRAWINGS_A_PROBLEM, _DRAWING_SECONDS = 16, 0.3
# Where in the workflow an error passed means nothing to its user.
_PLACES = re.compile(
    r'^(\w+(Error|Exception)( in (rule \S+ in )?file ".*", line \d+)?:'
    r'|  File ".*", line \d+.*)$\n?',
    re.MULTILINE,
)
_NEEDLESS = (
    *("Assuming unrestricted", "Exiting because a job", "At least one job did not"),
    *("Cannot restore", "Restored previous version"),  # a failed job of ours has changed nothing
)
_PROFILES = re.compile("Using .*profile")

#: Gives the list of contents and the page, if the study is finished and matches its config.
Findings = Callable[[], tuple[Path, Path] | None]


def announce(study: StudyPlan, findings: Findings) -> None:
    """Say which study this is."""
    logger.info(f"Study {study.config.name}", extra={"findings": findings})


def forecast(study: StudyPlan, jobs: Mapping[int, tuple[str, Any]], full_log: str | None) -> None:
    """Say how long each of Snakemake's jobs should take, relative to the others."""
    seconds = {number: study.seconds(*job) for number, job in jobs.items()}
    drawings = len(study.problems) * _DRAWINGS_A_PROBLEM * _DRAWING_SECONDS
    later = drawings if any(rule == "contents" for rule, _ in jobs.values()) else 0
    text = f"{len(jobs)} {'job' if len(jobs) == 1 else 'jobs'} to run" if jobs else "Running"
    if full_log:
        text += f"; the full log is {os.path.relpath(full_log)}"
    rules = {rule for rule, _ in jobs.values()}
    logger.info(text, extra={"seconds": seconds, "later": later, "rules": rules})
    for limit in study.limits_of_design() if "solve" in rules else ():
        logger.info(f"note: {limit}", extra={"for_the_user": True})


class _Stderr:
    """Stands in for the stream, and drops the lines in which Snakemake lists its profiles."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._dropped = stream, False

    def write(self, text: str) -> int:
        drop = bool(_PROFILES.match(text)) or (self._dropped and text == "\n")
        self._dropped = drop and text != "\n"
        return len(text) if drop else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def without_word_of_profiles() -> AbstractContextManager[Any]:
    """Snakemake prints that before any logger exists, with the path of our installation."""
    return redirect_stderr(cast(TextIO, _Stderr(sys.stderr)))


def repeat_warnings(log: Path) -> None:
    """Pass on the lines of a job's log that its step meant for the user."""
    with log.open(encoding="utf-8", errors="replace") as lines:
        for line in lines:
            if line.startswith(_WARNING):
                logger.warning(line.rstrip())


class ProgressDisplay:
    """One bar on a terminal, and elsewhere a line for each tenth of the work at most."""

    def __init__(self, seconds: dict[int, float], later: float) -> None:
        self._seconds, self._total = seconds, sum(seconds.values()) + later
        self._done, self._tenths = 0.0, 0
        self._start = self._last_line = time.monotonic()
        self._bar = None
        if sys.stderr.isatty():
            columns = BarColumn(), TextColumn("{task.description}")
            self._bar = Progress(
                *columns, console=Console(stderr=True), transient=True, refresh_per_second=2
            )
            self._task = self._bar.add_task(f"0 of {len(seconds)} jobs", total=1)
            self._bar.start()

    def finish(self, job: int) -> None:
        self._done += self._seconds.get(job, _DRAWING_SECONDS)

    def show(self, done: int, total: int) -> None:
        share = min(self._done / self._total if self._total else done / total, 0.99)
        now = time.monotonic()
        text = f"{share:.0%}, {done} of {total} jobs"
        if share > 0.02 and now - self._start >= _SECONDS_BETWEEN_LINES:
            text += (
                f", about {timedelta(seconds=round((now - self._start) * (1 / share - 1)))} left"
            )
        if self._bar:
            self._bar.update(self._task, completed=share, description=text)
        elif int(10 * share) > self._tenths and now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._tenths, self._last_line = int(10 * share), now
            _say(text)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


class LogHandler(LogHandlerBase):
    """Snakemake makes the instance, so `latest` is how `hopbench run` asks what it has seen."""

    latest: ClassVar["LogHandler | None"] = None
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        LogHandler.latest = self
        self.findings: Findings | None = None
        self.executing = self.worked = self.interrupted = False
        self.rules: set[str] = set()
        self._study = ""
        self._progress: ProgressDisplay | None = None
        self._notices: dict[int, list[str]] = {logging.WARNING: [], logging.ERROR: []}

    def emit(self, record: logging.LogRecord) -> None:
        facts, text = vars(record), _PLACES.sub("", record.getMessage()).strip()
        event = facts.get("event")
        if text.startswith(_NEEDLESS) or self.interrupted:
            return
        if "findings" in facts:
            self.findings, self._study = facts["findings"], text
        elif event == LogEvent.WORKFLOW_STARTED:
            self.executing = True
        elif "seconds" in facts:
            self.rules = facts["rules"]
            published = self.rules and all("published" in rule for rule in self.rules)
            _say(f"{'The published study' if published else self._study}: {text}")
            self.worked, self._progress = True, ProgressDisplay(facts["seconds"], facts["later"])
        elif event == LogEvent.JOB_FINISHED and self._progress:
            self._progress.finish(facts["job_id"])
        elif event == LogEvent.PROGRESS and self._progress:
            self._progress.show(facts["done"], facts["total"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._failed(text, facts)
        elif record.levelno >= logging.ERROR:
            self._notice(logging.ERROR, text)
        elif "for_the_user" in facts or (self._study and not self.executing):  # as after --lint
            _say(text)
        elif record.levelno == logging.WARNING:
            self._notice(logging.WARNING, text.removeprefix(_WARNING))

    def close(self) -> None:
        if self._progress:
            self._progress.close()
        super().close()

    def _failed(self, text: str, facts: dict[str, Any]) -> None:
        """A job that failed here has given its cause. One on a cluster has left it in its log."""
        logs = [log for job in facts.get("job_error_info", [facts]) for log in job["log"]]
        if any(log in shown for log in logs for shown in self._notices[logging.ERROR]):
            return
        causes = [f"{cause}\n(log: {log})" for log in logs if (cause := _last_error(Path(log)))]
        places = ", ".join(dict.fromkeys(facts.get("aux_logs") or logs))
        said = facts.get("rule_msg") or facts.get("msg") or text
        for cause in causes or [f"{said.strip()}\n(log: {places})"]:
            self._notice(logging.ERROR, cause)

    def _notice(self, level: int, text: str) -> None:
        shown = self._notices[level]
        if text in shown:
            return
        shown.append(text)
        kind = logging.getLevelName(level).lower()
        if len(shown) <= _MOST_NOTICES:
            _say(f"{kind}: {text}")
        elif len(shown) == _MOST_NOTICES + 1:
            _say(f"Further {kind}s are in the full log.")


def _last_error(log: Path) -> str | None:
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    return text.rpartition("\nerror: ")[2].strip() if "\nerror: " in text else None


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
