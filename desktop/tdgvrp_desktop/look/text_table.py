"""Tables that only show text."""

from collections.abc import Collection, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from tdgvrp_desktop.look.widgets import having, text_width, tidy_table, tooltip
from tdgvrp_desktop.state import clipboard

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TOP = QModelIndex()
WIDEST_TEXT, MOST_WRAPPED_ROWS = 170, 500


class TextModel(QAbstractTableModel):
    """The first `text_columns` are aligned left, and the rest, which hold figures, right."""

    def __init__(self, text_columns: int = 1) -> None:
        super().__init__()
        self.titles: Sequence[str] = ()
        self.cells: Sequence[Sequence[str]] = ()
        self.text_columns = text_columns

    def fill(self, titles: Sequence[str], cells: Sequence[Sequence[str]]) -> None:
        if (titles, cells) != (self.titles, self.cells):
            self.beginResetModel()
            self.titles, self.cells = titles, cells
            self.endResetModel()

    def ornament_width(self, column: int) -> int:
        """The room for any icon or box before the text."""
        return 0

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.cells)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.titles[section]
        return self._alignment(section) if role == Role.TextAlignmentRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        text = self.cells[index.row()][index.column()]
        if role == Role.ToolTipRole and index.column() < self.text_columns:
            return tooltip(text)
        return (
            text
            if role == Role.DisplayRole
            else self._alignment(index.column())
            if role == Role.TextAlignmentRole
            else None
        )

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignLeft if column < self.text_columns else Qt.AlignmentFlag.AlignRight
        return side | Qt.AlignmentFlag.AlignVCenter


class TextTable(QTableView):
    """The `stretched` columns share what the others leave, and wrap. The `optional` ones give way to them, in order."""

    def __init__(self, name: str, model: TextModel, stretched: Collection[int] = (0,)) -> None:
        super().__init__()
        having(self, accessibleName=name, showGrid=False, alternatingRowColors=True)
        self.rows, self.stretched = model, stretched
        self.optional: Sequence[str] = ()  # by title
        self.setModel(model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        tidy_table(self)
        self.setWordWrap(True)
        model.modelReset.connect(self.fit_columns)
        copy = QAction("Copy", self, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.triggered.connect(self._copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def fit_columns(self) -> None:
        model, room = self.rows, self.viewport().width()
        wanted = [
            text_width(self, title, (cells[column] for cells in model.cells)) + model.ornament_width(column)
            for column, title in enumerate(model.titles)
        ]
        stretched = [column for column in self.stretched if column < len(wanted)]
        widths = {
            column: min(width, WIDEST_TEXT) if column in stretched else width for column, width in enumerate(wanted)
        }
        for title in self.optional:
            if title in model.titles and sum(widths.values()) > room:
                del widths[model.titles.index(title)]
        spare = max(room - sum(widths.values()), 0)  # with less, the figures at the end can be scrolled to
        for column in range(len(wanted)):
            self.setColumnHidden(column, column not in widths)
            if column in widths:
                self.setColumnWidth(column, widths[column] + (spare // len(stretched) if column in stretched else 0))
        self._wrap([column for column in stretched if wanted[column] > self.columnWidth(column)])
        self.viewport().update()

    def _wrap(self, columns: Sequence[int]) -> None:
        metrics, usual = self.fontMetrics(), self.verticalHeader().defaultSectionSize()
        rooms = {column: self.columnWidth(column) - self.rows.ornament_width(column) - 10 for column in columns}
        for row, cells in enumerate(self.rows.cells[:MOST_WRAPPED_ROWS]):
            boxes = (
                metrics.boundingRect(0, 0, room, 0, Qt.TextFlag.TextWordWrap, cells[n]) for n, room in rooms.items()
            )
            self.setRowHeight(row, max([usual, *(min(box.height(), 3 * metrics.height()) + 4 for box in boxes)]))

    def _copy(self) -> None:
        rows = [self.rows.cells[row] for row in self.selected_rows()] or self.rows.cells
        QApplication.clipboard().setText(clipboard.copied([self.rows.titles, *rows]))
