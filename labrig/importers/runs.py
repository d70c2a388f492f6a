"""Another program's file as labrig runs, one for each specimen in it."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from labrig.importers import limits
from labrig.importers.blame import naming
from labrig.importers.curves.candidates import Role
from labrig.importers.curves.curve import Curve, describe
from labrig.importers.curves.plan import factor
from labrig.importers.curves.reading import Reading
from labrig.importers.options import ImportOptions
from labrig.importers.tables.titles import known_unit
from labrig.model import Channel, Entry, Event, Protocol, Rig, Run, Source, Specimen, load_rig
from labrig.model.fields import storable

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".tra", ".asc", ".prn", ".raw", ".lvm", ".tdms"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
"""The endings, in lower case, of the files that are taken from a folder."""


def read_runs(
    path: Path | str, protocol: Protocol, options: ImportOptions | None = None
) -> list[Run]:
    """Read each specimen of a file into a run in memory. Its numbers are kept as they are."""
    path, options = Path(path), options or ImportOptions()
    reading = Reading(path, options, load_rig(options.rig) if options.rig else None)
    with naming(path), ThreadPoolExecutor(1) as pool:
        limits.check_file(path)
        digest = pool.submit(checksum, path)
        reading.read()
        curves = reading.curves()
        runs = []
        for curve, part in zip(curves, part_names(curves), strict=True):
            header = _header(reading, curve)
            source = Source(
                storable(path.name),
                digest.result(),
                header,
                storable(describe(curve, options)),
                part,
            )
            runs.append(_run(curve, source, Specimen(specimen_name(path, part), protocol), reading))
        return runs


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 22):
            digest.update(piece)
    return digest.hexdigest()


def specimen_name(path: Path, part: str) -> str:
    # MTS 793 calls every file specimen.dat, and puts the specimen's name on its folder.
    stem = path.resolve().parent.name if path.name.lower() == "specimen.dat" else path.stem
    return f"{stem.strip() or 'specimen'}-{part}" if part else stem.strip() or "specimen"


def part_names(curves: Sequence[Curve]) -> list[str]:
    """The file's own names for its specimens if they tell them apart, or else their numbers."""
    if len(curves) == 1:
        return [""]
    labels = [curve.piece.label(curve.block, curve.plan) for curve in curves]
    for names in (labels, [curve.block.sheet for curve in curves]):
        if all(names) and max(Counter(names).values()) == 1:
            return [storable(name[:80]) for name in names]
    return [str(number) for number in range(1, len(curves) + 1)]


def _header(reading: Reading, curve: Curve) -> str:
    """The text above the specimen's numbers, after that at the top of the file."""
    lines = list(curve.piece.starts[0].text)
    top = list(reading.blocks[0].starts[0].text)
    if reading.blocks[0].sheet != curve.block.sheet and reading.blocks[0].problem:
        top += [row.text for row in reading.blocks[0].sample]
    elif reading.blocks[0].sheet != curve.block.sheet:
        top = []
    return storable("\n".join(lines if lines[: len(top)] == top else top + lines))


def _run(curve: Curve, source: Source, specimen: Specimen, reading: Reading) -> Run:
    rig = reading.rig
    channels = _rig_channels(curve, rig) if rig else _channels(curve, reading.options)
    return Run(
        specimen,
        channels,
        raw={channel.name: values for channel, values in zip(channels, curve.values, strict=True)},
        time=curve.time,
        status="imported",
        rig=rig.text if rig else "",
        source=source,
        events=tuple(Event("warning", 0.0, storable(text)) for text in curve.warnings),
        history=(Entry("imported", f"From {source.name}. {source.reading}"),),
    )


def _channels(curve: Curve, options: ImportOptions) -> tuple[Channel, ...]:
    channels = []
    for place, column in enumerate(curve.columns):
        role: Role = "deflection" if place else "load"
        given = options.deflection_unit if place else options.load_unit
        is_scale = any(map(str.isdigit, given or ""))
        channels.append(
            Channel(
                name=f"deflection_{place}" if place else "load",
                role="deflection" if place else "load",
                source=storable(column.title or f"column {column.index + 1}"),
                units=storable((column.unit or "counts") if is_scale else given or column.unit),
                signal=(0.0, 1.0),
                range=(0.0, factor(column, role, given)),
            )
        )
    return tuple(channels)


def _rig_channels(curve: Curve, rig: Rig) -> tuple[Channel, ...]:
    channels = []
    for channel, column in zip(rig.channels(), curve.columns, strict=True):
        channel = replace(channel, source=storable(column.title or f"column {column.index + 1}"))
        unit = known_unit(column.unit)
        if unit and unit.factor != 1 and channel.units == "V" and channel.limits:  # a log in mV
            signal = (channel.signal[0] / unit.factor, channel.signal[1] / unit.factor)
            rails = (channel.limits[0] / unit.factor, channel.limits[1] / unit.factor)
            channel = replace(channel, units=column.unit, signal=signal, limits=rails)
        channels.append(channel)
    return tuple(channels)
