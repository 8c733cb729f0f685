"""The list of vehicle types, with the form of the selected one."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QBoxLayout

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.sheet_panel import SheetPanel
from tdgvrp_desktop.inputs.vehicle_form import VehicleForm
from tdgvrp_desktop.look.widgets import scrolling
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.sheets import VEHICLES

LISTED = ("name", "capacity", "count", "emission_model")
ROWS = 4


class VehiclesPanel(SheetPanel):
    """Its last button swaps the form for the whole table, into which rows can be pasted."""

    def __init__(self, document: Document, registry: Registry) -> None:
        super().__init__(document, VEHICLES, registry, "Vehicle types")
        self.form = VehicleForm(self.model, registry)
        self._scrolling, layout = scrolling(self.form), self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.addWidget(self._scrolling, 1)
        self.rules.setToolTip("Show all the columns in place of the form")
        self.table.selectionModel().currentRowChanged.connect(self._on_row)
        for signal in (self.model.modelReset, self.rules.toggled):
            signal.connect(self._arrange)
        self._arrange()

    def go_to(self, row: int, field: str) -> None:
        is_in_form = field in self.form.fields and field not in LISTED and not self.rules.isChecked()
        super().go_to(row, "name" if is_in_form else field)
        if is_in_form:
            self.form.fields[field].setFocus()
            self._scrolling.ensureWidgetVisible(self.form.fields[field])

    def _on_row(self, index: QModelIndex) -> None:
        if index.isValid():
            self.form.show_row(index.row())

    def _arrange(self) -> None:
        is_whole, table = self.rules.isChecked(), self.table
        for index, kind in enumerate(self.model.columns):
            table.setColumnHidden(index, not is_whole and kind.field not in LISTED)
        table.horizontalHeader().setStretchLastSection(not is_whole)
        height = table.horizontalHeader().sizeHint().height() + ROWS * table.verticalHeader().defaultSectionSize() + 2
        table.setMinimumHeight(height)
        table.setMaximumHeight(10_000 if is_whole else height)
        self._scrolling.setVisible(not is_whole)
        if not table.currentIndex().isValid():  # or Qt would make it the first row when the table gets the focus
            table.setCurrentIndex(self.model.index(min(self.form.row, self.model.rowCount() - 1), 0))
