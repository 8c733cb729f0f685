"""Turning the online map on, which is the user's choice: the server learns where the customers are."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from tdgvrp_desktop.look.widgets import column, having, label
from tdgvrp_desktop.map.tile_store import delete_old_tiles
from tdgvrp_desktop.map.tiles import DEFAULT_CREDIT, DEFAULT_URL, Tiles, is_tile_url
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.state.preferences import Preferences

WARNING = (
    "The pictures under the map come from this server, so it can tell which area you look at, and so roughly where "
    "your customers are. Nothing else is sent, but for any e-mail address that you give. "
    "They show only under stops with latitude and longitude."
)
Button = QDialogButtonBox.StandardButton


class TileDialog(QDialog):
    def __init__(self, parent: QWidget, url: str, credit: str, contact: str) -> None:
        super().__init__(parent)
        having(self, windowTitle="Online map", minimumWidth=520).setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.url, self.credit, form = QLineEdit(url), QLineEdit(credit), QFormLayout()
        form.addRow(label("Address, with {z}, {x} and {y}"), self.url)
        form.addRow(label("Credit on the map"), self.credit)
        self.contact = QLineEdit(contact, placeholderText="OpenStreetMap asks for one")
        form.addRow(label("Your e-mail address"), self.contact)
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.turn_on = buttons.button(Button.Ok)
        self.turn_on.setText("Turn on")
        self.url.textChanged.connect(lambda text: self.turn_on.setEnabled(is_tile_url(text.strip())))
        self.setLayout(column(label(WARNING, wrap=True), form, buttons, margins=(16, 14), spacing=12))


class OnlineMap(QObject):
    changed = Signal()

    def __init__(self, canvas: MapView, preferences: Preferences, notices: Notices, cache: Path) -> None:
        super().__init__(canvas)
        self._canvas, self._preferences, self._notices, self._cache = canvas, preferences, notices, cache
        self._warned = False
        delete_old_tiles(cache)
        self._apply()

    @property
    def on(self) -> bool:
        return self._preferences.text("tiles") == "on"

    def toggle(self) -> None:
        if self.on:
            self._preferences.set("tiles", "off")
            self._apply()
            return
        dialog = TileDialog(self._canvas.window(), *self._source())

        def accept() -> None:
            for key, line in (("tile url", dialog.url), ("tile credit", dialog.credit), ("contact", dialog.contact)):
                self._preferences.set(key, line.text().strip())
            self._preferences.set("tiles", "on")

        dialog.accepted.connect(accept)
        dialog.finished.connect(self._apply)
        dialog.open()

    def _source(self) -> tuple[str, str, str]:
        text = self._preferences.text
        return text("tile url") or DEFAULT_URL, text("tile credit") or DEFAULT_CREDIT, text("contact")

    def _apply(self) -> None:
        if self._canvas.tiles is not None:
            self._canvas.tiles.close()
        tiles = Tiles(*self._source(), self._cache, self) if self.on else None
        if tiles is not None:
            tiles.failed.connect(self._on_failure)
        self._canvas.set_tiles(tiles)
        self._notices.dismiss("tiles")
        self._warned = False
        self.changed.emit()

    def _on_failure(self, cause: str) -> None:
        if not self._warned:
            self._warned = True
            self._notices.post("tiles", f"The online map could not be loaded: {cause}.")
