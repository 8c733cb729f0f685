"""A table that edits one sheet, much as a spreadsheet would."""

from PySide6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.inputs.sheet_model import Index, SheetModel
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, having, label, row, tidy_table, tool_button
from tdgvrp_desktop.state import clipboard, editing
from tdgvrp_desktop.state.columns import DepotId, EmissionChoice
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import Sheet

WIDEST_COLUMN = 150


class _Editors(QStyledItemDelegate):
    def __init__(self, model: SheetModel, registry: Registry) -> None:
        super().__init__(model)
        self._model, self._registry = model, registry

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        kind = self._model.columns[index.column()]
        if isinstance(kind, EmissionChoice):
            self._ask_for_model(parent, index.row(), index.column())
            return None  # type: ignore[return-value]
        if isinstance(kind, DepotId):
            box = QComboBox(parent)
            box.addItems(kind.choices(self._model.document.instance))
            return box
        return super().createEditor(parent, option, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)

    def _ask_for_model(self, parent: QWidget, row: int, column: int) -> None:
        dialog = PickerDialog(parent.window(), "Emission model", self._registry, "emission-model")
        picker, model = dialog.picker, self._model
        picker.set_choice(model.rows[row].emission_model, None, "The default")
        dialog.accepted.connect(
            lambda: model.setData(model.index(row, column), picker.choice.model_dump_json() if picker.choice else "")
        )
        dialog.open()


class SheetPanel(QWidget):
    def __init__(self, document: Document, sheet: Sheet, registry: Registry, title: str = "") -> None:
        super().__init__()
        self.model, self.table = SheetModel(document, sheet), having(QTableView(), accessibleName=title or sheet.noun)
        self.table.setModel(self.model)
        self.table.setItemDelegate(_Editors(self.model, registry))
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
        for signal in (self.model.modelReset, document.opened):
            signal.connect(self._fit_columns)
        self._show_state()

    @property
    def editing(self) -> bool:
        return self.table.state() == QTableView.State.EditingState

    def selected_rows(self) -> list[int]:
        spans = self.table.selectionModel().selection()
        return sorted({row for i in range(spans.count()) for row in range(spans.at(i).top(), spans.at(i).bottom() + 1)})

    def go_to(self, row: int, field: str) -> None:
        fields = [kind.field for kind in self.model.columns]
        self.table.setCurrentIndex(self.model.index(row, fields.index(field) if field in fields else 0))
        self.table.setFocus()

    def _show_rules(self, wanted: bool) -> None:
        self.model.show_all_rules(wanted)
        if wanted:
            first = 1 + max(index for index, kind in enumerate(self.model.columns) if not kind.is_rule)
            self.table.horizontalScrollBar().setValue(self.table.horizontalHeader().sectionPosition(first))

    def _fit_columns(self) -> None:
        self.table.resizeColumnsToContents()
        for index in range(self.model.columnCount()):
            self.table.setColumnWidth(index, min(max(self.table.columnWidth(index), 40), WIDEST_COLUMN))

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
        model, selected = self.model, self.table.selectionModel().selectedIndexes()
        if len(selected) == len(self.selected_rows()) * model.columnCount():
            self._delete()
            return
        typed = {(i.row(), model.columns[i.column()].field): "" for i in selected if model.columns[i.column()].editable}
        model.document.try_edit("clearing of cells", lambda inputs: editing.enter(inputs, model.sheet, typed))

    def _copy(self) -> None:
        columns = sorted({index.column() for index in self.table.selectionModel().selectedIndexes()})
        rows = ([self.model.text(row, column) for column in columns] for row in self.selected_rows())
        QApplication.clipboard().setText(clipboard.copied(rows))

    def _paste(self) -> None:
        if selected := self.table.selectionModel().selectedIndexes():
            self._paste_at(min(index.row() for index in selected), min(index.column() for index in selected))
        else:
            self._append()

    def _append(self) -> None:
        self._paste_at(self.model.rowCount(), 0)
        self.table.scrollToBottom()

    def _paste_at(self, top: int, left: int) -> None:
        def paste(inputs: Inputs) -> Inputs:
            cells = clipboard.pasted(QApplication.clipboard().text(), self.model.columns, top, left, self.model.hidden)
            return editing.enter(inputs, self.model.sheet, cells)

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
        if rows == self.selected_rows():
            return
        selection = QItemSelection()
        for number in rows:
            selection.select(self.model.index(number, 0), self.model.index(number, self.model.columnCount() - 1))
        self._following = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        if rows:
            self.table.scrollTo(self.model.index(rows[0], 0))
