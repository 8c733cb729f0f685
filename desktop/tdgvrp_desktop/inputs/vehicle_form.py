"""One vehicle type as a form, with its rules in groups. It edits the same cells as the table."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.cell_editors import OTHER, ask_for_model
from tdgvrp_desktop.inputs.sheet_model import SheetModel
from tdgvrp_desktop.look.widgets import clear, combo, having, label, set_role, tooltip
from tdgvrp_desktop.state import editing
from tdgvrp_desktop.state.columns import Choice, Column, EmissionChoice, End
from tdgvrp_desktop.state.vehicle_kinds import MODELS, WITHOUT_A_MODEL

GROUPS = {
    "Vehicle": "name emission_model drivers count has",
    "What it carries": "capacity capacities",
    "Hours": "earliest latest fixed_start max_hours shift_of",
    "Breaks": "break_min break_from break_until break_within_h break_after_h",
    "Trips and range": "depot ends_at trips reload_min max_km max_stops min_stops",
    "Costs": "cost_per_km cost_per_hour cost_per_day",
    "Size on the road": "height_m weight_kg top_speed_kmh",
}
WIDE = {"name", "emission_model", "drivers"}
Field = QLineEdit | QComboBox


class VehicleForm(QWidget):
    def __init__(self, model: SheetModel, registry: Registry) -> None:
        super().__init__()
        self._model, self._registry, self.row = model, registry, 0
        self._columns: list[Column] = []
        self.fields: dict[str, Field] = {}
        self._grid = QGridLayout(self)
        self._grid.setVerticalSpacing(3)
        self._grid.setContentsMargins(10, 2, 10, 8)
        model.document.instance_changed.connect(self._show)
        self._show()

    @property
    def is_typing(self) -> bool:
        return any(isinstance(field, QLineEdit) and field.isModified() for field in self.fields.values())

    def show_row(self, row: int) -> None:
        if row != self.row:
            self.row = row
            self._show()

    def _lay_out(self) -> None:
        clear(self._grid)
        self.fields, line = {}, 0
        for title, names in GROUPS.items():
            heading = label(title, "heading")
            heading.setContentsMargins(0, 6, 0, 0)
            self._grid.addWidget(heading, line, 0, 1, 4)
            line, side = line + 1, 0
            for kind in (kind for name in names.split() for kind in self._columns if kind.field.split(".")[0] == name):
                field = self.fields[kind.field] = self._field_for(kind)
                self._grid.addWidget(label(kind.title), line, side)
                self._grid.addWidget(field, line, side + 1, 1, 3 if kind.field in WIDE else 1)
                line, side = (line + 1, 0) if side or kind.field in WIDE else (line, 2)
            line += bool(side)

    def _field_for(self, kind: Column) -> Field:
        if not isinstance(kind, Choice | EmissionChoice):
            line = having(QLineEdit(), placeholderText=kind.blank or "", accessibleName=kind.title, minimumWidth=50)
            line.editingFinished.connect(lambda: self._enter(kind, line.text()) if line.isModified() else None)
            return line
        box = having(combo(kind.title, 4), editable=isinstance(kind, End))
        box.textActivated.connect(partial(self._enter, kind))
        if typed := box.lineEdit():
            typed.editingFinished.connect(lambda: self._enter(kind, box.currentText()))
        return box

    def _enter(self, kind: Column, text: str) -> None:
        model, row = self._model, self.row

        def enter(typed: str) -> None:
            model.document.try_edit(
                "edit", lambda inputs: editing.enter(inputs, model.sheet, {(row, kind.field): typed})
            )

        if isinstance(kind, EmissionChoice) and text == OTHER:
            ask_for_model(self.window(), self._registry, model.rows[row].emission_model, enter)
        else:
            enter("" if isinstance(kind, EmissionChoice) and text == WITHOUT_A_MODEL else text)
        self._show()

    def _show(self) -> None:
        model, instance = self._model, self._model.document.instance
        if (columns := model.sheet.columns(instance)) != self._columns:
            self._columns = columns
            self._lay_out()
        self.row = min(self.row, len(model.rows) - 1)
        for kind in self._columns:
            field, rejected = self.fields[kind.field], model.rejected.get((self.row, kind.field))
            text = rejected.text if rejected else kind.text_of(model.rows[self.row], instance)
            if isinstance(field, QComboBox):
                text = text or (WITHOUT_A_MODEL if isinstance(kind, EmissionChoice) else "")
                choices = [*kind.choices(instance), text] if isinstance(kind, Choice) else [*MODELS, text, OTHER]
                field.clear()
                field.addItems(list(dict.fromkeys(choices)))
                having(field, currentText=text)
            else:
                having(field, text=text, cursorPosition=0)
            field.setToolTip(tooltip(rejected.reason if rejected else kind.hint))
            set_role(field, "bad" if rejected else "")
