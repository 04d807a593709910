"""The shortcuts into Snakemake and Numba apply to the pinned versions, and else give way."""

import inspect
from threading import Semaphore
from types import SimpleNamespace

import pytest
from snakemake.scheduling.job_scheduler import JobScheduler

from hopbench.dynamics.fast import numba_internals
from hopbench.study.runner import snakemake_internals as internals


@pytest.fixture
def workflow():
    scheduler = JobScheduler.__new__(JobScheduler)
    dag = SimpleNamespace(ready_jobs=set())
    workflow = SimpleNamespace(local_exec=True, scheduler=scheduler, cores=2, dag=dag)
    scheduler._open_jobs, scheduler.workflow = Semaphore(0), workflow
    return workflow


def test_the_scheduler_keeps_one_alarm_however_often_it_wakes(workflow, monkeypatch):
    assert "self._schedule_reevalutation(" in inspect.getsource(JobScheduler.schedule)
    alarms, scheduler = [], workflow.scheduler
    monkeypatch.setattr(
        internals, "Timer", lambda _, ring: SimpleNamespace(start=lambda: alarms.append(ring))
    )
    assert internals.schedule_in_batches(workflow)
    for _ in range(100):
        scheduler._schedule_reevalutation(1)
    [ring] = alarms
    ring()
    assert scheduler._open_jobs.acquire(blocking=False)
    scheduler._schedule_reevalutation(1)
    assert len(alarms) == 2


def test_a_snakemake_without_an_internal_is_left_as_it_is(workflow, monkeypatch):
    monkeypatch.delattr(JobScheduler, "_schedule_reevalutation")
    assert not internals.schedule_in_batches(workflow)
    assert type(workflow.scheduler) is JobScheduler
    assert internals.planned_jobs(workflow) == {}


def test_numba_is_given_only_the_options_that_it_knows():
    assert numba_internals._known(_nrt=False, _dropped=True) == {"_nrt": False}
    assert numba_internals.unchecked_entry(object(), ()) is None
