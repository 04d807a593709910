import math
import os

import pytest

from hopbench.errors import HopbenchError
from hopbench.study.running.pool import WorkerPool


def test_one_worker_serves_many_calls_and_a_dead_one_is_replaced(tmp_path):
    pool, log = WorkerPool(), tmp_path / "job.log"

    def worker_id():
        return pool.call(os.getpid, log=log)

    try:
        first = worker_id()
        with pytest.raises(HopbenchError, match="ValueError: "):
            pool.call(math.sqrt, -1, log=log)
        assert "Traceback" in log.read_text()
        assert worker_id() == first
        with pytest.raises(HopbenchError, match="killed, most likely for want of memory"):
            pool.call(os.kill, first, 9, log=log)
        assert worker_id() != first
    finally:
        pool.close()
