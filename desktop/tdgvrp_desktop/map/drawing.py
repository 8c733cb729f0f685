"""Painting a scene. The screen, the exported pictures and the report all use this."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from tdgvrp_desktop.look.theme import Theme, faded, ink_on
from tdgvrp_desktop.map.labels import PIN, Labels
from tdgvrp_desktop.map.projection import Floats, Viewport
from tdgvrp_desktop.map.scene import Colouring, Scene
from tdgvrp_desktop.map.shades import SHADES, shade

MOST_WIDE_LEGS = 150  # with more, routes in the background are one pixel wide, which is many times quicker
BEND_PIXELS = 0.8  # a smaller one is not drawn
ARROW_PIXELS = 34  # a shorter leg gets no arrow


@dataclass(frozen=True)
class Style:
    theme: Theme
    colouring: Colouring = "route"
    hidden: frozenset[int] = frozenset()
    route: int | None = None  # stands out from the others
    period: int | None = None  # of the ground's speeds, by which its roads are coloured


def value_range(scene: Scene, colouring: Colouring) -> tuple[float, float] | None:
    values = (
        []
        if colouring in ("route", "roads")
        else [v for track in scene.flat if (v := track.value(colouring)) is not None]
    )
    return (min(values), max(values)) if values else None


def marker_radius(scene: Scene, view: Viewport) -> float:
    crowd = max(int(view.shows(view.to_screen(scene.positions)).sum()), 1)
    return float(np.clip(0.14 * np.sqrt(view.width * view.height / crowd), 2.2, 5.0))


def draw_scene(painter: QPainter, scene: Scene, view: Viewport, style: Style) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    radius = marker_radius(scene, view)
    if style.period is None or style.route is not None:  # their colours would hide those of the roads
        _draw_routes(painter, scene, view, style, max(radius * 0.46, 1.0))
    pixels = view.to_screen(scene.positions)
    seen = [] if scene.is_unplaced else np.flatnonzero(view.shows(pixels, 12)).tolist()
    _draw_places(painter, scene, pixels, seen, style, radius)
    Labels(painter, scene, view, pixels, seen, radius).draw(style.theme, style.hidden, style.route, style.colouring)


def draw_selection(painter: QPainter, scene: Scene, view: Viewport, theme: Theme, selected: list[int]) -> None:
    """A ring around each of these places."""
    for x, y in view.to_screen(scene.positions[selected]).tolist():
        draw_ring(painter, QPointF(x, y), theme)


def draw_ring(painter: QPainter, centre: QPointF, theme: Theme, radius: float = PIN + 3) -> None:
    painter.setPen(QPen(QColor(theme.text), 2))
    painter.setBrush(faded(theme.accent, 0.25))
    painter.drawEllipse(centre, radius, radius)


def draw_vehicles(painter: QPainter, scene: Scene, view: Viewport, style: Style, time: float) -> None:
    for route in range(len(scene.routes)):
        if route not in style.hidden and (position := scene.vehicle(route, time)) is not None:
            x, y = view.to_screen(np.array([position]))[0]
            box, colour = QRectF(x - 11, y - 25, 22, 18), style.theme.route_colour(scene.numbers[route])
            painter.setPen(QPen(QColor(style.theme.text), 1.5))
            painter.setBrush(colour)
            painter.drawPolygon([QPointF(x, y), QPointF(x - 5, y - 9), QPointF(x + 5, y - 9)])
            painter.drawRoundedRect(box, 5, 5)
            painter.setPen(ink_on(colour))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(scene.numbers[route]))


def _draw_ways(painter: QPainter, pixels: Floats, view: Viewport) -> None:
    """Segments that follow roads, joined up, so that corners are closed and dashes run on round them."""
    ends = pixels.reshape(-1, 2, 2)
    ends = ends[((ends.max(axis=1) >= -8) & (ends.min(axis=1) <= (view.width + 8, view.height + 8))).all(axis=1)]
    if len(ends):
        joined = np.append((ends[:-1, 1] == ends[1:, 0]).all(axis=1), False)
        kept = np.column_stack([np.full(len(ends), True), ~joined]).ravel()
        onward = np.tile([True, False], len(ends))[kept]
        pen = painter.pen()
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.strokePath(pg.arrayToQPath(*ends.reshape(-1, 2)[kept].T, connect=onward), pen)


def _draw_segments(painter: QPainter, pixels: Floats, view: Viewport) -> None:
    """Rows of (x, y, x, y), cut to the view: Qt is slow to dash a line that runs far outside it."""
    start, step = pixels[:, :2], pixels[:, 2:] - pixels[:, :2]
    safe = np.where(step == 0, 1e-12, step)
    edges = np.stack([(-8 - start) / safe, ((view.width + 8, view.height + 8) - start) / safe])
    enters, leaves = edges.min(axis=0).max(axis=1).clip(0), edges.max(axis=0).min(axis=1).clip(None, 1)
    cut = np.hstack([start + enters[:, None] * step, start + leaves[:, None] * step])[enters < leaves]
    if len(cut):
        painter.drawLines([QLineF(*line) for line in cut.tolist()])


def _draw_routes(painter: QPainter, scene: Scene, view: Viewport, style: Style, width: float) -> None:
    if style.period is not None:
        style = replace(style, hidden=frozenset(range(len(scene.routes))) - {style.route})
    groups, pens = _grouped_by_pen(scene, style, width)
    segments, tracks = scene.simplified(2.0 ** math.floor(math.log2(BEND_PIXELS / view.scale)))
    segments = view.to_screen(segments.reshape(-1, 2)).reshape(-1, 4)
    middles, ahead = view.to_screen(scene.arrows[:, :2]), scene.arrows[:, 2:4] * (1, -1) * (2.2 + width * 1.25)
    across = ahead[:, ::-1] * (0.85, -0.85)
    corners = np.stack([middles + ahead * 1.2, middles - ahead + across, middles - ahead - across], axis=1)
    pointed = (scene.arrows[:, 4] * view.scale > ARROW_PIXELS) & view.shows(middles)
    for group, pen in pens.items():
        painter.setPen(pen)
        members = groups[tracks] == group
        if len(scene.segments) > len(scene.flat):
            _draw_ways(painter, segments[members], view)
        else:
            _draw_segments(painter, segments[members], view)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        for triangle in corners[pointed & (groups == group)].tolist():
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in triangle]))


def _grouped_by_pen(scene: Scene, style: Style, width: float) -> tuple[np.ndarray, dict[int, QPen]]:
    """Each track's group, and the groups' pens in drawing order. A hidden track's group has none."""
    limits, routes = value_range(scene, style.colouring), scene.track_routes
    kinds = routes
    if limits is not None:
        low, spread = limits[0], limits[1] - limits[0]
        values = np.array([track.value(style.colouring) or low for track in scene.flat])
        shares = (values - low) / spread if spread > 1e-6 * low else np.full(len(values), 0.5)
        kinds = np.round(shares * (SHADES - 1)).astype(np.int64)
    front = np.full(len(routes), True) if style.route is None else routes == style.route
    groups = np.where(np.isin(routes, list(style.hidden)), -1, 2 * kinds + front)
    pens = {}
    for group in sorted(set(groups.tolist()) - {-1}, key=lambda group: (group % 2, group)):
        kind, in_front = divmod(group, 2)
        thickness = width + 1.0 if in_front and style.route is not None else width
        if not in_front and len(routes) > MOST_WIDE_LEGS:
            thickness = 1.0
        pen = pens[group] = (
            style.theme.route_pen(scene.numbers[kind], thickness) if limits is None else QPen(shade(kind), thickness)
        )
        pen.setColor(faded(pen.color(), (1.0 if in_front else 0.28) * (0.4 if scene.stale else 1.0)))
    return groups, pens


def _draw_places(painter: QPainter, scene: Scene, pixels: Floats, seen: list[int], style: Style, radius: float) -> None:
    theme, depots, points = style.theme, len(scene.instance.depots), pixels.tolist()
    by_route: dict[int | None, list[int]] = {}
    for index in seen:
        if index >= depots:
            by_route.setdefault(scene.visits.get(scene.places[index].id, (None,))[0], []).append(index)
    painter.setPen(QPen(QColor(theme.land), 1) if radius > 3 else Qt.PenStyle.NoPen)
    for route, members in by_route.items():
        plain = route is None or style.colouring != "route"
        colour = QColor(theme.muted) if plain else theme.route_colour(scene.numbers[route or 0])
        painter.setBrush(faded(colour, 0.3 if route in style.hidden else 1.0 if style.route in (None, route) else 0.5))
        for index in members:
            painter.drawEllipse(QPointF(*points[index]), radius, radius)
    painter.setPen(QPen(QColor(theme.text), 1.3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for x, y in (points[index] for index in seen if index >= depots and scene.places[index].id in scene.held):
        painter.drawRect(QRectF(x - radius - 1, y - radius - 1, 2 * radius + 2, 2 * radius + 2))
    painter.setPen(QPen(QColor(theme.bad), 2.5))
    painter.setBrush(faded(theme.bad, 0.3))
    for index in (scene.index[stop] for stop in {*scene.blamed, *scene.unserved} if stop in scene.index):
        painter.drawEllipse(QPointF(*points[index]), 9, 9)
    painter.setPen(QPen(QColor(theme.warning), 2, Qt.PenStyle.DotLine))
    painter.setBrush(faded(theme.warning, 0.2))
    for index in (index for index in seen if scene.places[index].doubt):
        painter.drawEllipse(QPointF(*points[index]), 12, 12)
    painter.setPen(QPen(QColor(theme.land), 1.5))
    painter.setBrush(QColor(theme.text))
    for x, y in (points[index] for index in seen if index < depots):
        house = ((0, -10), (9, -2), (9, 8), (-9, 8), (-9, -2))
        painter.drawPolygon(QPolygonF([QPointF(x + right, y + down) for right, down in house]))
