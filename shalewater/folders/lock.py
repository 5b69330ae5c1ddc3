"""A lock on a results folder, so that two runs cannot write their files into it at once."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shalewater import files

logger = logging.getLogger(__name__)

LOCK_FILE = ".shalewater-lock"
WAIT_SECONDS = 120.0
"""A run holds the lock only while it writes, which takes seconds even on a large field."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder, and keep other threads and processes from saving in it meanwhile.

    A thread that holds the lock may take it again. The system frees it if its process dies.
    """
    import filelock

    files.make_folder(folder)
    lock = filelock.FileLock(folder.resolve() / LOCK_FILE, is_singleton=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(lock.acquire(WAIT_SECONDS))
        except filelock.Timeout as error:
            cause = "another run is still writing its results here; name another folder"
            raise files.file_error(folder, cause) from error
        except (OSError, NotImplementedError):
            # Some network drives have no locks, and that must not cost the user a plan.
            logger.debug("The folder %s cannot be locked.", folder, exc_info=True)
        yield


def remove_if_empty(folder: Path) -> None:
    """Remove a folder that holds nothing but its lock file."""
    with suppress(OSError):
        if {each.name for each in folder.iterdir()} <= {LOCK_FILE}:
            (folder / LOCK_FILE).unlink(missing_ok=True)
            folder.rmdir()
