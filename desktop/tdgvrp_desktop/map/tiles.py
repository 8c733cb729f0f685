"""Online map tiles, within OpenStreetMap's tile policy: named app, a week's cache, and only what is in view."""

import hashlib
import math
import time
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QObject, QPointF, QRectF, QUrl, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtNetwork import QNetworkAccessManager, QNetworkReply, QNetworkRequest

from tdgvrp_desktop.map.projection import EQUATOR_RADIUS_KM, Viewport

DEFAULT_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
DEFAULT_CREDIT = "\N{COPYRIGHT SIGN} OpenStreetMap contributors"
WORLD = 2 * math.pi * EQUATOR_RADIUS_KM
FRESH_SECONDS = 7 * 86400
DEEPEST, TILE_PIXELS, AT_ONCE, IN_MEMORY = 19, 256, 2, 200
Tile = tuple[int, int, int]  # zoom, x, y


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

    def __init__(self, url: str, credit: str, cache: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._url, self.credit = url, credit
        self._folder = cache / hashlib.sha256(url.encode()).hexdigest()[:16]
        self._network = QNetworkAccessManager(self)
        self._images: dict[Tile, QImage] = {}
        self._wanted: list[Tile] = []
        self._asked: set[Tile] = set()  # in flight, or failed: a server that refuses is not asked again
        self._in_flight = 0

    def draw(self, painter: QPainter, view: Viewport) -> None:
        self._wanted = []
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile in tiles_in(view):
            if (image := self._image(tile)) is None:
                self._wanted.append(tile)
                continue
            size = WORLD / 2 ** tile[0]
            left = (tile[1] * size - WORLD / 2 - view.x) * view.scale + view.width / 2
            top = (view.y - WORLD / 2 + tile[2] * size) * view.scale + view.height / 2
            box = QRectF(QPointF(left, top), QPointF(left + size * view.scale, top + size * view.scale))
            painter.drawImage(box.toAlignedRect(), image)
        self._fetch()

    def close(self) -> None:
        self._wanted = []
        self.blockSignals(True)
        self.deleteLater()

    def _file(self, tile: Tile) -> Path:
        return self._folder / "{}-{}-{}".format(*tile)

    def _image(self, tile: Tile) -> QImage | None:
        if tile not in self._images:
            with suppress(OSError):
                if time.time() - self._file(tile).stat().st_mtime < FRESH_SECONDS:
                    self._keep(tile, self._file(tile).read_bytes())
        return self._images.get(tile)

    def _keep(self, tile: Tile, content: bytes) -> bool:
        image = QImage.fromData(content)
        if not image.isNull():
            self._images = dict(list(self._images.items())[-IN_MEMORY:]) | {tile: image}
        return not image.isNull()

    def _fetch(self) -> None:
        while self._wanted and self._in_flight < AT_ONCE:
            if (tile := self._wanted.pop()) in self._asked or tile in self._images:
                continue
            url = self._url
            for name, number in zip("zxy", tile, strict=True):
                url = url.replace(f"{{{name}}}", str(number))
            request = QNetworkRequest(QUrl(url))
            request.setRawHeader(b"User-Agent", f"tdgvrp-desktop/{version('tdgvrp')} (route planner)".encode())
            request.setTransferTimeout(20_000)
            reply = self._network.get(request)
            reply.finished.connect(partial(self._on_reply, tile, reply))
            self._asked.add(tile)
            self._in_flight += 1

    def _on_reply(self, tile: Tile, reply: QNetworkReply) -> None:
        self._in_flight -= 1
        fine = reply.error() == QNetworkReply.NetworkError.NoError
        if fine and self._keep(tile, content := bytes(reply.readAll().data())):
            self._asked.discard(tile)
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                self._file(tile).write_bytes(content)
            self.arrived.emit()
        else:
            self.failed.emit("the server sent something that is not a picture" if fine else reply.errorString())
        reply.deleteLater()
        self._fetch()
