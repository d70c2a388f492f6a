"""A table in which one column is typed down, as in a spreadsheet."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QStyledItemDelegate,
    QTableWidgetItem,
    QWidget,
)

from labrig.gui.theme import LOOK
from labrig.gui.widgets.controls import Table


class _Typing(QStyledItemDelegate):
    entered = Signal(int, str)

    def setModelData(
        self, editor: QWidget, model: QAbstractItemModel, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().setModelData(editor, model, index)
        self.entered.emit(index.row(), str(index.data()).strip())


class EntryTable(Table):
    entered = Signal(int, str)
    """The row, and the text typed in it."""

    def __init__(self, titles: Sequence[str], typed_column: int, words: Collection[int]) -> None:
        self._typed_column, self._words = typed_column, words
        self._refused = False
        super().__init__()
        self.setProperty("role", "entry")
        self.set_columns(titles, words)
        self.setWordWrap(True)
        self.horizontalHeader().setStretchLastSection(True)
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        trigger = self.EditTrigger
        self.setEditTriggers(trigger.AnyKeyPressed | trigger.DoubleClicked | trigger.EditKeyPressed)
        typing = _Typing(self)
        typing.entered.connect(self._enter)
        self.setItemDelegateForColumn(typed_column, typing)
        self.currentCellChanged.connect(self._keep_to_column)

    @property
    def is_typing(self) -> bool:
        return self.state() is self.State.EditingState

    def restyle(self) -> None:
        super().restyle()
        self.verticalHeader().setMinimumSectionSize(LOOK.px(2.2))
        for place in range(self.rowCount()):
            self.cell(place, self._typed_column).setBackground(LOOK.colour("accent", 0.14))

    def lay_out(self, rows: int, current: int) -> None:
        """Make empty rows."""
        self.setRowCount(0)
        self.setRowCount(rows)
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for place in range(rows):
            for index in range(self.columnCount()):
                item = QTableWidgetItem()
                if index not in self._words:
                    item.setTextAlignment(right)
                if index != self._typed_column:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.setItem(place, index, item)
        self.restyle()
        self.setCurrentCell(current, self._typed_column)

    def cell(self, place: int, index: int) -> QTableWidgetItem:
        item = self.item(place, index)
        assert item is not None
        return item

    def refuse(self) -> None:
        """In answer to `entered`: stay on the row, so that the retyped value goes to it too."""
        self._refused = True
        QApplication.beep()

    def finish_typing(self) -> None:
        current = self.currentIndex()
        self.setCurrentIndex(QModelIndex())
        self.setCurrentIndex(current)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter and Tab both move down."""
        super().closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        moving_on = hint in (hint.SubmitModelCache, hint.EditNextItem) and not self._refused
        if moving_on and self.currentRow() + 1 < self.rowCount():
            self.setCurrentCell(self.currentRow() + 1, self._typed_column)

    def _enter(self, place: int, text: str) -> None:
        self._refused = False
        self.entered.emit(place, text)

    def _keep_to_column(self, place: int, index: int) -> None:
        if place >= 0 and index != self._typed_column:
            self.setCurrentCell(place, self._typed_column)
