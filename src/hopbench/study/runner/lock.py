"""One run of a study at a time.

Snakemake's own lock is a file that outlives a killed run, and `--unlock` cannot tell a dead run
from a live one. The default profile turns it off for this lock, which the kernel holds for as
long as the process lives and no longer.
"""

import fcntl
import logging
from pathlib import Path
from typing import IO

from hopbench.errors import HopbenchError

log = logging.getLogger(__name__)


def lock_study(results: Path) -> IO[bytes]:
    """Lock a study's folder until the returned file is closed or the process ends."""
    results.mkdir(parents=True, exist_ok=True)
    file = (results / ".lock").open("ab")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise HopbenchError(
            f"the study in {results} is still running in another process; wait for it, or stop it"
        ) from None
    except OSError as error:
        log.warning("%s cannot be locked (%s): do not start this study twice", results, error)
    return file
