# Input functions: the files that a rule needs from the rules before it.

import json
from functools import cache


def named(pattern, **wildcards):
    """Fill in the wildcards of another rule's file."""
    return str(pattern).format(**wildcards)


def record_of(job):
    return named(rules.solve.output.record, **study.wildcards(job))


def choice_for(wildcards):
    """Only a dynamics with a grid has one."""
    job = study.job(wildcards)
    place = job.instance.scenario, job.dynamics.name
    return undated([choice_of(*place)]) if job.dynamics.grid else []


def choice_of(scenario, dynamics):
    key = study.choice_keys[scenario, dynamics]
    return named(rules.tune.output.choice, scenario=scenario, dynamics=dynamics, key=key)


def trials_of(wildcards):
    return study.trials[wildcards.scenario, wildcards.dynamics]


def replay_of(problem):
    return named(rules.replay.output.timings, problem=problem, key=study.replay_keys[problem])


def confirmation_of(problem, size):
    key = CONFIRM_KEYS[problem, size]
    return named(rules.confirm.output.rows, problem=problem, size=size, key=key)


@cache
def working_files():
    return {
        "records": [record_of(job) for job in study.jobs.values()],
        "trials": [record_of(job) for trials in study.trials.values() for job in trials],
        "choices": [choice_of(*place) for place in study.trials],
        "replays": [replay_of(problem) for problem in study.problems],
        "confirmations": [confirmation_of(*place) for place in CONFIRMATIONS],
    }


def parts_to_gather(wildcards):
    """None, if the stored runs are the right ones and only their config is to be renewed."""
    return dict.fromkeys(working_files(), []) if stored_runs_suffice() else working_files()


def log_of(job):
    return named(rules.solve.log[0], **study.wildcards(job))


def listed(kind):
    """The names of the tables, figures or pages, which depend on the results."""
    return json.loads(Path(checkpoints.contents.get().output.contents).read_bytes())[kind]


def every(kind, endings):
    """Return an input function for all tables or figures."""
    return lambda wildcards: [REPORTS / kind / (x + end) for x in listed(kind) for end in endings]
