import inspect
from threading import Semaphore
from types import SimpleNamespace

from snakemake.scheduling.job_scheduler import JobScheduler

from hopbench.study.runner import batches


def test_the_scheduler_keeps_one_alarm_however_often_it_wakes(monkeypatch):
    assert "self._schedule_reevalutation(" in inspect.getsource(JobScheduler.schedule)
    alarms = []
    monkeypatch.setattr(
        batches, "Timer", lambda _, ring: SimpleNamespace(start=lambda: alarms.append(ring))
    )
    scheduler = JobScheduler.__new__(JobScheduler)
    scheduler._open_jobs = Semaphore(0)
    batches.schedule_in_batches(SimpleNamespace(local_exec=True, scheduler=scheduler, cores=2))

    for _ in range(100):
        scheduler._schedule_reevalutation(1)
    [ring] = alarms
    ring()
    assert scheduler._open_jobs.acquire(blocking=False)
    scheduler._schedule_reevalutation(1)
    assert len(alarms) == 2
