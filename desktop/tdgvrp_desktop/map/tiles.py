"""Online map tiles, within OpenStreetMap's tile policy: a named app, a cache, and only what is in view."""

import hashlib
import math
import time
from email.utils import formatdate
from functools import partial
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QObject, QPointF, QRectF, QUrl, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtNetwork import QNetworkAccessManager, QNetworkReply, QNetworkRequest

from tdgvrp_desktop.map.projection import EQUATOR_RADIUS_KM, Viewport
from tdgvrp_desktop.map.tile_store import Stored, Tile, TileStore

DEFAULT_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
DEFAULT_CREDIT = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"
WORLD = 2 * math.pi * EQUATOR_RADIUS_KM
PAUSE_SECONDS = 600  # after the server has refused, or said that it is busy
DEEPEST, TILE_PIXELS, AT_ONCE, IN_MEMORY = 19, 256, 2, 200


def is_tile_url(url: str) -> bool:
    return url.startswith(("http://", "https://")) and all(part in url for part in ("{z}", "{x}", "{y}"))


def tiles_in(view: Viewport) -> list[Tile]:
    zoom = min(max(round(math.log2(view.scale * WORLD / TILE_PIXELS)), 0), DEEPEST)
    (west, north), (east, south), count = view.to_world(0, 0), view.to_world(view.width, view.height), 2**zoom

    def span(low: float, high: float) -> range:
        return range(
            max(math.floor((low / WORLD + 0.5) * count), 0), min(math.ceil((high / WORLD + 0.5) * count), count)
        )

    return [(zoom, x, y) for x in span(west, east) for y in span(-north, -south)]


class Tiles(QObject):
    """It is made only once the user has turned tiles on."""

    arrived = Signal()
    failed = Signal(str)

    def __init__(self, url: str, credit: str, contact: str, cache: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._url, self.credit = url, credit
        self._store = TileStore(cache / hashlib.sha256(url.encode()).hexdigest()[:16])
        self._agent = f"tdgvrp-desktop/{version('tdgvrp')} ({' '.join(contact.split()) or 'route planner'})"
        self._paused_until = 0.0
        self._network = QNetworkAccessManager(self)
        self._images: dict[Tile, tuple[QImage, Stored]] = {}
        self._wanted: list[Tile] = []
        self._asked: set[Tile] = set()  # in flight, or failed: those are not asked for again
        self._in_flight = 0

    def draw(self, painter: QPainter, view: Viewport) -> None:
        self._wanted = []
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile in tiles_in(view):
            known = self._known(tile)
            if known is None or not known[1].is_fresh:
                self._wanted.append(tile)
            if known is None:
                continue
            size = WORLD / 2 ** tile[0]
            left = (tile[1] * size - WORLD / 2 - view.x) * view.scale + view.width / 2
            top = (view.y - WORLD / 2 + tile[2] * size) * view.scale + view.height / 2
            box = QRectF(QPointF(left, top), QPointF(left + size * view.scale, top + size * view.scale))
            painter.drawImage(box.toAlignedRect(), known[0])
        self._fetch()

    def close(self) -> None:
        self._wanted = []
        self.blockSignals(True)
        self.deleteLater()

    def _known(self, tile: Tile) -> tuple[QImage, Stored] | None:
        if tile not in self._images and (stored := self._store.get(tile)):
            self._keep(tile, stored)
        return self._images.get(tile)

    def _keep(self, tile: Tile, stored: Stored) -> bool:
        image = QImage.fromData(stored.content)
        if not image.isNull():
            self._images = dict(list(self._images.items())[-IN_MEMORY:]) | {tile: (image, stored)}
        return not image.isNull()

    def _fetch(self) -> None:
        while self._wanted and self._in_flight < AT_ONCE and time.monotonic() >= self._paused_until:
            known = self._known(tile := self._wanted.pop())
            if tile not in self._asked and not (known and known[1].is_fresh):
                reply = self._network.get(self._request(tile, known[1] if known else None))
                reply.finished.connect(partial(self._on_reply, tile, reply))
                self._asked.add(tile)
                self._in_flight += 1

    def _request(self, tile: Tile, old: Stored | None) -> QNetworkRequest:
        """An old tile is sent again only if it has changed."""
        url = self._url
        for name, number in zip("zxy", tile, strict=True):
            url = url.replace(f"{{{name}}}", str(number))
        request = QNetworkRequest(QUrl(url))
        request.setRawHeader(b"User-Agent", self._agent.encode("ascii", "replace"))
        request.setTransferTimeout(20_000)
        if old and old.etag:
            request.setRawHeader(b"If-None-Match", old.etag)
        elif old:
            request.setRawHeader(b"If-Modified-Since", formatdate(old.checked, usegmt=True).encode())
        return request

    def _on_reply(self, tile: Tile, reply: QNetworkReply) -> None:
        self._in_flight -= 1
        status, known = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute), self._known(tile)
        fine = reply.error() == QNetworkReply.NetworkError.NoError
        new = Stored(bytes(reply.readAll().data()), bytes(reply.rawHeader("ETag").data()), time.time())
        if status == HTTPStatus.NOT_MODIFIED and known:
            self._keep(tile, known[1]._replace(checked=time.time()))
            self._store.renew(tile)
            self._asked.discard(tile)
        elif fine and self._keep(tile, new):
            self._store.put(tile, new.content, new.etag)
            self._asked.discard(tile)
            self.arrived.emit()
        else:
            if status != HTTPStatus.NOT_FOUND:
                self._paused_until = time.monotonic() + PAUSE_SECONDS
            self.failed.emit("the server sent something that is not a picture" if fine else reply.errorString())
        reply.deleteLater()
        self._fetch()
