"""Changing a run file: on a copy, under a lock, and then by one rename."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from labrig.errors import LabrigError
from labrig.model import Entry, Run
from labrig.storage.atomic import atomic_file, explain, remove_leftovers
from labrig.storage.layout import write_description
from labrig.storage.naming import safe_file_name
from labrig.storage.run_file import open_run_file, open_to_write, read_run

_LOCK_PATIENCE = 60.0
_LARGEST_ATTACHMENT = 50_000_000


def update_run(path: str | Path, change: Callable[[Run], Run]) -> Run:
    """Apply `change` to the run as it now stands on disk, so that no one else's edit is lost.

    `change` gets the run with its samples condensed, and must add to its history.
    """
    path = Path(path)
    with _locked(path):
        old = read_run(path, "condensed")
        new = change(old)
        if new is not old:
            if new.history[: len(old.history)] != old.history or new.history == old.history:
                raise ValueError("A change to a run must keep its history and add to it.")
            with _copy(path) as file:
                write_description(file, new)
    return new


def attach(path: str | Path, attachment: str | Path) -> str:
    """Store a photograph or another file inside a run file, and return its name there."""
    path, attachment = Path(path), Path(attachment)
    try:
        if attachment.stat().st_size > _LARGEST_ATTACHMENT:
            raise LabrigError(f"{attachment} is over 50 MB, the most that can be attached.")
        data = attachment.read_bytes()
    except OSError as error:
        raise LabrigError(f"{attachment} cannot be read: {explain(error)}.") from None
    with _locked(path):
        run = read_run(path, "none")
        name = safe_file_name(attachment.name)
        if name in run.attachments:
            name = f"{len(run.history)}-{name}"
        with _copy(path) as file:
            file.require_group("attachments")[name] = np.frombuffer(data, dtype=np.uint8)
            write_description(file, run.with_entry(Entry("attached", name)))
    return name


def read_attachment(path: str | Path, name: str) -> bytes:
    with open_run_file(Path(path)) as file:
        if name not in list(file.get("attachments", ())):
            raise LabrigError(f"{path} has no attachment '{name}'.")
        return bytes(file["attachments"][name][()])


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    with open_run_file(path):
        pass
    # One lock serves the folder: a lock file cannot safely be deleted, and edits are brief.
    lock = FileLock(path.resolve().with_name(".labrig.lock"), timeout=_LOCK_PATIENCE, mode=0o666)
    try:
        lock.acquire(poll_interval=0.005)
    except Timeout:
        raise LabrigError(
            f"{path}: another program has been changing this folder too long."
        ) from None
    except OSError as error:
        raise LabrigError(f"{path} cannot be changed: {explain(error)}.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _copy(path: Path) -> Iterator[h5py.File]:
    path = path.resolve()  # through a link, change the file and keep the link
    if not os.access(path, os.W_OK):
        raise LabrigError(f"{path} is read-only, so it was not changed.")
    remove_leftovers(path)
    with atomic_file(path, overwrite=True) as temporary:
        shutil.copy(path, temporary)
        with open_to_write(temporary, "r+") as file:
            yield file
