"""The table of stops, which can be searched, filtered by route and sorted."""

from PySide6.QtWidgets import QLineEdit

from tdgvrp_core import Registry
from tdgvrp_desktop.inputs.sheet_panel import PlacesPanel
from tdgvrp_desktop.look.sorting import Sorter
from tdgvrp_desktop.look.widgets import combo, having
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import STOPS

FIRST = ("id", "name", "route")
AFTER_THE_SERVICE = ("address", "y", "x")  # where the stops are on the globe, the map shows them better
NO_ROUTE = 0


class StopsPanel(PlacesPanel):
    def __init__(self, document: Document, registry: Registry, focus: Focus) -> None:
        super().__init__(document, STOPS, registry, focus)
        self.search = having(QLineEdit(), placeholderText="Search", clearButtonEnabled=True, accessibleName="Search")
        self.route = combo("Stops to list", 9)
        self.tools.addWidget(self.route)
        self.tools.addSpacing(4)
        self.tools.addWidget(self.search, 2)
        self._sorter = Sorter(self.table, self.model.text)
        self.search.textChanged.connect(self._filter)
        self.route.activated.connect(self._filter)
        self.model.modelReset.connect(self._filter)
        for signal in (self.model.modelReset, self.model.columnsInserted):
            signal.connect(self._arrange_columns)
        document.plan_changed.connect(self._list_routes)
        document.opened.connect(self._show_all)
        self._list_routes()

    def go_to(self, row: int, field: str) -> None:
        if self.table.isRowHidden(row):
            self._show_all()
        super().go_to(row, field)

    def _show_all(self) -> None:
        self.route.setCurrentIndex(0)
        self.search.clear()
        self._filter()

    def _list_routes(self) -> None:
        chosen, numbers = self.route.currentData(), sorted(set(self.model.routes.values()))
        self.route.clear()
        self.route.addItem("All routes", None)
        for number in (*numbers, NO_ROUTE):
            self.route.addItem(f"Route {number}" if number else "On no route", number)
        self.route.setCurrentIndex(max(self.route.findData(chosen), 0) if numbers else 0)
        self.route.setVisible(bool(numbers))
        self._filter()
        self._sorter.apply()

    def _filter(self) -> None:
        """A row stays if it has every word, in any of its cells."""
        model, words, route = self.model, self.search.text().casefold().split(), self.route.currentData()
        for row, stop in enumerate(model.rows):
            text = "\n".join(model.text(row, index) for index in range(model.columnCount())).casefold() if words else ""
            is_wanted = route in (None, model.routes.get(stop.id, NO_ROUTE)) and all(word in text for word in words)
            self.table.setRowHidden(row, not is_wanted)

    def _arrange_columns(self) -> None:
        fields, header = [kind.field for kind in self.model.columns], self.table.horizontalHeader()
        late = AFTER_THE_SERVICE if self.model.document.instance.coordinates == "geographic" else ("address",)

        def rank(index: int) -> float:
            field = fields[index]
            return (
                FIRST.index(field) - len(FIRST)
                if field in FIRST
                else fields.index("service") + 0.5
                if field in late
                else index
            )

        for position, index in enumerate(sorted(range(len(fields)), key=rank)):
            header.moveSection(header.visualIndex(index), position)
