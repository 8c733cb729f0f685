"""The order of the visits on their pins, and as many names as there is room for."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from tdgvrp_desktop.look.theme import Theme, faded, ink_on
from tdgvrp_desktop.map.projection import Floats, Viewport
from tdgvrp_desktop.map.scene import Colouring, Scene

MOST_LABELS = 150
PIN, GAP, WIDEST_NAME = 8, 11, 190  # pixels: the radius of a pin, and from its middle to its name
# Where a pin may stand if its own spot is taken, the nearest first.
ASIDE = [
    (reach * math.cos(turn * math.tau / turns), -reach * math.sin(turn * math.tau / turns))
    for reach, turns in ((2.3 * PIN, 8), (4.4 * PIN, 14), (6.5 * PIN, 20), (8.6 * PIN, 26))
    for turn in range(turns)
]
CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


class Labels:
    """`seen` are the places in view, each drawn as a dot of this radius."""

    def __init__(
        self, painter: QPainter, scene: Scene, view: Viewport, pixels: Floats, seen: list[int], radius: float
    ) -> None:
        self._painter, self._scene, self._view, self._pixels, self._seen = painter, scene, view, pixels, seen
        self._dots = np.hstack([pixels[seen] - radius, pixels[seen] + radius])
        self._depots = [index for index in seen if index < len(scene.instance.depots)]
        self._taken = np.hstack([pixels[self._depots] - PIN, pixels[self._depots] + PIN])
        self.pins: dict[int, tuple[float, float]] = {}  # by place
        self.names: list[str] = []

    def draw(self, theme: Theme, hidden: frozenset[int], chosen: int | None, colouring: Colouring) -> None:
        """A route that is on show alone has a number for every stop, if need be beside it."""
        scene = self._scene
        visits = {index: scene.visits.get(scene.places[index].id) for index in self._seen if index not in self._depots}
        is_alone = chosen is not None or len(scene.routes) - len(hidden) == 1
        stops = [
            i for i, on in visits.items() if (on[0] not in hidden and chosen in (None, on[0]) if on else not is_alone)
        ]
        stops = stops if len(stops) <= MOST_LABELS else []
        planned = [(index, on) for index in stops if (on := visits[index])]
        for offsets in ([(0.0, 0.0)], ASIDE) if is_alone else ([(0.0, 0.0)],):
            for index, _ in planned:
                self._find_room(index, offsets)
        for index, (route, position) in planned:
            colour = theme.route_colour(scene.numbers[route]) if colouring == "route" else QColor(theme.muted)
            if index in self.pins:
                self._draw_pin(index, position + 1, colour, theme)
        self._taken = np.vstack([self._taken, self._dots])
        for index in (*self._depots, *stops):
            self._draw_name(index, theme)

    def _find_room(self, index: int, offsets: list[tuple[float, float]]) -> None:
        for x, y in (self._pixels[index] + offset for offset in offsets if index not in self.pins):
            if self._claim(x - PIN + 1, y - PIN + 1, x + PIN - 1, y + PIN - 1):
                self.pins[index] = x, y

    def _claim(self, *box: float) -> bool:
        is_inside = min(box[:2]) >= 0 and box[2] <= self._view.width and box[3] <= self._view.height
        if not is_inside or ((self._taken[:, :2] < box[2:]) & (self._taken[:, 2:] > box[:2])).all(axis=1).any():
            return False
        self._taken = np.vstack([self._taken, box])
        return True

    def _draw_pin(self, index: int, number: int, colour: QColor, theme: Theme) -> None:
        painter, centre, font = self._painter, QPointF(*self.pins[index]), self._painter.font()
        painter.save()
        if (leader := QLineF(QPointF(*self._pixels[index]), centre)).length() > PIN:
            painter.setPen(QPen(QColor(theme.muted), 1))
            painter.drawLine(leader)
        is_held = self._scene.places[index].id in self._scene.held
        painter.setPen(QPen(QColor(theme.text), 2) if is_held else QPen(QColor(theme.land), 1))
        painter.setBrush(colour)
        painter.drawEllipse(centre, PIN, PIN)
        font.setPixelSize(10 if number < 100 else 7)
        font.setBold(number < 10)
        painter.setFont(font)
        painter.setPen(ink_on(colour))
        painter.drawText(QRectF(centre.x() - PIN, centre.y() - PIN, 2 * PIN, 2 * PIN), CENTRED, str(number))
        painter.restore()

    def _draw_name(self, index: int, theme: Theme) -> None:
        """Whole, or not at all."""
        painter, place = self._painter, self._scene.places[index]
        text, metrics = " ".join((place.name or place.id)[:100].split()), QFontMetricsF(painter.font())
        width, height = metrics.horizontalAdvance(text) + 4, metrics.height() - 2
        x, y = self.pins.get(index, self._pixels[index])
        spots = (GAP, -height / 2), (-GAP - width, -height / 2), (-width / 2, -GAP - height), (-width / 2, GAP)
        for left, top in ((x + right, y + down) for right, down in spots if width <= WIDEST_NAME):
            if self._claim(left, top, left + width, top + height):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(faded(theme.land, 0.7))
                painter.drawRoundedRect(box := QRectF(left, top, width, height), 3, 3)
                painter.setPen(QColor(theme.text))
                painter.drawText(box, CENTRED, text)
                self.names.append(text)
                return
