"""A sheet of the document as a Qt table model."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from tdgvrp_core import RejectedCell
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import faded, look
from tdgvrp_desktop.look.widgets import tooltip
from tdgvrp_desktop.state import editing
from tdgvrp_desktop.state.columns import Column, Number, Time
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.sheets import STOPS, Sheet

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TOP = QModelIndex()
ROUTE = Column("route", "Route", "In the plan on show", blank="none", editable=False)


class SheetModel(QAbstractTableModel):
    def __init__(self, document: Document, sheet: Sheet) -> None:
        super().__init__(document)
        self.document, self.sheet = document, sheet
        self.columns: list[Column] = []
        self.hidden: list[Column] = []  # of rules that no row uses
        self._shows_all_rules = False
        self._shown: set[str] = set()  # a column stays when its last cell is cleared
        self.rows: tuple[Any, ...] = ()
        self.rejected: dict[tuple[int, str], RejectedCell] = {}
        self.routes: dict[str, int] = {}  # by stop: the number of its route in the plan on show
        self._blamed: tuple[str, ...] = ()
        document.opening.connect(self._shown.clear)
        document.instance_changed.connect(self.refresh)
        if sheet is STOPS:
            document.plan_changed.connect(self._follow_plan)
        self.refresh()

    def refresh(self) -> None:
        instance = self.document.instance
        every, rows = self.sheet.columns(instance), tuple(self.sheet.rows(instance))
        self._shown.update(cell.field for cell in self.document.inputs.rejected if cell.table == self.sheet.name)
        unseen = [kind for kind in every if kind.is_rule and kind.field not in self._shown]
        self._shown.update(kind.field for kind in unseen if any(kind.text_of(row, instance) for row in rows))
        self.hidden = [kind for kind in unseen if not (self._shows_all_rules or kind.field in self._shown)]
        columns = [kind for kind in every if kind not in self.hidden] + ([ROUTE] if self.routes else [])
        if reshaped := columns != self.columns or len(rows) != len(self.rows):
            self.beginResetModel()
        self.columns, self.rows = columns, rows
        self.rejected = {(c.row, c.field): c for c in self.document.inputs.rejected if c.table == self.sheet.name}
        if reshaped:
            self.endResetModel()
        else:
            self._repaint()

    def show_all_rules(self, wanted: bool) -> None:
        self._shows_all_rules = wanted
        self._shown.clear()
        self.refresh()

    def text(self, row: int, column: int) -> str:
        kind = self.columns[column]
        if kind is ROUTE:
            return str(self.routes.get(self.rows[row].id, ""))
        if cell := self.rejected.get((row, kind.field)):
            return cell.text
        return kind.text_of(self.rows[row], self.document.instance)

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.columns[index.column()].editable
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return super().headerData(section, orientation, role)
        column = self.columns[section]
        if role == Role.TextAlignmentRole:
            return _alignment(column)
        if role == Role.DisplayRole:
            return column.title.replace(" (", "\n(")
        return tooltip(column.hint) if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), self.columns[index.column()]
        cell = self.rejected.get((row, column.field))
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(row, index.column()) or (column.blank if role == Role.DisplayRole and not cell else "")
        if role == Role.TextAlignmentRole:
            return _alignment(column)
        if role == Role.DecorationRole and column is ROUTE and (number := self.routes.get(self.rows[row].id)):
            return look.theme.route_colour(number)
        if role == Role.ForegroundRole and (cell or not column.editable or not self.text(row, index.column())):
            return QColor(look.theme.bad if cell else look.theme.muted)
        if role == Role.BackgroundRole and (cell or (self._blamed and self.rows[row].id in self._blamed)):
            return faded(look.theme.bad, 0.25 if cell else 0.12)
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole) and cell:
            return tooltip(wording.sentence(cell.reason)) if role == Role.ToolTipRole else cell.reason
        return tooltip(text) if role == Role.ToolTipRole and len(text := self.text(row, index.column())) > 16 else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        typed = {(index.row(), self.columns[index.column()].field): str(value)}
        return self.document.try_edit(
            f"edit of a {self.sheet.noun}", lambda inputs: editing.enter(inputs, self.sheet, typed)
        )

    def _follow_plan(self) -> None:
        run = self.document.shown
        routes = {stop: own.number or 0 for own in (run.result.own_routes if run else ()) for stop in own.stops}
        blamed = run.result.blamed_stops if run else ()
        if (routes, blamed) != (self.routes, self._blamed):
            has_column, self.routes, self._blamed = bool(self.routes), routes, blamed
            if has_column == bool(routes):
                self._repaint()
            else:
                self._toggle_route_column()

    def _toggle_route_column(self) -> None:
        """Not by a reset, which would end the typing in a cell."""
        last = len(self.columns) - (not self.routes)
        if self.routes:
            self.beginInsertColumns(TOP, last, last)
            self.columns = [*self.columns, ROUTE]
            self.endInsertColumns()
        else:
            self.beginRemoveColumns(TOP, last, last)
            self.columns = self.columns[:-1]
            self.endRemoveColumns()
        self._repaint()

    def _repaint(self) -> None:
        if self.rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(self.columns) - 1))


def _alignment(column: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if isinstance(column, Number | Time) else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
