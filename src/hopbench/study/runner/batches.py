"""Keep the cost of scheduling a job the same in a study of any size.

Each time a job ends, Snakemake weighs every job that is ready, and all solver jobs are ready from
the start. Its own remedy, a random subsample, would scatter the jobs of an instance, which would
then be built again for each. So the scheduler is shown only the next jobs in order of priority.

It also sets an alarm each time it wakes, to look at its rate limit again. Every job that ends thus
starts an endless chain of alarms, and some hundred chains keep a core busy beside the timed jobs.
So only one alarm is set at a time.
"""

from heapq import nlargest
from operator import attrgetter
from threading import Timer
from typing import Any

from snakemake.scheduling.job_scheduler import JobScheduler

_LEAST_BATCH = 50


class _BatchScheduler(JobScheduler):
    batch: list[Any]
    batch_size: int
    alarm_set = False

    @property
    def open_jobs(self) -> list[Any]:
        ready = self.workflow.dag.ready_jobs
        self.batch = [job for job in self.batch if job in ready]
        if len(self.batch) < self.batch_size:
            self.batch = nlargest(2 * self.batch_size, ready, key=attrgetter("priority"))
        return self.batch

    @property
    def remaining_jobs(self) -> list[Any]:
        """Snakemake asks in every round, but needs the whole answer only when nothing is ready."""
        return self.batch or super().remaining_jobs

    def _schedule_reevalutation(self, delay: int) -> None:  # Snakemake's spelling
        if not self.alarm_set:
            self.alarm_set = True
            alarm = Timer(delay, self._wake)
            alarm.daemon = True
            alarm.start()

    def _wake(self) -> None:
        self.alarm_set = False
        self._open_jobs.release()


def schedule_in_batches(workflow: Any) -> None:
    """Call this once the scheduler exists. A cluster is given all its jobs at once, and is left."""
    if workflow.local_exec:
        scheduler = workflow.scheduler
        scheduler.__class__ = _BatchScheduler
        scheduler.batch, scheduler.batch_size = [], max(_LEAST_BATCH, 2 * workflow.cores)
