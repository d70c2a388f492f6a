"""Building the run file from a journal, at the end of a test or after a crash."""

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Literal

import h5py
import numpy as np

from labrig.errors import LabrigError
from labrig.model import Entry, Event, Run
from labrig.storage.atomic import atomic_file, explain, remove_leftovers
from labrig.storage.journal import (
    JOURNAL_SUFFIX,
    Frame,
    could_be_journal,
    decode_header,
    journal_path,
    read_frames,
)
from labrig.storage.journal_lock import JournalLock
from labrig.storage.layout import write_description
from labrig.storage.naming import free_name, settings_folder
from labrig.storage.run_file import CHUNK_ROWS, append_samples, open_to_write, read_run


@dataclass(frozen=True)
class Recovery:
    """What became of one journal."""

    journal: Path
    outcome: Literal["recovered", "recording", "empty", "failed"]
    message: str
    run_path: Path | None = None


def finish(journal: Path, *, recovering: bool = False) -> Path:
    """Build the run file, and only then delete the journal. The caller holds the journal's lock."""
    target = journal.with_suffix("")
    with journal.open("rb") as file:
        kind, content = next(read_frames(file), (Frame.DAMAGE, b""))
        if kind is not Frame.HEADER:
            raise LabrigError(f"{journal} is damaged at its start, where the test is described.")
        run = decode_header(content)
        damaged = False
        if not _holds(target, run):  # else the crash came between the rename and the delete
            if not target.exists():
                remove_leftovers(target)
            target = free_name(target)
            with atomic_file(target, overwrite=False) as new, open_to_write(new, "w") as output:
                run, damaged = _copy_frames(file, output, run)
                write_description(output, _closed(run, recovering))
    with suppress(OSError):  # a journal that is left behind does no harm
        if damaged:
            _set_aside(journal)
        else:
            journal.unlink()
    return target


def rescue(journal: Path, unwritten: bytes) -> Path:
    """Save a test that its own disk would not take, in the user's labrig folder."""
    folder = settings_folder() / "rescued"
    copy = journal_path(free_name(folder / journal.with_suffix("").name))
    with atomic_file(copy, overwrite=False) as temporary:
        with suppress(FileNotFoundError):  # all of it is then in `unwritten`
            shutil.copyfile(journal, temporary)
        with temporary.open("ab") as file:
            file.write(unwritten)
    return finish(copy)


def find_journals(folder: Path) -> list[Path]:
    """List the journals in a folder and below it, or the one that belongs to a named file."""
    if folder.is_dir():
        journals = (path for path in folder.rglob(f"*{JOURNAL_SUFFIX}") if path.is_file())
        return sorted(path for path in journals if _is_ours(path))
    journal = folder if folder.suffix == JOURNAL_SUFFIX else journal_path(folder)
    if not journal.is_file() and not folder.exists():
        raise LabrigError(f"{folder} does not exist.")
    return [journal] if journal.is_file() else []


def is_recording(journal: Path) -> bool:
    lock = JournalLock(journal)
    if not lock.acquire():
        return True
    lock.release()
    return False


def recover_journal(journal: Path) -> Recovery:
    """Finish one interrupted run. A recording in progress is left alone."""
    lock = JournalLock(journal)
    try:
        if not lock.acquire() or not journal.exists():
            return Recovery(journal, "recording", "is still being recorded, and was left alone")
        with journal.open("rb") as file:
            empty = next(read_frames(file), None) is None
        if empty:
            kept = _set_aside(journal)
            return Recovery(journal, "empty", f"ends before its first sample; kept as {kept.name}")
        path = finish(journal, recovering=True)
        return Recovery(journal, "recovered", f"was recovered as {path}", path)
    except LabrigError as error:
        return Recovery(journal, "failed", f"is kept, but was not recovered: {error}")
    except OSError as error:
        return Recovery(journal, "failed", f"is kept, but was not recovered: {explain(error)}")
    finally:
        lock.release()


def _is_ours(path: Path) -> bool:
    try:
        return path.stem.lower().endswith((".h5", ".hdf5")) or could_be_journal(path)
    except OSError:
        return True  # so that recovery reports why it cannot be read


def _set_aside(journal: Path) -> Path:
    return journal.rename(free_name(journal.with_name(f"{journal.name}.damaged")))


def _holds(target: Path, run: Run) -> bool:
    try:
        return target.exists() and read_run(target, "condensed").id == run.id
    except LabrigError:
        return False


def _copy_frames(file: BinaryIO, output: h5py.File, run: Run) -> tuple[Run, bool]:
    """Stream the samples into the run file, and gather the rest. Also tell if there was damage."""
    names = ["time", *(channel.name for channel in run.channels)]
    row_size = 8 * len(names)
    pending, events = bytearray(), []
    last_time, damaged = 0.0, False
    run = replace(run, status="interrupted")

    def write(size: int) -> None:
        rows = np.frombuffer(bytes(pending[:size]), dtype="<f8").reshape(-1, len(names))
        append_samples(output, dict(zip(names, rows.T, strict=True)))
        del pending[:size]

    for kind, content in read_frames(file):
        if kind is Frame.SAMPLES:
            pending += content
            last_time = float(np.frombuffer(content[-row_size:], dtype="<f8")[0])
            while len(pending) >= 4 * CHUNK_ROWS * row_size:
                write(4 * CHUNK_ROWS * row_size)
        elif kind is Frame.EVENT:
            events.append(Event(**json.loads(content)))
        elif kind is Frame.ZERO:
            zeros = zip(run.channels, json.loads(content), strict=True)
            run = replace(run, channels=tuple(replace(c, zero=zero) for c, zero in zeros))
        elif kind is Frame.END:
            run = replace(run, **json.loads(content))
        elif kind is Frame.DAMAGE:
            damaged = True
            events.append(Event("gap", last_time, "part of the journal was damaged"))
    write(len(pending))
    if run.zeroing == "start" and run.channels[0].zero is None:
        text = "The zero was never stored, so loads and deflections are from the sensors' own zero."
        events.append(Event("warning", 0.0, text))
    return replace(run, events=tuple(events)), damaged


def _closed(run: Run, recovering: bool) -> Run:
    if not recovering:
        return run.with_entry(Entry("recorded", run.end_reason))
    if run.status == "interrupted":
        reason = "The recording was interrupted by a crash, a power cut or a full disk."
    else:
        reason = f"{run.end_reason} Saving was then interrupted, but no sample was lost."
    return replace(run, status="interrupted", end_reason=reason).with_entry(Entry("recovered"))
