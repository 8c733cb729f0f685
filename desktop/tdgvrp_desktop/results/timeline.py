"""A Gantt chart of the routes, over the day's rush hours."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QEvent, QLineF, QPointF, QRect, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from tdgvrp_core import PlannedRoute, Run
from tdgvrp_desktop.look import plots, wording
from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.theme import faded, ink_on, look
from tdgvrp_desktop.look.widgets import having, tooltip
from tdgvrp_desktop.map.view import map_font
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.driven import arrivals, too_late
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.marks import Marks
from tdgvrp_desktop.state.plans import Locks, Target

AXIS, KEY, ROW, LEFT, RIGHT = 18, 18, 20, 132, 24  # pixels
USUAL_HEIGHT = AXIS + 6 * ROW + KEY + 6  # for six routes
SLOW = 0.05  # a period this much slower than the day's fastest is shaded
CENTRE = Qt.AlignmentFlag.AlignCenter


class Span(NamedTuple):
    activity: str
    start: float
    end: float
    place: str


def spans(route: PlannedRoute) -> Iterator[Span]:
    for leg, leaves in zip(route.legs, [*route.departures[1:], route.legs[-1].done], strict=True):
        yield Span("Drive", leg.departure, leg.arrival, leg.to)
        busy = []
        if leg.reload or leg.to in route.stops:
            busy.append(Span("Reload" if leg.reload else "Service", leg.start, leg.end, leg.to))
        busy += [Span("Break", start, end, leg.to) for start, end in leg.breaks]
        busy.sort(key=lambda span: (span.start, span.end))
        idle = zip([leg.arrival, *(span.end for span in busy)], [*(span.start for span in busy), leaves], strict=True)
        yield from (Span("Wait", start, end, leg.to) for start, end in idle if end > start + 1e-9)
        yield from busy


class Timeline(QAbstractScrollArea):
    def __init__(self, document: Document, focus: Focus, carrier: Carrier, marks: Marks) -> None:
        super().__init__()
        having(self, accessibleName="Timeline", frameShape=QAbstractScrollArea.Shape.NoFrame)
        self._document, self._focus, self._carrier, self._marks = document, focus, carrier, marks
        self._spans: list[list[Span]] = []
        self._day = 0.0, 1.0
        self._real: dict[str, float] = {}  # arrivals, by stop
        self._late: set[str] = set()
        document.driven_changed.connect(self._load)
        document.plan_changed.connect(self._load)
        carrier.accept_on(self.viewport(), self._target_at)
        focus.selection_changed.connect(self._reveal)
        for signal in (
            focus.hidden_changed,
            focus.time_changed,
            look.changed,
            document.settings_changed,
            marks.changed,
        ):
            signal.connect(self.viewport().update)

    def box_of(self, route: int, span: Span) -> QRectF:
        left, right = self._x(span.start), self._x(span.end)
        return QRectF(left, self._top(route) + 2, max(right - left, 2.0), ROW - 6)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_scrolling()

    def paintEvent(self, event: QPaintEvent) -> None:
        run, theme, area = self._document.shown, look.theme, QRectF(self.viewport().rect())
        with QPainter(self.viewport()) as painter:
            painter.fillRect(area, QColor(theme.base))
            painter.setPen(QColor(theme.muted))
            if run is None or not self._spans:
                painter.drawText(area, CENTRE, "Each vehicle's day appears here once there is a plan.")
                return
            painter.setFont(map_font())
            chart = area.adjusted(0, AXIS, 0, -KEY)
            self._paint_day(painter, run, chart)
            self._paint_key(painter, chart.bottom())
            painter.setClipRect(chart)
            for route in range(len(self._spans)):
                if -ROW < self._top(route) < area.height():
                    self._paint_route(painter, run, route)
                    self._paint_real_times(painter, run, route)
                    self._paint_marks(painter, route, run.result.numbers[route])
            painter.setOpacity(1.0)
            if (now := run.result.settings.now) is not None:
                self._paint_now(painter, chart, now)
            if self._focus.time is not None:
                painter.setPen(QPen(QColor(theme.text), 1.5))
                painter.drawLine(QLineF(x := self._x(self._focus.time), 0, x, area.height()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        route, span = self._at(event.position())
        if event.position().y() < AXIS:
            self.mouseMoveEvent(event)
        elif span is not None and span.activity != "Drive":
            self._focus.select_places({span.place})
            if event.button() == Qt.MouseButton.LeftButton:
                self._carrier.press({span.place}, event.position())
        else:
            self._focus.select_route(route)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._carrier.release(self.viewport(), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._carrier.cancel()
        super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._carrier.commands.popup(event.globalPos())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._carrier.move(self.viewport(), event.position()) and event.position().y() < AXIS and self._spans:
            share = (event.position().x() - LEFT) / max(self.viewport().width() - LEFT - RIGHT, 1)
            self._focus.set_time(self._day[0] + min(max(share, 0), 1) * (self._day[1] - self._day[0]))

    def viewportEvent(self, event: QEvent) -> bool:
        run = self._document.shown
        if not (run and isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().viewportEvent(event)
        (route, span), lines, clock = self._at(QPointF(event.pos())), [], run.instance.format_time
        if span is not None:
            place = wording.place(next(place for place in run.instance.places if place.id == span.place))
            lines = [f"{span.activity} {'to' if span.activity == 'Drive' else 'at'} {place}"]
            lines.append(f"{clock(span.start)} to {clock(span.end)}")
            lines += [f"It really arrived at {clock(self._real[span.place])}"] if span.place in self._real else []
        elif route is not None:
            lines = [wording.route_name(run, route), wording.late_start(run, run.result.routes[route])]
        QToolTip.showText(event.globalPos(), tooltip(*lines), self)
        return True

    def _x(self, time: float) -> float:
        start, end = self._day
        return LEFT + (min(max(time, start), end) - start) / (end - start) * (self.viewport().width() - LEFT - RIGHT)

    def _top(self, route: int) -> int:
        return AXIS + 2 + ROW * route - self.verticalScrollBar().value()

    def _at(self, point: QPointF) -> tuple[int | None, Span | None]:
        route = int((point.y() - self._top(0)) // ROW)
        if not (0 <= route < len(self._spans) and AXIS <= point.y() < self.viewport().height() - KEY):
            return None, None
        hits = [span for span in self._spans[route] if self.box_of(route, span).contains(point)]
        return route, max(hits, key=lambda span: span.activity == "Service", default=None)

    def _target_at(self, point: QPointF) -> Target | None:
        """At that time of a route's day, or on its name for anywhere in it."""
        run, (route, _) = self._document.shown, self._at(point)
        if run is None or route is None:
            return None
        planned = run.result.routes[route]
        before = sum(self._x((leg.start + leg.end) / 2) < point.x() for leg in planned.legs[: len(planned.calls)])
        return Target(run.result.numbers[route], before if point.x() >= LEFT else None)

    def _load(self) -> None:
        run = self._document.shown
        self._spans = [list(spans(route)) for route in run.result.routes] if run else []
        self._real = arrivals(self._document.driven)
        self._late = too_late(run.instance, self._real) if run and self._real else set()
        if run and self._spans:
            times = [*(span.start for spans in self._spans for span in spans), *self._real.values()]
            times += [route.legs[-1].done for route in run.result.routes]
            opens, closes = plots.day_span(run.instance, max(times))
            margin = 0.05 * (closes - opens)
            self._day = max(min(times) - margin, min(opens, *times)), min(max(times) + margin, closes)
        self._set_scrolling()
        self.viewport().update()

    def _set_scrolling(self) -> None:
        bar, room = self.verticalScrollBar(), self.viewport().height() - AXIS - KEY - 4
        bar.setRange(0, max(ROW * len(self._spans) - room, 0))
        bar.setPageStep(max(room, ROW))
        bar.setSingleStep(ROW)

    def _reveal(self) -> None:
        if (route := self._focus.route) is not None:
            bar = self.verticalScrollBar()
            bar.setValue(min(max(bar.value(), ROW * (route + 1) - bar.pageStep()), ROW * route))
        self.viewport().update()

    def _paint_day(self, painter: QPainter, run: Run, chart: QRectF) -> None:
        theme, (start, end) = look.theme, self._day
        if traffic := run.result.traffic:
            edges = [start, *traffic.starts[1:], end]
            periods = [
                each
                for each in zip(traffic.speeds, edges, edges[1:], strict=False)
                if each[1] < end and each[2] > start
            ]
            for speed, left, right in periods:
                if (slowdown := 1 - speed / max(periods)[0]) > SLOW:
                    band = QRectF(self._x(left), chart.top(), self._x(right) - self._x(left), chart.height())
                    painter.fillRect(band, faded(theme.warning, min(0.5 * slowdown, 0.3)))
        for time, text in plots.time_ticks(run.instance, start, end, int(chart.width() / 64)):
            painter.setPen(faded(theme.border, 0.7))
            painter.drawLine(QLineF(self._x(time), chart.top(), self._x(time), chart.bottom()))
            painter.setPen(QColor(theme.muted))
            painter.drawText(QRectF(self._x(time) - 40, 0, 80, AXIS), CENTRE, text)

    def _paint_now(self, painter: QPainter, chart: QRectF, now: float) -> None:
        theme, x = look.theme, self._x(now)
        painter.fillRect(QRectF(LEFT, chart.top(), x - LEFT, chart.height()), faded(theme.window, 0.65))
        painter.setClipping(False)
        painter.setPen(QPen(QColor(theme.accent), 2))
        painter.drawLine(QLineF(x, chart.top(), x, chart.bottom()))
        painter.fillRect(flag := QRectF(x - 17, 2, 34, AXIS - 3), QColor(theme.accent))
        painter.setPen(QColor(theme.on_accent))
        painter.drawText(flag, CENTRE, "Now")

    def _paint_marks(self, painter: QPainter, route: int, number: int) -> None:
        heard, run = self._marks.heard, self._document.shown
        assert run is not None
        failed = heard.failed.union(leg.to for leg in run.result.routes[route].legs if leg.failed)
        for span in (span for span in self._spans[route] if span.activity == "Service"):
            if span.place in failed or span.place in heard.done:
                box = QRectF(self.box_of(route, span).center() - QPointF(7, 7), QSizeF(14, 14))
                painter.fillRect(box, QColor(look.theme.base))
                painter.setPen(QColor(look.theme.bad if span.place in failed else look.theme.good))
                painter.drawText(box, CENTRE, "\N{BALLOT X}" if span.place in failed else "\N{CHECK MARK}")
        if minutes := heard.delays.get(number):
            painter.setPen(QColor(look.theme.bad))
            left = min(self._x(self._spans[route][-1].end) + 6, self.viewport().width() - 64)
            painter.drawText(
                QRectF(left, self._top(route), 80, ROW), Qt.AlignmentFlag.AlignVCenter, f"+{minutes:g} min"
            )

    def _paint_key(self, painter: QPainter, top: float) -> None:
        theme, left = look.theme, float(LEFT)
        others = sorted({span.activity for route in self._spans for span in route} & {"Break", "Reload"})
        for name in ("Drive", "Wait", "Service", *others, "Slow traffic", *["Real arrival"] * bool(self._real)):
            box = QRectF(left, top + 4, 20, 11)
            if name == "Slow traffic":
                painter.fillRect(box, faded(theme.warning, 0.2))
            elif name == "Real arrival":
                _paint_arrival(painter, box.left(), box.right() - 4, box.bottom(), QColor(theme.text))
            else:
                _paint_span(painter, name, box, QColor(theme.muted))
            painter.setPen(QColor(theme.muted))
            painter.drawText(QRectF(left + 25, top, 100, KEY), Qt.AlignmentFlag.AlignVCenter, name)
            left += 45 + painter.fontMetrics().horizontalAdvance(name)

    def _paint_real_times(self, painter: QPainter, run: Run, route: int) -> None:
        """Each hangs on a line from its planned arrival, and is red if the window had closed."""
        planned = run.result.routes[route]
        for leg in (leg for leg in planned.legs if leg.to in self._real and leg.to in planned.stops):
            real, colour = self._real[leg.to], QColor(look.theme.bad if leg.to in self._late else look.theme.text)
            _paint_arrival(painter, self._x(leg.arrival), self._x(real), self._top(route) + ROW - 1, colour)

    def _paint_route(self, painter: QPainter, run: Run, route: int) -> None:
        number, stops = run.result.numbers[route], run.result.routes[route].stops
        theme, top, colour = look.theme, self._top(route), look.theme.route_colour(number)
        painter.setOpacity(0.35 if route in self._focus.hidden or self._document.stale else 1.0)
        if route == self._focus.route:
            painter.fillRect(QRectF(0, top, self.viewport().width(), ROW), faded(theme.accent, 0.15))
        painter.setPen(QColor(theme.text))
        name, metrics = wording.short_route_name(run, route), painter.fontMetrics()
        if metrics.horizontalAdvance(name) > LEFT - 26 and (driver := run.result.routes[route].driver):
            name = f"{number}  {driver}"
        name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, LEFT - 26)
        painter.drawText(QRectF(8, top, LEFT, ROW), Qt.AlignmentFlag.AlignVCenter, name)
        if number in Locks.of(self._document.settings.keep).routes:
            icon("lock").paint(painter, QRect(LEFT - 17, top + 4, 14, 14))
        for span in self._spans[route]:
            box = self.box_of(route, span)
            _paint_span(painter, span.activity, box, colour)
            order = str(stops.index(span.place) + 1) if span.activity == "Service" else ""
            if order and metrics.horizontalAdvance(order) < box.width():
                painter.setPen(ink_on(colour))
                painter.drawText(box.adjusted(0, 0, -1, 0), CENTRE | Qt.TextFlag.TextDontClip, order)
            if span.activity == "Service" and span.place in self._focus.places:
                painter.setPen(QPen(QColor(theme.text), 2))
                painter.drawRect(box.adjusted(-1, -1, 1, 1))


def _paint_arrival(painter: QPainter, planned: float, real: float, bottom: float, colour: QColor) -> None:
    painter.setPen(QPen(colour, 1))
    painter.setBrush(colour)
    painter.drawLine(QLineF(planned, bottom, real, bottom))
    painter.drawPolygon([QPointF(real - 3, bottom), QPointF(real + 3, bottom), QPointF(real, bottom - 6)])
    painter.setBrush(Qt.BrushStyle.NoBrush)


def _paint_span(painter: QPainter, activity: str, box: QRectF, colour: QColor) -> None:
    if activity == "Drive":
        painter.fillRect(QRectF(box.left(), box.center().y() - 2, box.width(), 4), colour)
    elif activity == "Wait":
        painter.fillRect(box.adjusted(0, 1, 0, -1), QBrush(colour, Qt.BrushStyle.BDiagPattern))
    elif activity in ("Break", "Reload"):
        painter.fillRect(box.adjusted(0, 0, -1, 0), faded(colour.name(), 0.35 if activity == "Reload" else 0.0))
        painter.setPen(QPen(colour, 1.5, Qt.PenStyle.SolidLine if activity == "Reload" else Qt.PenStyle.DotLine))
        painter.drawRect(box.adjusted(0.75, 0.75, -1.75, -0.75))
    else:
        painter.fillRect(box.adjusted(0, 0, -1, 0), colour)
