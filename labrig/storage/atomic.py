"""Putting a file in place whole or not at all."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path
from uuid import uuid4

from labrig.errors import LabrigError

_PATIENCE = 5.0  # s; on Windows a reader, a virus scanner or a sync client may hold the target


@contextmanager
def atomic_file(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """Give a temporary name to write to, and rename that to `path` once it is safely on disk."""
    temporary = path.with_name(f".{path.name}.{uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        if overwrite:
            _replace(temporary, path)
        else:
            _add(temporary, path)
        sync_folder(path.parent)
    except OSError as error:
        raise LabrigError(f"{path} could not be written: {explain(error)}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_leftovers(path: Path) -> None:
    """Delete the temporary files of a killed writer. The caller holds the file's lock."""
    for leftover in path.parent.glob(f".{escape(path.name)}.????????.tmp"):
        with suppress(OSError):
            leftover.unlink()


def explain(error: OSError) -> str:
    """Say in plain words why a write failed."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    if error.errno == errno.EFBIG:
        return "the disk is full, or the file has reached the largest size allowed"
    return os.strerror(error.errno).lower() if error.errno else str(error)


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut, where the file system allows that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _replace(temporary: Path, path: Path) -> None:
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            temporary.replace(path)
        except PermissionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)
        else:
            return


def _add(temporary: Path, path: Path) -> None:
    try:
        if sys.platform == "win32":
            temporary.rename(path)  # refuses an existing name
        else:
            os.link(temporary, path)
    except OSError:
        if os.path.lexists(path):
            raise LabrigError(f"{path} exists already, and is never overwritten.") from None
        _replace(temporary, path)  # FAT and some network shares have no links
