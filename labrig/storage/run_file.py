"""Writing a new run file, and reading one."""

import io
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import h5py
import numpy as np

from labrig.errors import LabrigError
from labrig.model import Event, Run
from labrig.model.condense import condense_column
from labrig.reduction.result import Floats
from labrig.storage.atomic import atomic_file
from labrig.storage.hdf5_values import read_attributes, write_attributes
from labrig.storage.layout import FORMAT, FORMAT_VERSION, read_description, write_description

CHUNK_ROWS = 32_768


def read_run(path: str | Path, samples: Literal["all", "condensed", "none"] = "all") -> Run:
    """Open a run file.

    `condensed` shortens a very long record as a reduction would, and `none` reads no samples.
    """
    path = Path(path)
    with open_run_file(path) as file:
        run = replace(read_description(file), path=path)
        if samples == "none":
            return run
        columns: dict[str, Floats] = {}
        for name, dataset in file["raw"].items():
            if len(dataset) != run.rows:
                raise ValueError(f"/raw/{name} has {len(dataset)} rows, not {run.rows}")
            columns[name], intact = _read_column(dataset, samples == "all")
            if not intact:
                text = (
                    f"The raw {name} fails its checksum: it was changed or damaged after the test."
                )
                events = dict.fromkeys([*run.events, Event("warning", 0.0, text)])
                run = replace(run, events=tuple(events))
    time = columns.pop("time", None)
    rows = None if len(columns["load"]) == run.rows else run.rows
    return replace(run, raw=columns, time=time, stored_rows=rows)


def _read_column(dataset: h5py.Dataset, whole: bool) -> tuple[Floats, bool]:
    """HDF5 checks each chunk but not its index of them, so a column has a checksum of its own."""
    checksum = 0

    def read(rows: slice) -> Floats:
        nonlocal checksum
        values: Floats = dataset[rows]
        checksum = zlib.crc32(values.data, checksum)
        return values

    values = read(slice(None)) if whole else condense_column(read, len(dataset))
    return values, checksum == dataset.attrs["crc32"]


def write_run(run: Run, path: str | Path) -> Run:
    """Save a run as a new file. An existing file is never overwritten."""
    if run.stored_rows is not None:
        raise LabrigError("This run was read without all its samples, so it cannot be copied.")
    path = Path(path)
    with atomic_file(path, overwrite=False) as temporary, open_to_write(temporary, "w") as file:
        times = {} if run.time is None else {"time": run.time}
        append_samples(file, {**times, **run.raw})
        write_description(file, run)
    return replace(run, path=path, attachments=())


def append_samples(file: h5py.File, columns: Mapping[str, Floats]) -> None:
    """Add rows to the raw datasets, making them at the first call."""
    group = file.require_group("raw")
    for name, values in columns.items():
        if name not in group:
            group.create_dataset(
                name,
                shape=(0,),
                maxshape=(None,),
                dtype=np.float64,
                chunks=(min(CHUNK_ROWS, max(len(values), 1)),),
                compression="gzip",
                compression_opts=1,
                shuffle=name == "time",  # it helps a steady clock, and harms a converter's steps
                fletcher32=True,
            )
            if name == "time":
                write_attributes(group[name], {"units": "s"})
        dataset = group[name]
        start = len(dataset)
        dataset.resize((start + len(values),))
        dataset[start:] = values = np.ascontiguousarray(values, dtype="<f8")
        checksum = zlib.crc32(values.data, int(dataset.attrs.get("crc32", 0)))
        dataset.attrs.modify("crc32", np.uint32(checksum))


@contextmanager
def open_to_write(path: Path, mode: Literal["w", "r+"]) -> Iterator[h5py.File]:
    """Open a temporary file for HDF5 to write. A failed write raises OSError at the end."""
    # The 1.8 format checksums its own structure, and every reader of the last decade opens it.
    with _GuardedFile(path, mode) as guarded:
        try:
            with h5py.File(guarded, mode, libver=("v108", "v108")) as file:
                yield file
        finally:
            if guarded.failure:
                raise guarded.failure


@contextmanager
def open_run_file(path: Path) -> Iterator[h5py.File]:
    """Open a run file to read, turning any sign of damage into a clear error."""
    if not path.is_file():
        raise LabrigError(f"{path} is a folder." if path.is_dir() else f"{path} does not exist.")
    try:
        # Files are replaced whole and never changed in place, so HDF5's lock would only get in
        # the way on network shares.
        with h5py.File(path, "r", locking=False) as file:
            _check_format(file, path)
            yield file
    except PermissionError:
        raise LabrigError(f"{path} cannot be read: permission denied.") from None
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        if "file signature not found" in str(error):
            raise LabrigError(f"{path} is not a labrig run file: it is not HDF5.") from None
        raise LabrigError(f"{path} is damaged and cannot be read: {error}") from error


def _check_format(file: h5py.File, path: Path) -> None:
    root = read_attributes(file, ("format", "format_version"))
    if root.get("format") != FORMAT:
        raise LabrigError(f"{path} is an HDF5 file, but not a labrig run file.")
    if (version := int(root["format_version"])) > FORMAT_VERSION:
        raise LabrigError(
            f"{path} has format version {version}, but this labrig reads up to version "
            f"{FORMAT_VERSION}. Install a newer labrig."
        )


class _GuardedFile(io.FileIO):
    """A file that keeps a failed write to itself.

    HDF5 cannot close a file after a write has failed, and may then crash the whole program.
    """

    def __init__(self, path: Path, mode: str) -> None:
        super().__init__(path, "w+" if mode == "w" else "r+")
        self.failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
        return size or 0
