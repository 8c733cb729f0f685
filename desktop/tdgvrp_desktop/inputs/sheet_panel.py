"""A table that edits one sheet, much as a spreadsheet would."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.cell_editors import CellEditors
from tdgvrp_desktop.inputs.sheet_model import ROUTE, SheetModel
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, having, label, row, text_width, tidy_table, tool_button
from tdgvrp_desktop.state import clipboard, editing
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import Sheet

WIDEST_COLUMN = 220
MEASURED_ROWS = 200


class SheetPanel(QWidget):
    def __init__(self, document: Document, sheet: Sheet, registry: Registry, title: str = "") -> None:
        super().__init__()
        self.model, self.table = SheetModel(document, sheet), having(QTableView(), accessibleName=title or sheet.noun)
        self.table.setModel(self.model)
        self.table.setItemDelegate(CellEditors(self.model, registry))
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tidy_table(self.table)
        self.problem = label(role="bad", wrap=True)
        self.problem.setContentsMargins(8, 3, 8, 3)
        self.add = tool_button("plus", f"Add a {sheet.noun}", self._add, bare=bool(title))
        self.delete = tool_button("trash", "Delete the selected rows", self._delete, bare=True)
        self.paste = tool_button("paste", "Paste rows from a spreadsheet, below the last", self._append, bare=True)
        heading = [label(title, "heading"), None] if title else []
        self.rules = having(tool_button("rules", "Show the columns of all rules", bare=True), checkable=True)
        self.rules.toggled.connect(self._show_rules)
        buttons = [self.add, self.delete, self.paste]
        if any(kind.is_rule for kind in sheet.columns(document.instance)):
            buttons.append(self.rules)
        self.tools = row(*heading, *buttons, *[None] * (not title), margins=(6, 2), spacing=1)
        self.setLayout(column(self.tools, self.table, self.problem, spacing=0))
        for text, keys, slot in (
            ("Copy", QKeySequence(QKeySequence.StandardKey.Copy), self._copy),
            ("Paste", QKeySequence(QKeySequence.StandardKey.Paste), self._paste),
            ("Clear the cells, or delete whole rows", QKeySequence(QKeySequence.StandardKey.Delete), self._clear),
            ("Delete the rows", QKeySequence("Ctrl+Delete"), self._delete),
        ):
            action = QAction(text, self.table, shortcut=keys, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(slot)
            self.table.addAction(action)
        for signal in (self.model.modelReset, self.model.dataChanged, self.table.selectionModel().selectionChanged):
            signal.connect(self._show_state)
        for signal in (self.model.modelReset, self.model.columnsInserted, document.opened):
            signal.connect(self._fit_columns)
        self._show_state()

    @property
    def editing(self) -> bool:
        return self.table.state() == QTableView.State.EditingState

    def selected_rows(self) -> list[int]:
        spans = self.table.selectionModel().selection()
        rows = {row for i in range(spans.count()) for row in range(spans.at(i).top(), spans.at(i).bottom() + 1)}
        return [row for row in self._rows_on_show() if row in rows]

    def go_to(self, row: int, field: str) -> None:
        fields = [kind.field for kind in self.model.columns]
        self.table.setCurrentIndex(self.model.index(row, fields.index(field) if field in fields else 0))
        self.table.setFocus()
        QTimer.singleShot(0, self.table, lambda: self.table.scrollTo(self.table.currentIndex()))  # once it has its size

    def _rows_on_show(self) -> list[int]:
        rows = map(self.table.verticalHeader().logicalIndex, range(self.model.rowCount()))
        return [row for row in rows if not self.table.isRowHidden(row)]

    def _columns_on_show(self) -> list[int]:
        """Without the route, which is not copied or pasted."""
        columns = map(self.table.horizontalHeader().logicalIndex, range(self.model.columnCount()))
        return [index for index in columns if self.model.columns[index] is not ROUTE]

    def _show_rules(self, wanted: bool) -> None:
        self.model.show_all_rules(wanted)
        if wanted:
            last = [index for index in self._columns_on_show() if not self.model.columns[index].is_rule][-1]
            header = self.table.horizontalHeader()
            self.table.horizontalScrollBar().setValue(header.sectionPosition(last) + header.sectionSize(last))

    def _fit_columns(self) -> None:
        model = self.model
        rows = range(0, model.rowCount(), 1 + model.rowCount() // MEASURED_ROWS)
        for index, kind in enumerate(model.columns):
            cells = [model.text(row, index) or kind.blank or "" for row in rows]
            width = text_width(self.table, kind.title.replace(" (", "\n("), cells) + (8 if kind is ROUTE else 0)
            self.table.setColumnWidth(index, min(max(width, 44), WIDEST_COLUMN))

    def _show_state(self) -> None:
        rows, cells = self.selected_rows(), list(self.model.rejected.values())
        self.delete.setEnabled(bool(rows))
        self.problem.setVisible(bool(cells))
        if cells:
            cell = next((cell for cell in cells if cell.row in rows), cells[0])
            title = next((kind.title for kind in self.model.columns if kind.field == cell.field), cell.field)
            more = f" ({wording.count(len(cells), 'invalid cell')} in all)" if len(cells) > 1 else ""
            self.problem.setText(f"Row {cell.row + 1}, {title}: {cell.reason}{more}")

    def _add(self) -> None:
        sheet = self.model.sheet
        if self.model.document.try_edit(f"new {sheet.noun}", lambda inputs: editing.append(inputs, sheet)):
            self.go_to(self.model.rowCount() - 1, "")

    def _delete(self) -> None:
        sheet, rows = self.model.sheet, self.selected_rows()
        if rows:
            self.model.document.try_edit("deletion of rows", lambda inputs: editing.delete(inputs, sheet, rows))

    def _clear(self) -> None:
        model, selected = self.model, self.table.selectedIndexes()
        if len(selected) == len(self.selected_rows()) * model.columnCount():
            self._delete()
            return
        typed = {(i.row(), model.columns[i.column()].field): "" for i in selected if model.columns[i.column()].editable}
        model.document.try_edit("clearing of cells", lambda inputs: editing.enter(inputs, model.sheet, typed))

    def _copy(self) -> None:
        selected = {index.column() for index in self.table.selectedIndexes()}
        columns = [index for index in self._columns_on_show() if index in selected] or list(selected)
        rows = ([self.model.text(row, column) for column in columns] for row in self.selected_rows())
        QApplication.clipboard().setText(clipboard.copied(rows))

    def _paste(self) -> None:
        selected = {index.column() for index in self.table.selectedIndexes()}
        if lefts := [left for left, index in enumerate(self._columns_on_show()) if index in selected]:
            self._paste_at(self._rows_on_show().index(self.selected_rows()[0]), lefts[0])
        else:
            self._append()

    def _append(self) -> None:
        self._paste_at(len(self._rows_on_show()), 0)
        self.table.scrollToBottom()

    def _paste_at(self, top: int, left: int) -> None:
        """By the rows and the columns as they are on show. Rows beyond the last are added."""
        model, rows = self.model, self._rows_on_show()
        rows += range(model.rowCount(), model.rowCount() + clipboard.MOST_ROWS)

        def paste(inputs: Inputs) -> Inputs:
            columns = [model.columns[index] for index in self._columns_on_show()]
            cells = clipboard.pasted(QApplication.clipboard().text(), columns, top, left, model.hidden)
            return editing.enter(
                inputs, model.sheet, {(rows[row], field): text for (row, field), text in cells.items()}
            )

        self.model.document.try_edit("paste", paste)


class PlacesPanel(SheetPanel):
    """Stops or depots, whose selection is shared with the map."""

    def __init__(self, document: Document, sheet: Sheet, registry: Registry, focus: Focus, title: str = "") -> None:
        super().__init__(document, sheet, registry, title)
        self._focus, self._following = focus, False
        self.table.selectionModel().selectionChanged.connect(self._lead)
        focus.selection_changed.connect(self._follow)
        self.model.modelReset.connect(self._follow)

    def _lead(self) -> None:
        if not self._following:
            self._focus.select_places(self.model.rows[row].id for row in self.selected_rows())

    def _follow(self) -> None:
        rows = [row for row, place in enumerate(self.model.rows) if place.id in self._focus.places]
        if set(rows) == set(self.selected_rows()):
            return
        selection = QItemSelection()
        for number in rows:
            selection.select(self.model.index(number, 0), self.model.index(number, self.model.columnCount() - 1))
        self._following = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        if rows:
            self.table.scrollTo(self.model.index(rows[0], 0))
