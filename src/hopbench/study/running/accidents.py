"""Tell a fault of the machine from a competitor's crash. Only the second is a result."""

import errno
import os
from tempfile import TemporaryFile, gettempdir

from hopbench.errors import HopbenchError

_OF_THE_MACHINE = (errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.ENFILE, errno.ESTALE)
_PROBE_BYTES = 65536


def refuse_if_accident(name: str, cause: str) -> None:
    """Stop the study if this crash of the dynamics `name` is not its own doing."""
    # By its words, since a program or a sampler passes on no more than those.
    if any(os.strerror(code) in cause for code in _OF_THE_MACHINE):
        raise HopbenchError(f"{name} failed through a fault of the machine: {cause}")
    # A program may fail on a full disk without saying so.
    folder = os.environ.get("TMPDIR") or gettempdir()
    try:
        with TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        said = f"{name} failed, and the temporary folder {folder} cannot be written"
        raise HopbenchError(f"{said}: {error.strerror}") from None
