"""The editors of cells that offer a choice."""

from collections.abc import Callable

from PySide6.QtCore import QAbstractItemModel, QPersistentModelIndex, QTimer
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from tdgvrp_core import PluginChoice, Registry
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.inputs.sheet_model import Index, SheetModel
from tdgvrp_desktop.state.columns import Choice, EmissionChoice, End
from tdgvrp_desktop.state.vehicle_kinds import MODELS, WITHOUT_A_MODEL

OTHER = "Another model\N{HORIZONTAL ELLIPSIS}"


class CellEditors(QStyledItemDelegate):
    def __init__(self, model: SheetModel, registry: Registry) -> None:
        super().__init__(model)
        self._model, self._registry = model, registry

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        kind = self._model.columns[index.column()]
        if not isinstance(kind, EmissionChoice | Choice):
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        if isinstance(kind, Choice):
            box.setEditable(isinstance(kind, End))
            box.addItems(kind.choices(self._model.document.instance))
            return box
        box.addItems(list(dict.fromkeys([*MODELS, index.data(), OTHER])))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.activated.connect(lambda: self._take(box))
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentText(index.data())
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if not isinstance(editor, QComboBox):
            super().setModelData(editor, model, index)
        elif editor.currentText() == OTHER:
            editor.setCurrentText(index.data())
            cell, given = QPersistentModelIndex(index), self._model.rows[index.row()].emission_model
            ask_for_model(editor.window(), self._registry, given, lambda text: self._model.setData(cell, text))
        elif editor.currentText() != WITHOUT_A_MODEL:
            model.setData(index, editor.currentText())

    def _take(self, box: QComboBox) -> None:
        self.commitData.emit(box)
        self.closeEditor.emit(box, QStyledItemDelegate.EndEditHint.NoHint)


def ask_for_model(
    parent: QWidget, registry: Registry, given: PluginChoice | None, take: Callable[[str], object]
) -> None:
    """`take` gets the choice as the text of a cell."""
    dialog = PickerDialog(parent, "Emission model", registry, "emission-model")
    picker = dialog.picker
    picker.set_choice(given, None, WITHOUT_A_MODEL)
    dialog.accepted.connect(lambda: take(picker.choice.model_dump_json() if picker.choice else ""))
    dialog.open()
