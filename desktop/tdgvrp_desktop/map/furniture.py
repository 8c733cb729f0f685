"""What lies on top of the map: the legend, the scale bar and captions."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from tdgvrp_desktop.look.theme import Theme, faded
from tdgvrp_desktop.map.drawing import Style, value_range
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.map.shades import ASSUMED_OPACITY, FAST_KMH, MEASURED_WIDTH, SHADES, SLOW_KMH, shade

LEGEND_WIDTH = 104
MARGIN = 8
LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextDontClip
RIGHT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight


def draw_furniture(
    painter: QPainter, scene: Scene, view: Viewport, style: Style, legend: bool, credit: str = ""
) -> dict[int, QRectF]:
    """Return the legend's row for each route that it lists."""
    if scene.is_unplaced:
        painter.setPen(QColor(style.theme.muted))
        whole, text = QRectF(0, 0, view.width, view.height), "The stops appear here once their addresses are found."
        painter.drawText(whole, Qt.AlignmentFlag.AlignCenter, text)
    elif scene.schematic:
        draw_caption(painter, "Schematic: laid out from the distances", MARGIN, view.height - 28, style.theme)
    else:
        _draw_scale_bar(painter, scene, view, style.theme)
    if credit := ", ".join(dict.fromkeys(filter(None, [*scene.credits, credit]))):
        left = view.width - QFontMetricsF(painter.font()).horizontalAdvance(credit) - 12 - MARGIN / 2
        draw_caption(painter, credit, left, view.height - 20 - MARGIN / 2, style.theme)
    if scene.stale and scene.routes:
        draw_caption(painter, "Out of date: these routes were planned before an edit", MARGIN, MARGIN, style.theme)
    if legend and style.period is not None:
        _draw_ramp(painter, view, style.theme, "Roads, km/h", SLOW_KMH, FAST_KMH)
        _draw_kinds_of_speed(painter, view, style.theme)
    elif legend and (limits := value_range(scene, style.colouring)):
        metric = scene.instance.units == "metric"
        title = "kg CO2e per km" if style.colouring == "emissions" else "Mean km/h" if metric else "Mean speed"
        _draw_ramp(painter, view, style.theme, title, *limits)
    elif legend and scene.routes:
        return _draw_route_list(painter, scene.numbers, view, style)
    return {}


def _card(painter: QPainter, box: QRectF, theme: Theme) -> None:
    painter.setPen(QColor(theme.border))
    painter.setBrush(faded(theme.base, 0.92))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(theme.text))


def draw_caption(painter: QPainter, text: str, left: float, top: float, theme: Theme) -> None:
    box = QRectF(left, top, QFontMetricsF(painter.font()).horizontalAdvance(text) + 12, 20)
    _card(painter, box, theme)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _draw_scale_bar(painter: QPainter, scene: Scene, view: Viewport, theme: Theme) -> None:
    per_pixel = scene.projection.ground_length(view.y) / view.scale
    power = 10.0 ** math.floor(math.log10(110 * per_pixel))
    length = next(power * n for n in (5, 2, 1) if power * n <= 110.001 * per_pixel)
    text = (
        f"{length:g}" if scene.instance.units == "none" else f"{length:g} km" if length >= 1 else f"{length * 1e3:g} m"
    )
    left, right, y = MARGIN + 4, MARGIN + 4 + length / per_pixel, view.height - MARGIN - 2
    painter.setPen(QPen(QColor(theme.muted), 1.5))
    painter.drawPolyline([QPointF(left, y - 5), QPointF(left, y), QPointF(right, y), QPointF(right, y - 5)])
    painter.drawText(QRectF(left + 5, y - 17, 100, 16), LEFT, text)


def _draw_ramp(painter: QPainter, view: Viewport, theme: Theme, title: str, low: float, high: float) -> None:
    box = QRectF(view.width - LEGEND_WIDTH - MARGIN, MARGIN, LEGEND_WIDTH, 56)
    _card(painter, box, theme)
    inner = box.adjusted(7, 3, -7, -3)
    painter.drawText(QRectF(inner.left(), inner.top(), inner.width(), 18), LEFT, title)
    for value, side in ((low, LEFT), (high, RIGHT)):
        painter.drawText(QRectF(inner.left(), inner.top() + 32, inner.width(), 18), side, f"{value:.3g}")
    step = inner.width() / SHADES
    for level in range(SHADES):
        painter.fillRect(QRectF(inner.left() + level * step, inner.top() + 21, step + 0.6, 9), shade(level))


def _draw_kinds_of_speed(painter: QPainter, view: Viewport, theme: Theme) -> None:
    left, top, colour = view.width - LEGEND_WIDTH - MARGIN, MARGIN + 60, shade(SHADES // 2)
    _card(painter, QRectF(left, top, LEGEND_WIDTH, 42), theme)
    pens = {"Measured": QPen(colour, MEASURED_WIDTH), "Assumed": QPen(faded(colour.name(), ASSUMED_OPACITY), 1)}
    for number, (text, pen) in enumerate(pens.items()):
        _draw_key(painter, QRectF(left, top + 4 + 17 * number, LEGEND_WIDTH, 17), pen, text, theme)


def _draw_key(painter: QPainter, box: QRectF, pen: QPen, text: str, theme: Theme) -> None:
    painter.setPen(pen)
    painter.drawLine(QLineF(box.left() + 8, box.center().y(), box.left() + 32, box.center().y()))
    painter.setPen(QColor(theme.text))
    painter.drawText(box.adjusted(38, 0, 0, 0), LEFT, text)


def _draw_route_list(painter: QPainter, numbers: tuple[int, ...], view: Viewport, style: Style) -> dict[int, QRectF]:
    routes = len(numbers)
    room = min(max(int((view.height - 60) / 17), 2), 16)
    listed = routes if routes <= room else room - 1
    left = view.width - LEGEND_WIDTH - MARGIN
    _card(painter, QRectF(left, MARGIN, LEGEND_WIDTH, 17 * min(routes, room) + 8), style.theme)
    rows = {route: QRectF(left, MARGIN + 4 + 17 * route, LEGEND_WIDTH, 17) for route in range(listed)}
    for route, box in rows.items():
        painter.setOpacity(0.3 if route in style.hidden else 1.0)
        _draw_key(painter, box, style.theme.route_pen(numbers[route], 3), f"Route {numbers[route]}", style.theme)
    painter.setOpacity(1.0)
    if listed < routes:
        painter.drawText(QRectF(left + 8, MARGIN + 4 + 17 * listed, 90, 17), LEFT, f"and {routes - listed} more")
    return rows
