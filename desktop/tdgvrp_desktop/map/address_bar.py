"""Going through the addresses that are in doubt, one by one on the map."""

from PySide6.QtWidgets import QFrame, QPushButton

from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import label, row, tool_button
from tdgvrp_desktop.map.editor import MapEditor
from tdgvrp_desktop.state.addresses import Place, confirmed, with_places
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus

SPAN_KM = {"house": 0.8, "place": 0.8, "street": 1.5, "area": 6.0}  # of the map round a match


class AddressBar(QFrame):
    def __init__(self, document: Document, focus: Focus, canvas: MapEditor) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._document, self._focus, self._canvas = document, focus, canvas
        self._current: str | None = None  # the id of the place on show
        self.text, self.confirm, self.skip = label(wrap=True), QPushButton("That is right"), QPushButton("Next")
        layout = row(
            self.text,
            self.confirm,
            self.skip,
            tool_button("close", "Stop checking", self.end, bare=True),
            margins=(10, 4),
        )
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.confirm.clicked.connect(self._confirm)
        self.skip.clicked.connect(self.show_next)
        document.instance_changed.connect(self._on_edit)
        document.opening.connect(self.end)
        focus.selection_changed.connect(self._on_selection)
        self.hide()

    def show_next(self) -> None:
        places = self._document.instance.places
        after = next((index + 1 for index, place in enumerate(places) if place.id == self._current), 0)
        if (place := next((place for place in (*places[after:], *places[:after]) if place.doubt), None)) is None:
            self.end()
            return
        assert place.match is not None
        self._describe(place)
        self._focus.select_places({place.id})
        self._canvas.centre_on(place.id, SPAN_KM[place.match.level])

    def end(self) -> None:
        self._current, self._canvas.checking = None, False
        self.hide()

    def _doubtful(self) -> dict[str, Place]:
        return {place.id: place for place in self._document.instance.places if place.doubt}

    def _describe(self, place: Place) -> None:
        self._current, self._canvas.checking = place.id, True
        advice = "Drag it to where it is, or correct the address." if place.is_unfound else "Confirm it, or drag it."
        self.text.setText(f"{len(self._doubtful())} to check. {place.id}: {wording.doubt(place)} {advice}")
        self.confirm.setEnabled(not place.is_unfound)
        self.show()

    def _confirm(self) -> None:
        """With every other place at that address."""
        address = self._doubtful()[self._current or ""].address
        instance = with_places(
            self._document.instance, lambda p: confirmed(p) if p.doubt and p.address == address else p
        )
        self._document.edit_instance("confirmation of an address", instance)

    def _on_edit(self) -> None:
        if self._current in (doubtful := self._doubtful()):
            self._describe(doubtful[self._current])
        elif self._current is not None:
            self.show_next()

    def _on_selection(self) -> None:
        if self._current is not None and len(chosen := self._focus.places & self._doubtful().keys()) == 1:
            self._describe(self._doubtful()[next(iter(chosen))])
