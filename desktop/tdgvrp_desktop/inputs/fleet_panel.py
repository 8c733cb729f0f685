"""The vehicle types, the fleet limit and the depots."""

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.pickers import Fold
from tdgvrp_desktop.inputs.sheet_panel import PlacesPanel
from tdgvrp_desktop.inputs.vehicles_panel import VehiclesPanel
from tdgvrp_desktop.look.widgets import column, having, label, panel, row
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import DEPOTS


class FleetPanel(QWidget):
    def __init__(self, document: Document, registry: Registry, focus: Focus) -> None:
        super().__init__()
        self._document = document
        self.vehicles = VehiclesPanel(document, registry)
        self.depots = PlacesPanel(document, DEPOTS, registry, focus)
        self.limit = having(
            QSpinBox(), minimum=-1, maximum=100_000, specialValueText="No limit", keyboardTracking=False
        )
        self.limit.setAccessibleName("Most vehicles in all")
        self.limit.valueChanged.connect(self._on_limit)
        self.currency = having(
            QLineEdit(), maxLength=8, placeholderText="none", accessibleName="Currency", fixedWidth=60
        )
        self.currency.editingFinished.connect(self._on_currency)
        limit = row(
            label("Most vehicles in all"), self.limit, None, label("Costs are in"), self.currency, margins=(8, 4)
        )
        self.depot_fold = Fold("Depots", self.depots)
        self.depots.setMaximumHeight(150)
        layout = column(self.vehicles, panel(limit, "strip"), self.depot_fold, spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        document.instance_changed.connect(self._show)
        self._show()

    def _on_limit(self, limit: int) -> None:
        instance = self._document.instance.replace(max_vehicles=None if limit < 0 else limit)
        self._document.edit_instance("change of the fleet limit", instance)

    def _on_currency(self) -> None:
        instance = self._document.instance.replace(currency=self.currency.text().strip())
        self._document.edit_instance("change of the currency", instance)

    def _show(self) -> None:
        self.currency.setText(self._document.instance.currency)
        limit = self._document.instance.max_vehicles
        self.limit.blockSignals(True)
        self.limit.setValue(-1 if limit is None else min(limit, self.limit.maximum()))
        self.limit.blockSignals(False)
