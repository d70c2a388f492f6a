"""The lock that tells a recording in progress from one that crashed.

The operating system releases it when its process ends, however that happens.
"""

from contextlib import suppress
from pathlib import Path


class JournalLock:
    def __init__(self, journal: Path) -> None:
        from filelock import FileLock

        self._journal = journal
        self._path = journal.with_name(f".{journal.name}.lock")
        self._lock = FileLock(self._path, thread_local=False, mode=0o666)

    def acquire(self) -> bool:
        """Take the lock if it is free."""
        try:
            self._lock.acquire(blocking=False)
        except TimeoutError:
            return False
        return True

    def release(self) -> None:
        self._lock.release()
        if not self._journal.exists():
            with suppress(OSError):
                self._path.unlink()
