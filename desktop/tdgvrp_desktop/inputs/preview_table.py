"""A file's rows before they are read, in which columns are named and bad cells mended."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from tdgvrp_core import Preview
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import faded, look
from tdgvrp_desktop.look.widgets import combo, tidy_table, tooltip

MOST_COLUMNS = 100
IGNORE = "-"  # in place of a field's key


class PreviewTable(QTableWidget):
    """Its first row holds a list for each column. Columns count from 1 in its signals."""

    column_named = Signal(int, str)  # with a field's key, or none
    cell_mended = Signal(str, str)  # such as D7, and its text

    def __init__(self) -> None:
        super().__init__()
        tidy_table(self)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)  # its colour would hide that of a bad cell
        self.boxes: list[QComboBox] = []
        self._numbers: list[int] = []
        self.itemChanged.connect(self._on_item)

    @property
    def current_number(self) -> int | None:
        """That which the current row has in the file."""
        return self._numbers[self.currentRow() - 1] if 0 < self.currentRow() <= len(self._numbers) else None

    def fill(self, preview: Preview, skipped: Collection[int], ignored: Collection[str] | None, can_mend: bool) -> None:
        scrolled = self.horizontalScrollBar().value()
        titles, *rows = (cells[:MOST_COLUMNS] for cells in preview.rows)
        self._numbers = list(preview.row_numbers) if can_mend else []
        self.blockSignals(True)
        self.setRowCount(1 + len(rows))
        self.setColumnCount(len(titles))
        self.setHorizontalHeaderLabels(list(titles))
        self.setVerticalHeaderLabels(["", *map(str, self._numbers)])
        self.verticalHeader().setVisible(bool(self._numbers))
        for row, cells in enumerate(rows, 1):
            number = self._numbers[row - 1] if row <= len(self._numbers) else None
            for index in range(len(titles)):
                fault = preview.faults.get((number or 0, index + 1)) or preview.faults.get((number or 0, 0))
                text = cells[index].removesuffix(" 00:00:00") if index < len(cells) else ""
                self.setItem(row, index, _item(text, fault, number in skipped, is_editable=number is not None))
        self.blockSignals(False)
        self.resizeColumnsToContents()
        self._name_columns(preview, len(titles), ignored)
        self.updateGeometries()
        self.horizontalScrollBar().setValue(scrolled)

    def go_to(self, number: int, column: int) -> None:
        if number in self._numbers:
            self.setCurrentCell(1 + self._numbers.index(number), max(column - 1, 0))

    def _name_columns(self, preview: Preview, count: int, ignored: Collection[str] | None) -> None:
        """The lists are kept, since Qt would pass the focus of a deleted one to the first, and scroll there."""
        held = {number: IGNORE for number, title in enumerate(preview.rows[0], 1) if title in (ignored or ())}
        held |= {number: key for key, number in preview.columns.items()}
        choices = {"": "For the driver", **({} if ignored is None else {IGNORE: "Ignore"}), **preview.fields}
        del self.boxes[count:]
        for index in range(len(self.boxes), count):
            self.boxes.append(box := combo(f"What column {index + 1} holds", 4))
            box.view().setMinimumWidth(150)
            box.activated.connect(partial(self._on_box, index))
            self.setCellWidget(0, index, box)
        for index, box in enumerate(self.boxes):
            box.clear()
            for key, title in choices.items():
                box.addItem(title, key)
            box.setCurrentIndex(box.findData(held.get(index + 1, "")))
            least = box.fontMetrics().horizontalAdvance(box.currentText()) + 40
            self.setColumnWidth(index, min(max(self.columnWidth(index), least), 200))
        self.setRowHeight(0, 30)

    def _on_box(self, index: int, _: int) -> None:
        self.column_named.emit(index + 1, self.boxes[index].currentData())

    def _on_item(self, item: QTableWidgetItem) -> None:
        self.cell_mended.emit(f"{_letters(item.column())}{self._numbers[item.row() - 1]}", item.text())


def _item(text: str, fault: str | None, is_skipped: bool, is_editable: bool) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    if not is_editable:
        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
    if fault:
        item.setBackground(faded(look.theme.bad, 0.3))
        item.setToolTip(tooltip(wording.sentence(fault)))
    if is_skipped:
        font = item.font()
        font.setStrikeOut(True)
        item.setFont(font)
        item.setForeground(QColor(look.theme.muted))
    return item


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
