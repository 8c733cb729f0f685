"""The names of towns and streets on the map, as many as fit."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTransform

from tdgvrp_desktop.look.theme import Theme, faded
from tdgvrp_desktop.map.projection import Floats, Viewport

TOWN_SCALES = (0.0, 3.0, 14.0, 70.0)  # by rank: the pixels for each km from which a name is shown
STREET_SCALE = 200.0
MOST_TRIED = 150
BREATHING_PIXELS = 10


class Lettering:
    """Writes each name only where it covers no earlier one."""

    def __init__(self, painter: QPainter, view: Viewport, theme: Theme) -> None:
        self._painter, self._view, self._theme = painter, view, theme
        self._taken: list[QRectF] = []
        self.written: list[str] = []

    def towns(self, names: Sequence[str], points: Floats, ranks: np.ndarray) -> None:
        pixels = self._view.to_screen(points)
        shown = np.flatnonzero(self._view.shows(pixels) & (np.take(TOWN_SCALES, ranks) <= self._view.scale))
        for town in shown[np.argsort(ranks[shown], kind="stable")][:MOST_TRIED]:
            is_large = bool(ranks[town] < 2)
            self._write(names[town], QPointF(*pixels[town]), 0.0, 13 if is_large else 11, is_large)

    def streets(self, names: np.ndarray, segments: Floats) -> None:
        """Each along its longest segment in view."""
        ends = self._view.to_screen(segments.reshape(-1, 2)).reshape(-1, 2, 2)
        middles, steps = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
        shown, longest = np.flatnonzero(self._view.shows(middles, -20)), dict[str, int]()
        for segment in shown[np.argsort(-np.hypot(*steps[shown].T))].tolist():
            longest.setdefault(names[segment], segment)
        longest.pop("", None)
        for name, segment in list(longest.items())[:MOST_TRIED]:
            upright = (math.degrees(math.atan2(steps[segment, 1], steps[segment, 0])) + 90) % 180 - 90
            self._write(name, QPointF(*middles[segment]), upright, 10, False)

    def _write(self, text: str, middle: QPointF, degrees: float, size: int, bold: bool) -> None:
        font, painter = QFont(), self._painter
        font.setPixelSize(size)
        font.setBold(bold)
        metrics = QFontMetricsF(font)
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, 190)
        width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
        box, turned = QRectF(-width / 2, -height / 2, width, height), QTransform().translate(middle.x(), middle.y())
        turned.rotate(degrees)
        if any(turned.mapRect(box).intersects(other) for other in self._taken):
            return
        room = BREATHING_PIXELS
        self._taken.append(turned.mapRect(box).adjusted(-room, -room, room, room))
        self.written.append(text)
        painter.save()
        painter.setTransform(turned, combine=True)
        painter.setFont(font)
        painter.fillRect(box.adjusted(0, 2, 0, -1), faded(self._theme.land, 0.55))
        painter.setPen(QColor(self._theme.muted))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        painter.restore()
