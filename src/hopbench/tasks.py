"""The workflow's jobs: what each reads, writes and depends on. A rule calls its namesake here.

Snakemake imports this module, so nothing here loads pandas or Matplotlib.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from hopbench import stages
from hopbench.analysis.tidy_scheme import STEPS, write_step
from hopbench.analysis.tuning import write_tuning
from hopbench.ownership import refuse_foreign, remove_own
from hopbench.paper.confirm import list_confirmations, write_confirmation
from hopbench.report import study as report
from hopbench.report.document import PAGE_FILES
from hopbench.study.definition.settings import aim_of
from hopbench.study.runner.fingerprints import code_of, job_fingerprint
from hopbench.study.runner.freshness import Task
from hopbench.study.runner.plan import StudyPlan
from hopbench.study.running.execute import write_job
from hopbench.study.running.pool import Call
from hopbench.study.running.replay import write_replay
from hopbench.study.running.supervise import replay_supervised, supervised
from hopbench.study.stored.replacing import claim_sealed, move_in, refuse_another_study
from hopbench.study.stored.seals import Seal, digest, read_sealed
from hopbench.study.stored.table import Parts, gather_study

TABLE_ENDINGS = (".csv", ".md", ".tex")
FIGURE_ENDINGS = (".png", ".pdf", ".svg")
_PUBLISHED_RESULTS, _PUBLISHED_REPORT = Path("results/published"), Path("reports/published")
_PUBLISHED_FILES = (
    "runs.csv.gz",
    "timings.csv.gz",
    "confirm.csv.gz",
    "examples.json",
    "study.json",
)


class Tasks:
    """The jobs of one study, and those that draw the published one. Methods take wildcards."""

    def __init__(self, plan: StudyPlan) -> None:
        self._plan, self._config = plan, plan.config
        self._results, self._reports = plan.results, plan.reports
        self._settings = plan.config.analysis.model_dump(exclude={"figure_formats"})
        self.confirmations = list_confirmations(plan.config)
        # A task is judged once, however many others come after it.
        for name in (
            *("solve_job", "tune", "replay", "confirm"),
            *("aggregate", "analyse", "combine", "figure"),
        ):
            setattr(self, name, cache(getattr(self, name)))

    def solve(self, **wildcards: str) -> Task:
        return self.solve_job(self._plan.job(wildcards).label)

    def solve_job(self, label: str) -> Task:
        plan = self._plan
        job, path = plan.solves[label], plan.record(label)
        place = {"scenario": job.instance.scenario, "dynamics": job.dynamics.name}
        tuning = [self.tune(**place)] if job.dynamics.grid else []

        def work(call: Call, seal: Seal) -> None:
            call = partial(call, instance=job.instance.label, memory=plan.job_mb(job))
            ready = job.at(read_sealed(tuning[0].sealed_in)[0]["chosen"]) if tuning else job
            call(write_job, ready, path, seal, supervised(call, ready), plan.sources[label])

        return Task(
            work,
            plan.fingerprints[label],
            [path],
            path,
            [task.sealed_in for task in tuning],
            tuning,
            outlives_inputs=True,
            sources=plan.sources[label],
            # The cause of a crash may be gone by the next run.
            is_final=lambda record: not record["failure"],
        )

    def tune(self, scenario: str, dynamics: str) -> Task:
        trials = self._plan.trials[scenario, dynamics]
        solved = [self.solve_job(job.label) for job in trials]
        records = {task.sealed_in: task.fingerprint for task in solved}
        (entry,) = (each for each in self._config.dynamics if each.name == dynamics)
        gap = self._config.analysis.target_gap
        path = self._results / "tuning" / scenario / f"{dynamics}.json"
        known = [job.instance.problem.best_known for job in trials]
        targets = (gap, known) if aim_of(entry) == "time" else None
        return Task(
            lambda call, seal: call(write_tuning, entry, trials, records, gap, path, seal),
            digest(code_of(write_tuning), list(records.values()), targets),
            [path],
            path,
            list(records),
            solved,
            outlives_inputs=True,
        )

    def replay(self, problem: str) -> Task:
        jobs = self._plan.jobs_of(problem)
        solved = [self.solve_job(job.label) for job in jobs]
        records = {task.sealed_in: task.fingerprint for task in solved}
        config, path = self._plan.config_of(problem), self._part(problem) / "replay.json"
        chosen = [job.dynamics.replay for job in jobs]
        code = code_of(write_replay, runs_jobs=True)
        return Task(
            lambda call, seal: replay_supervised(call, config, records, path, seal),
            digest(code, list(records.values()), config.replay_seconds, chosen),
            [path],
            path,
            list(records),
            solved,
            outlives_inputs=True,
            sources=list({file for task in solved for file in task.sources}),
        )

    def confirm(self, problem: str, size: str) -> Task:
        planned = self.confirmations[problem, int(size)]
        path = self._part(problem) / f"confirm.{size}.json"
        code = code_of(write_confirmation, runs_jobs=True)
        return Task(
            lambda call, seal: call(write_confirmation, planned, path, seal),
            digest(code, planned.instances, *map(job_fingerprint, planned.jobs)),
            [path],
            path,
        )

    @cached_property
    def parts(self) -> Parts:
        plan = self._plan
        return Parts(
            self._config,
            plan.job_files,
            [self._part(problem) / "replay.json" for problem in plan.problems],
            [self._part(problem) / f"confirm.{size}.json" for problem, size in self.confirmations],
            list(dict.fromkeys(file for files in plan.sources.values() for file in files)),
            plan.config_files,
            [task.sealed_in for task in self._tunings()],
        )

    def aggregate(self) -> Task:
        plan = self._plan
        after = [*map(self.solve_job, plan.jobs), *(self.replay(problem=p) for p in plan.problems)]
        after += self._tunings()
        after += [self.confirm(problem=p, size=str(size)) for p, size in self.confirmations]
        code, files = code_of(gather_study, runs_jobs=True), self.parts.files_in(self._results)
        return Task(
            lambda call, seal: call(gather_study, self.parts, self.gathered, self._results, seal),
            digest(code, self._config.model_dump(), [task.fingerprint for task in after]),
            files,
            files[-1],
            [task.sealed_in for task in after],
            after,
            outlives_inputs=True,
        )

    def gather(self) -> Task:
        """The work of `aggregate`, with its files written aside."""
        files, sources = self.parts.files_in(self.gathered), self.parts.sources
        return replace(self.aggregate(), outputs=files, sealed_in=files[-1], sources=sources)

    def store(self) -> None:
        """Put what was gathered in place of the old study."""
        self._remove_findings()
        move_in(self.gathered, self.aggregate().outputs)

    @property
    def gathered(self) -> Path:
        """Named by the fingerprint, so that what a killed run left is not taken for another's."""
        return self._results / f".gathered-{self.aggregate().fingerprint}"

    def refuse_losses(self, outputs: Iterable[Path]) -> None:
        """Raise if making these would replace another study, or a file that is not ours.

        Snakemake deletes a job's outputs before it starts, so the job itself would be too late.
        """
        outputs = list(outputs)
        if self.aggregate().sealed_in in outputs and not self.aggregate().is_current():
            refuse_another_study(self._results, self._plan.config_files)
        claim_sealed(self._results, self._reports)
        if any(path.is_relative_to(_PUBLISHED_RESULTS) for path in outputs):
            claim_sealed(_PUBLISHED_RESULTS, _PUBLISHED_REPORT)
        working = [self._results / name for name in ("jobs", "tuning", "problems")]
        refuse_foreign(path for path in outputs if not any(map(path.is_relative_to, working)))

    def analyse(self, problem: str) -> Task:
        path, code = self._part(problem) / "findings.json", code_of(stages.write_findings)
        given = self._results, problem, self._config.analysis, code, path
        return _derived(stages.write_findings, given, self._settings, [self.aggregate()], [path])

    def scheme(self, step: str) -> Task:
        path, after = self._results / f"stats/{step}.csv", self._analysed()
        given = step, [task.outputs[0] for task in after], path
        return _derived(write_step, given, step, after, [path])

    def combine(self) -> Task:
        analysed = self._analysed()
        paths = [self._results / "analysis.json", self._results / "verdicts.json"]
        findings = [task.outputs[0] for task in analysed]
        given = self._results, findings, self._config.analysis, *paths
        after = [self.aggregate(), *analysed]
        return _derived(stages.write_combined, given, self._settings, after, paths)

    def contents(self) -> Task:
        path, endings = self._results / "contents.json", self.figure_endings
        analysis, made = self._analysis()
        given = analysis, path, self._reports, TABLE_ENDINGS, endings
        return _derived(list_contents, given, endings, [made], [path], [analysis])

    def table(self, name: str, published: bool = False) -> Task:
        analysis, made = self._analysis(published)
        folder = (_PUBLISHED_REPORT if published else self._reports) / "tables"
        paths = [folder / (name + ending) for ending in TABLE_ENDINGS]
        given = analysis, name, folder
        return _derived(report.write_table, given, name, [made], paths, [analysis])

    def figure(self, name: str, published: bool = False) -> Task:
        analysis, made = self._analysis(published)
        folder = (_PUBLISHED_REPORT if published else self._reports) / "figures"
        endings = FIGURE_ENDINGS if published else self.figure_endings
        paths = [folder / (name + ending) for ending in endings]
        given = analysis, name, folder, [ending[1:] for ending in endings]
        return _derived(report.write_figure, given, name, [made], paths, [analysis])

    def pages(self, page: str = "index") -> Task:
        analysis, made = self._analysis()
        before = [self.figure(name=name) for name in self.listed("figures")]
        if page == "index":  # it links to the others
            before += [self.pages(other) for other in self.listed("pages") if other != page]
        inputs = [analysis, *(task.outputs[0] for task in before)]
        paths = [self._reports / name for name in PAGE_FILES[page]]
        given = analysis, self._reports, [page]
        return _derived(report.write_pages, given, page, [made, *before], paths, inputs)

    def analyse_published(self) -> Task:
        folder = _PUBLISHED_RESULTS
        path, inputs = folder / "analysis.json.gz", [folder / name for name in _PUBLISHED_FILES]
        return _derived(stages.write_as_stored, (folder, path), None, [], [path], inputs)

    @property
    def figure_endings(self) -> list[str]:
        """The pages show the PNG, so there is always one."""
        formats = dict.fromkeys(["png", *self._config.analysis.figure_formats])
        return [f".{name}" for name in formats]

    def listed(self, kind: str) -> list[str]:
        """The names of the tables, figures or pages, once `contents` has run."""
        return json.loads((self._results / "contents.json").read_bytes())[kind]

    def findings(self) -> tuple[Path, Path] | None:
        """The list of contents and the page, if they and all behind them match the config."""
        if not (contents := self.contents()).is_current():
            return None
        pages = self.pages()
        behind = [self.aggregate(), *self._analysed(), self.combine(), pages]
        current = all(task.is_current() for task in behind)
        return (contents.outputs[0], pages.outputs[0]) if current else None

    def _part(self, problem: str) -> Path:
        return self._results / "problems" / problem

    def _tunings(self) -> list[Task]:
        return [self.tune(scenario=where, dynamics=name) for where, name in self._plan.trials]

    def _analysed(self) -> list[Task]:
        return [self.analyse(problem=problem) for problem in self._plan.problems]

    def _analysis(self, published: bool = False) -> tuple[Path, Task]:
        task = self.analyse_published() if published else self.combine()
        return task.outputs[0], task

    def _remove_findings(self) -> None:
        """What was concluded from earlier runs must not lie beside new ones, even for a while."""
        names = ["analysis.json", "verdicts.json", "contents.json"]
        names += [f"stats/{step}.csv" for step in STEPS]
        remove_own(self._results / name for name in names)
        remove_own([self._reports / "analysis.json"])
        remove_drawings(self._reports, keep=())


def _derived(
    function: Callable[..., Any],
    arguments: Sequence[Any],
    settings: Any,
    after: Sequence[Task],
    outputs: Sequence[Path],
    inputs: Sequence[Path] | None = None,
) -> Task:
    """A task that solves nothing. By default it reads all that those before it write."""
    _, study, *place = outputs[0].parts
    return Task(
        lambda call, _: call(function, *arguments),
        digest(code_of(function), settings),
        outputs,
        Path("results", study, "seals", *place[:-1], f"{place[-1]}.seal"),
        [path for task in after for path in task.outputs] if inputs is None else inputs,
        after,
    )


def list_contents(
    analysis: Path, path: Path, reports: Path, tables: Iterable[str], figures: Iterable[str]
) -> None:
    """Store the names of the tables and figures, and make way for them."""
    report.write_contents(analysis, path)
    listed, endings = json.loads(path.read_bytes()), {"tables": tables, "figures": figures}
    keep = [
        reports / kind / (name + ending)
        for kind in endings
        for name in listed[kind]
        for ending in endings[kind]
    ]
    keep += [reports / name for page in listed["pages"] for name in PAGE_FILES[page]]
    # Snakemake learns these names only now, and would delete whatever has one.
    refuse_foreign(keep)
    remove_drawings(reports, keep)


def remove_drawings(reports: Path, keep: Iterable[Path]) -> None:
    """Delete the tables, figures and pages that we wrote, but for some."""
    pages = (reports / name for names in PAGE_FILES.values() for name in names)
    remove_own({*pages, *reports.glob("tables/*"), *reports.glob("figures/*")} - set(keep))
