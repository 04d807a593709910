# What a job does, where that is more than one call of the package.

from hopbench.analysis.tuning import write_tuning
from hopbench.files import write_atomically
from hopbench.study.running.supervise import replay_supervised, solve_job
from hopbench.study.stored.sources import unedited
from hopbench.study.stored.table import Parts, gather_study, restate_study


def run_solver(log, job, choices, record):
    choice = Path(choices[0]) if choices else None
    with worker(log, instance=job.instance.label, memory=study.job_mb(job)) as in_worker:
        solve_job(in_worker, job, study.sources[job.label], choice, Path(record))


def choose_setting(log, wildcards, records, choice):
    entry, gap = study.entry(wildcards.dynamics), study.config.analysis.target_gap
    call(log, write_tuning, entry, trials_of(wildcards), paths(records), gap, Path(choice))


def time_again(log, problem, records, timings):
    with worker(log) as in_worker, unedited(ORIGIN.sources):
        replay_supervised(in_worker, study.config_of(problem), paths(records), Path(timings))


def write_study_aside(log, input):
    if not input.records:
        call(log, restate_study, ORIGIN, ASIDE, RESULTS)
        return
    parts = Parts(
        records=paths(input.records),
        logs={label: log_of(job) for label, job in study.jobs.items()},
        replays=paths(input.replays),
        confirmations=paths(input.confirmations),
        choices=dict(zip(study.trials, paths(input.choices))),
    )
    with worker(log) as in_worker, unedited(ORIGIN.sources):
        in_worker(gather_study, ORIGIN, parts, ASIDE, RESULTS)


def replace_study(gathered):
    remove_report()
    replacing.move_in(paths(gathered), RESULTS)
    ASIDE.rmdir()
    CHANGED.touch()  # Snakemake would delete outputs that are older than an input


def start_report(metadata, key_files):
    remove_report()
    for key_file in key_files:
        write_atomically(key_file, freshness.wanted_report_key(Path(metadata)))
    CHANGED.touch()
