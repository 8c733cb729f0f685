"""The addresses that are in doubt, the worst first. Each is shown on the map, with what else it may be."""

from collections.abc import Mapping

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QPushButton, QWidget

from tdgvrp_core import AddressMatch
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.widgets import column, form, having, label, row
from tdgvrp_desktop.map.editor import MapEditor
from tdgvrp_desktop.state.addresses import Place, confirmed, unfound, with_places, worst_first
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus

SPAN_KM = {"house": 0.8, "place": 0.8, "street": 1.5, "area": 6.0}  # of the map round a match
LEVELS = {"street": "only the street", "area": "only the town"}


class AddressList(QWidget):
    def __init__(self, document: Document, focus: Focus, canvas: MapEditor) -> None:
        super().__init__()
        self._document, self._focus, self._canvas = document, focus, canvas
        self.places: list[Place] = []
        self.current: Place | None = None
        self.table = TextTable("Addresses in doubt", TextModel(2))
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.text, self.address = label(wrap=True), having(QLineEdit(), accessibleName="Address")
        self.choices = having(QListWidget(), accessibleName="What it may be", wordWrap=True)
        self.choices.setFixedHeight(5 * self.fontMetrics().height() + 16)
        self.confirm, self.accept_rest = QPushButton("That is right"), QPushButton()
        self.accept_rest.setToolTip("Their spots are remembered, and drivers still navigate by the address")
        fields = form({"Address": self.address, "It may be": self.choices})
        chosen = column(self.text, fields, row(self.confirm, None, self.accept_rest), margins=(10, 8))
        layout = column(self.table, chosen, spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.table.selectionModel().selectionChanged.connect(self._on_row)
        self.choices.currentRowChanged.connect(self._on_choice)
        self.address.returnPressed.connect(self._correct)
        self.confirm.clicked.connect(self._confirm)
        self.accept_rest.clicked.connect(lambda: self._settle("acceptance of addresses", self._as_found()))
        document.instance_changed.connect(self._list)
        focus.selection_changed.connect(self._on_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._canvas.checking = True
        self._list()

    def hideEvent(self, event: QHideEvent) -> None:
        self._canvas.checking = False
        if not event.spontaneous():
            self._canvas.fit()

    def show_worst(self) -> None:
        self.table.selectRow(0)
        self._on_row()

    def _list(self) -> None:
        """An address that has been settled gives its row to the next."""
        if not self.isVisible():
            return
        before, position = self.current, next(iter(self.table.selected_rows()), 0)
        self.places, self.current = worst_first(self._document.instance), None
        self.table.rows.fill(["Address", "Doubt"], [[place.address, _doubt_in_short(place)] for place in self.places])
        same = (row for row, place in enumerate(self.places) if before and place.id == before.id)
        self.accept_rest.setText(f"Accept the rest ({len(self._as_found())})")
        self.accept_rest.setEnabled(bool(self._as_found()))
        if self.places:
            self.table.selectRow(next(same, min(position, len(self.places) - 1)))
            self._on_row()

    def _on_row(self) -> None:
        rows = [row for row in self.table.selected_rows() if row < len(self.places)]
        if not rows or self.places[rows[0]] is self.current:
            return
        place = self.current = self.places[rows[0]]
        advice = "Correct it here, or drag its pin." if place.is_unfound else "Confirm it, correct it, or drag its pin."
        self.text.setText(f"{wording.place(place)}: {wording.doubt(place)} {advice}")
        self.address.setText(place.address)
        self.confirm.setEnabled(not place.is_unfound)
        self.choices.clear()
        self.choices.addItems([match.found for match in self._matches()])
        self._focus.select_places({place.id})
        self._canvas.centre_on((place.x or 0.0, place.y or 0.0), SPAN_KM["area"])
        self.choices.setCurrentRow(0)

    def _matches(self) -> list[AddressMatch]:
        match = self.current.match if self.current and not self.current.is_unfound else None
        return [match, *match.alternatives] if match else []

    def _on_choice(self, row: int) -> None:
        if 0 <= row < len(matches := self._matches()):
            self._canvas.centre_on((matches[row].x, matches[row].y), SPAN_KM[matches[row].level], is_marked=row > 0)

    def _on_selection(self) -> None:
        if self.isVisible() and len(self._focus.places) == 1:
            for index, place in enumerate(self.places):
                if place.id in self._focus.places:
                    self.table.selectRow(index)

    def _as_found(self) -> dict[str, AddressMatch]:
        return {place.address: place.match for place in self.places if place.match and not place.is_unfound}

    def _confirm(self) -> None:
        if self.current and (matches := self._matches()):
            self._settle(
                "confirmation of an address", {self.current.address: matches[max(self.choices.currentRow(), 0)]}
            )

    def _settle(self, text: str, matches: Mapping[str, AddressMatch]) -> None:
        def settled(place: Place) -> Place:
            return confirmed(place, matches[place.address]) if place.doubt and place.address in matches else place

        self._document.edit_instance(text, with_places(self._document.instance, settled))

    def _correct(self) -> None:
        """With every other place at that address."""
        old, new = self.current.address if self.current else "", self.address.text().strip()

        def corrected(place: Place) -> Place:
            is_meant = place.doubt and place.address == old
            return unfound(place.replace(address=new), place.x or 0.0, place.y or 0.0) if is_meant else place

        if new and new != old:
            self._document.edit_instance("correction of an address", with_places(self._document.instance, corrected))


def _doubt_in_short(place: Place) -> str:
    assert place.match is not None
    level = LEVELS.get(place.match.level)
    return "not found" if place.is_unfound else ", ".join(filter(None, (f"{place.match.confidence:.0%}", level)))
