"""What a run file says of its test: the record, the samples, the rig and the history."""

import tomllib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from labrig.model import Channel, Run
from labrig.model.moisture import Sample
from labrig.reports.document import Block, Facts, Heading, Paragraph, Table
from labrig.reports.numbers import aligned, fixed
from labrig.units import Units, format_clock, format_quantity, to_display, unit_label


def record_blocks(run: Run, units: Units | str) -> Iterator[Block]:
    specimen = run.specimen
    pairs = [("Protocol", run.protocol.name)]
    if run.started and not run.source:
        pairs.append(("Tested", shown_time(run.started)))
    for name in dict.fromkeys([*run.protocol.fields, *specimen.values]):
        field, value = specimen.field(name), specimen.get(name)
        if isinstance(value, tuple):
            readings = "; ".join(aligned([field.number(each, units) for each in value]))
            pairs.append((field.label, f"{readings} {field.unit(units)}"))
        elif value is not None and field.kind != "failure" and not field.group.endswith(" sample"):
            shown = field.show(value, units, 4)  # which would give 12,340 psi as 1.234e+04
            pairs.append((field.label, field.show(value, units) if "e+" in shown else shown))
    yield Heading(f"Record of {specimen.id}")
    yield Facts(pairs)
    rows = [_sample_row(run, sample, units) for sample in specimen.samples()]
    if rows := [row for row in rows if set(row[1:]) != {"-"}]:
        yield Heading("Moisture content and specific gravity")
        size = f"Sample ({unit_label('length', units)})"
        masses = ["Mass at test (g)", "Oven-dry mass (g)"]
        yield Table(["Member", size, *masses, "Oven", "Moisture (%)", "Gravity", "Volume"], rows)


def _sample_row(run: Run, sample: Sample, units: Units | str) -> list[str]:
    specimen = run.specimen

    def shown(name: str) -> str:
        key = f"{sample.member}_{name}"
        return specimen.field(key).show(specimen.get(key), units, 4)

    sizes = {n: shown(f"sample_{n}") for n in ("length", "width", "thickness", "diameter")}
    size = " × ".join(
        "Ø" * (n == "diameter") + text.split()[0] for n, text in sizes.items() if text
    )
    return [
        sample.member.capitalize(),
        size or "-",
        fixed(sample.mass, 2),
        "awaited" if sample.awaits_oven else fixed(sample.oven_dry_mass, 2),
        ", ".join(filter(None, (shown("oven_temperature"), shown("oven_time")))) or "-",
        fixed(sample.moisture_content, 1),
        fixed(sample.specific_gravity, 3),
        "-" if sample.specific_gravity is None else sample.volume_basis,
    ]


def rig_blocks(run: Run, duration: float | None, units: Units | str) -> Iterator[Block]:
    rig = _rig_table(run)
    rate, ram_area = run.device.get("sample_rate"), run.channel("load").ram_area
    pairs = {
        "Rig": rig.get("name"),
        "Device": run.device.get("description"),
        "Ram area": ram_area and format_quantity(ram_area, "area", units).replace("^2", "²"),
        "Samples": f"{run.rows:,}" + (f" at {rate:g} Hz" if isinstance(rate, int | float) else ""),
        "Duration": duration and f"{format_clock(duration)} min:s",
        "Status": run.status,
        "Run file": run.path and run.path.name,
        "Run id": run.path and run.id,
        "Read from": run.source and f"{run.source.name} {run.source.part}".strip(),
        "Its SHA-256": run.source and run.source.sha256,
    }
    yield Heading("Rig and calibration" if rig or not run.source else "Source")
    yield Facts([(label, str(value)) for label, value in pairs.items() if value])
    if rig or not run.source:
        header = ["Channel", "Input", "Signal", "Stands for", "Zero", "Calibration"]
        yield Table(header, [_channel_row(channel, rig, units) for channel in run.channels])


def _rig_table(run: Run) -> dict[str, Any]:
    try:
        return tomllib.loads(run.rig)
    except tomllib.TOMLDecodeError:
        return {}


def _channel_row(channel: Channel, rig: dict[str, Any], units: Units | str) -> list[str]:
    kind = channel.sensor_kind
    low, high = (to_display(end, kind, units) for end in channel.range)
    return [
        channel.name.replace("_", " ").capitalize() + ("" if channel.used else " (not used)"),
        channel.source,
        f"{channel.signal[0]:.5g} to {channel.signal[1]:.5g} {channel.units}",
        f"{low:,.6g} to {high:,.6g} {unit_label(kind, units)}",
        "-" if channel.zero is None else f"{channel.zero:.4g} {channel.units}",
        _calibration(channel, rig),
    ]


def _calibration(channel: Channel, rig: dict[str, Any]) -> str:
    if not channel.calibrated:
        return "nominal scale"
    sensors = [rig.get("load", {}), *rig.get("deflection", ())]
    place = 0 if channel.role == "load" else int(channel.name.rpartition("_")[2])
    details = sensors[place].get("calibration", {}) if place < len(sensors) else {}
    words = {"reference": "against {}", "by": "by {}", "due": "due {}"}
    words["nonlinearity_percent"] = "nonlinearity {:.2g}%"
    more = [text.format(details[key]) for key, text in words.items() if details.get(key)]
    return ", ".join([channel.calibrated, *more])


def history_blocks(run: Run, units: Units | str) -> Iterator[Block]:
    if marks := [event for event in run.events if event.kind == "mark"]:
        yield Heading("Marks made during the test")
        yield Table(["Time (min:s)", "Mark"], [[format_clock(m.time), m.text] for m in marks])
    if run.path is None:
        return
    yield Heading("History")
    rows = history_rows(run, units)
    yield (
        Table(["When", "Who", "labrig", "Action", "Details"], rows) if rows else Paragraph("None.")
    )


def history_rows(run: Run, units: Units | str) -> list[list[str]]:
    return [
        [
            shown_time(entry.when),
            entry.who,
            entry.version,
            entry.action,
            "\n".join(filter(None, [entry.reason, *entry.details(units)])).replace("^2", "²"),
        ]
        for entry in run.history
    ]


def shown_time(stamp: str) -> str:
    """Show the laboratory's own clock time, to the minute."""
    try:
        return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M}"
    except ValueError:
        return stamp
