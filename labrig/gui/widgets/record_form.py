"""A form made from some of a protocol's fields."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from labrig.gui.widgets.field_input import FieldInput
from labrig.gui.widgets.layout import column, empty, grid
from labrig.gui.widgets.text import Label
from labrig.model import Field, Value
from labrig.units import Units

_EXACT = 15  # figures


class RecordForm(QWidget):
    edited = Signal()

    def __init__(self, columns: int, units: Units, *, headings: bool = True) -> None:
        super().__init__()
        self.inputs: dict[str, FieldInput] = {}
        self._columns, self._units, self._headings = columns, units, headings
        self._fields: Mapping[str, Field] = {}
        self._required: Collection[str] = ()
        self._given: Mapping[str, Value] = {}
        self._groups = column(gap=0.7)
        self.setLayout(self._groups)

    def set_fields(self, fields: Mapping[str, Field], required: Collection[str] = ()) -> None:
        if (fields, required) == (self._fields, self._required):
            return
        self._fields, self._required, self.inputs = fields, required, {}
        empty(self._groups)
        for group in dict.fromkeys(field.group for field in fields.values()):
            inputs = self._group([name for name in fields if fields[name].group == group])
            heading = [Label(group, "heading")] if self._headings else []
            self._groups.addLayout(column(*heading, inputs, gap=0.3))

    def put_in_tab_order(self, after: QWidget) -> None:
        """Qt would put these inputs last, since they are made later than the rest of a screen."""
        for each in self.inputs.values():
            QWidget.setTabOrder(after, each.editor)
            after = each.editor

    def set_values(self, values: Mapping[str, Value]) -> None:
        self._given = values
        for name, each in self.inputs.items():
            each.set_value(values.get(name))

    def set_units(self, units: Units) -> None:
        if units is not self._units:
            self._units = units
            for each in self.inputs.values():
                each.set_units(units)

    def values(self) -> dict[str, Value]:
        """Leave out a refused field: its value is only what had been typed on the way."""
        return {
            name: each.value
            for name, each in self.inputs.items()
            if each.value is not None and not each.error
        }

    def changes(self) -> dict[str, str]:
        """Give what differs from `set_values`, as text that needs no unit system to be read."""
        return {
            name: each.field.show(each.value, Units.SI, _EXACT)
            for name, each in self.inputs.items()
            if each.value != self._given.get(name) and not each.error
        }

    def first_error(self) -> FieldInput | None:
        """Show every error, and give the first field that has one."""
        wrong = [each for each in self.inputs.values() if each.error]
        for each in wrong:
            each.show_message()
        return wrong[0] if wrong else None

    def _group(self, names: list[str]) -> QLayout:
        cells, place = grid(0.55, self._columns), 0
        for name in names:
            field = self._fields[name]
            each = FieldInput(field, self._units, required=name in self._required)
            each.edited.connect(self.edited)
            self.inputs[name] = each
            long = field.readings > 1 or name == "remarks"
            span = min(3, self._columns) if long else 1
            if place % self._columns + span > self._columns:
                place += -place % self._columns
            cells.addWidget(each, *divmod(place, self._columns), 1, span)
            place += span
        return cells
