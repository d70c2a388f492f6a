"""Step 5: oven-dry masses, typed down one column."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QCheckBox,
    QHeaderView,
    QTableWidgetItem,
    QWidget,
)

from labrig.analysis import Request
from labrig.analysis.amending import amend
from labrig.analysis.oven import OvenSample, weighed_samples
from labrig.errors import LabrigError
from labrig.gui.bench import Bench
from labrig.gui.pages.page import MARGIN, Page
from labrig.gui.theme import LOOK
from labrig.gui.widgets.controls import Table
from labrig.gui.widgets.field_input import FieldInput
from labrig.gui.widgets.layout import card, column, row, wide
from labrig.gui.widgets.text import Label, Tone, tip
from labrig.model import Field
from labrig.model.moisture import Sample, read_sample, sample_fields

_TITLES = (
    *("Specimen", "Sample", "Hours since\nweighing", "Mass at\ntest (g)", "Oven-dry\nmass (g)"),
    *("Moisture\ncontent (%)", "Specific\ngravity", "Remark"),
)
DRY, MOISTURE, GRAVITY, REMARK = range(4, 8)
_Key = tuple[Path, str]


class _MassTable(Table):
    """Enter moves down, as in a spreadsheet."""

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        moving_on = hint in (hint.SubmitModelCache, hint.EditNextItem)
        if moving_on and self.currentRow() + 1 < self.rowCount():
            self.setCurrentCell(self.currentRow() + 1, DRY)


class OvenPage(Page):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._rows: dict[_Key, OvenSample] = {}
        self._typed: dict[_Key, tuple[Sample | None, Tone, str]] = {}
        """What was typed on this visit: the sample as it then is, unless it was refused."""
        self._summary = Label(role="muted", wrap=True)
        self.finished = QCheckBox("Show finished samples too")
        self.finished.clicked.connect(self.refresh)
        declared = sample_fields("peg")
        self.oven = {
            name: wide(FieldInput(Field(**declared[f"peg_{name}"]), bench.units), 11)
            for name in ("oven_temperature", "oven_time")
        }
        self.table = self._table()
        words = column(Label("Oven-dry masses", "title"), self._summary, None, gap=0.2)
        heading = row((words, 1), *self.oven.values(), gap=1)
        hint = Label(
            "Type a mass and press Enter. Each is saved at once, with the oven's values.", "muted"
        )
        body = card(heading, (self.table, 1), row(hint, None, self.finished))
        self.setLayout(column(body, margin=MARGIN))
        clock = QTimer(self, interval=60_000)
        clock.timeout.connect(self._refresh_if_shown)
        clock.start()

    def refresh(self) -> None:
        archive = self.bench.shown.archive
        runs = (listed.run for listed in archive.runs.values() if listed.run)
        weighed = {(each.path, each.sample.member): each for each in weighed_samples(runs)}
        rows = {
            key: each
            for key, each in weighed.items()
            if each.sample.awaits_oven or key in self._typed or self.finished.isChecked()
        }
        if list(rows) != list(self._rows):
            self.leave()
            self._rows = rows
            self._lay_out()
        self._rows = rows
        for place, key in enumerate(rows):
            self._show_row(place, key)
        waiting = sum(each.sample.awaits_oven for each in weighed.values())
        summary = f"{waiting:,} sample{' awaits its' if waiting == 1 else 's await their'} mass."
        none = "No sample is waiting. One appears here once its mass at test is given in Review."
        self._summary.setText(summary if waiting else none)

    def restyle(self) -> None:
        for index in range(REMARK):
            self.table.setColumnWidth(index, LOOK.px(8 if index else 13))
        self._refresh_if_shown()

    def leave(self) -> bool:
        current = self.table.currentIndex()
        self.table.setCurrentIndex(QModelIndex())  # this hands in a mass that is being typed
        self.table.setCurrentIndex(current)
        return True

    def has_unsaved(self) -> bool:
        return any(sample is None for sample, _, _ in self._typed.values())

    def hideEvent(self, event: QHideEvent) -> None:
        self._typed = {key: typed for key, typed in self._typed.items() if typed[0] is None}

    def _table(self) -> Table:
        table = _MassTable()
        table.set_columns(_TITLES, words=(0, 1, REMARK))
        table.setEditTriggers(table.EditTrigger.AnyKeyPressed | table.EditTrigger.DoubleClicked)
        table.horizontalHeader().setSectionResizeMode(REMARK, QHeaderView.ResizeMode.Stretch)
        table.itemDelegate().commitData.connect(self._entered)
        table.currentCellChanged.connect(self._keep_to_masses)
        self.setFocusProxy(table)
        return table

    def _keep_to_masses(self, place: int, index: int) -> None:
        if place >= 0 and index != DRY:
            self.table.setCurrentCell(place, DRY)

    def _lay_out(self) -> None:
        self.table.setRowCount(0)
        self.table.setRowCount(len(self._rows))
        for place in range(len(self._rows)):
            for index in range(len(_TITLES)):
                item = QTableWidgetItem()
                if 2 <= index < REMARK:
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                if index != DRY:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(place, index, item)
        self.table.setCurrentCell(0, DRY)

    def _show_row(self, place: int, key: _Key) -> None:
        each = self._rows[key]
        typed, tone, remark = self._typed.get(key, (each.sample, "", ""))
        sample = typed or replace(each.sample, moisture_content=None, specific_gravity=None)
        if doubts := sample.doubts():
            tone, remark = "doubt", f"▲ {' '.join(doubts)}"
        elif sample.oven_dry_mass and typed and sample.specific_gravity is None:
            remark = f"{remark} The gravity needs the sample's size.".strip()
        texts = [
            each.run.specimen.id + "  (simulated)" * each.run.simulated,
            sample.member.capitalize(),
            _number(each.hours_since_weighing(datetime.now()), ".1f"),
            _number(sample.mass, ".8g"),
            _number(sample.oven_dry_mass, ".8g"),
            _number(sample.moisture_content, ".1f"),
            _number(sample.specific_gravity, ".3f"),
            remark,
        ]
        for index, text in enumerate(texts):
            if index != DRY or typed:  # a refused mass stays as it was typed
                self._item(place, index).setText(text)
        self._item(place, DRY).setBackground(LOOK.colour("accent", 0.14))
        self._item(place, REMARK).setForeground(LOOK.colour(tone or "muted"))
        self._item(place, REMARK).setToolTip(tip(remark))

    def _entered(self, editor: QWidget) -> None:
        place = self.table.indexAt(editor.geometry().center()).row()
        key = list(self._rows)[place]
        each, text = self._rows[key], str(editor.property("text")).strip()
        known = self._typed.get(key, (each.sample,))[0]
        if known and text == _number(known.oven_dry_mass, ".8g"):
            return
        try:
            typed = self._typed_values(each, text)
            values = each.run.specimen.with_typed(typed).values
        except LabrigError as error:
            self._report(key, None, "bad", f"✕ {error}")
            return
        sample = read_sample(key[1], values)
        self._report(key, sample, "", "Saving…")

        def saved(_: None) -> None:
            self._report(key, sample, "good", "✓ Saved.")
            self.bench.reread()

        def failed(problem: str) -> None:
            self._report(key, None, "bad", f"✕ Not saved. {problem}")
            self.bench.complain(problem)

        self.bench.edits.run(lambda: amend(each.path, Request(typed=typed)), saved, failed)

    def _typed_values(self, each: OvenSample, text: str) -> dict[str, str]:
        member, units = each.sample.member, self.bench.units
        field = each.run.specimen.field(f"{member}_oven_dry_mass")
        mass = field.parse(text, units) if text else None
        if isinstance(mass, float) and mass > (each.sample.mass or 0):
            raise LabrigError(
                "This is more than the mass at test, and wood gains none in the oven."
            )
        typed = {f"{member}_oven_dry_mass": field.show(mass, units, 12)}
        for name, given in self.oven.items():
            if given.error:
                raise LabrigError(f"{given.field.label}: {given.error}")
            if text and given.value is not None:
                typed[f"{member}_{name}"] = given.field.show(given.value, units, 12)
        return typed

    def _report(self, key: _Key, sample: Sample | None, tone: Tone, remark: str) -> None:
        self._typed[key] = (sample, tone, remark)
        if key in self._rows:
            self._show_row(list(self._rows).index(key), key)

    def _item(self, place: int, index: int) -> QTableWidgetItem:
        item = self.table.item(place, index)
        assert item is not None
        return item


def _number(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)
