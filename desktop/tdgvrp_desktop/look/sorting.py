"""Sorting a table's rows by a click on a header. Only the view changes."""

import re
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QTableView


class Sorter(QObject):
    """A third click goes back to the rows' own order."""

    def __init__(self, table: QTableView, text: Callable[[int, int], str]) -> None:
        super().__init__(table)
        self._table, self._text = table, text
        header = table.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self.apply)
        table.model().modelReset.connect(self.apply)

    def apply(self) -> None:
        header, rows = self._table.horizontalHeader(), self._table.verticalHeader()
        column, order = header.sortIndicatorSection(), list(range(self._table.model().rowCount()))
        is_sorted = 0 <= column < self._table.model().columnCount()
        header.setSortIndicatorShown(is_sorted)  # it takes room in every column
        if is_sorted:
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            order.sort(key=lambda row: natural(self._text(row, column)), reverse=descending)
        for position, row in enumerate(order):
            rows.swapSections(rows.visualIndex(row), position)


def natural(text: str) -> list[str | float]:
    """So that 9 comes before 10, and Route 2 before Route 11."""
    parts = re.split(r"((?:^-)?[0-9]+(?:\.[0-9]+)?)", re.sub(r"(?<=[0-9]),(?=[0-9]{3})", "", text.casefold()))
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]
