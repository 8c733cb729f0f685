"""The vehicle types, the fleet limit and the depots."""

from PySide6.QtWidgets import QSpinBox, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.sheet_panel import PlacesPanel, SheetPanel
from tdgvrp_desktop.look.widgets import column, having, label, row
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import DEPOTS, VEHICLES


class FleetPanel(QWidget):
    def __init__(self, document: Document, registry: Registry, focus: Focus) -> None:
        super().__init__()
        self._document = document
        self.vehicles = SheetPanel(document, VEHICLES, registry, "Vehicle types")
        self.depots = PlacesPanel(document, DEPOTS, registry, focus, "Depots")
        self.limit = having(
            QSpinBox(), minimum=-1, maximum=100_000, specialValueText="No limit", keyboardTracking=False
        )
        self.limit.setAccessibleName("Most vehicles in all")
        self.limit.valueChanged.connect(self._on_limit)
        limit = row(label("Most vehicles in all"), self.limit, None, margins=(6, 6))
        self.setLayout(column(self.vehicles, limit, self.depots, spacing=0))
        document.instance_changed.connect(self._show)
        self._show()

    def _on_limit(self, limit: int) -> None:
        instance = self._document.instance.replace(max_vehicles=None if limit < 0 else limit)
        self._document.edit_instance("change of the fleet limit", instance)

    def _show(self) -> None:
        limit = self._document.instance.max_vehicles
        self.limit.blockSignals(True)
        self.limit.setValue(-1 if limit is None else min(limit, self.limit.maximum()))
        self.limit.blockSignals(False)
