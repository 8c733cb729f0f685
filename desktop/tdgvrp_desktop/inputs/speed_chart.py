"""A speed profile as a chart whose steps can be dragged."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent

from tdgvrp_desktop.inputs.sheet_model import SheetModel
from tdgvrp_desktop.look import plots
from tdgvrp_desktop.look.theme import faded, look
from tdgvrp_desktop.state.document import Inputs
from tdgvrp_desktop.state.sheets import Period

REACH_PIXELS = 7
Grip = tuple[str, int]  # "start" or "speed", and the period


class SpeedChart(QObject):
    """Drag a step up or down, or the edge between two sideways. A double click splits a step or joins two."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(model)
        self._model = model
        self._periods: list[Period] = []
        self._grip: Grip | None = None
        self._span, self._top = (0.0, 1.0), 1.0
        self.plot = plots.new_plot("Speed through the day")
        self.plot.setToolTip("Drag a step or an edge. Double-click to split a step, or on an edge to remove it.")
        self._steps = self.plot.plot(stepMode="center", fillLevel=0)
        self._handles, self._readout = pg.ScatterPlotItem(size=8), pg.TextItem(anchor=(0.5, 1.1))
        self.plot.addItem(self._handles)
        self.plot.addItem(self._readout)
        self.plot.viewport().installEventFilter(self)
        for signal in (model.modelReset, model.dataChanged, model.document.instance_changed, look.changed):
            signal.connect(self._reset)
        self._reset()

    def pixel_of(self, time: float, speed: float) -> QPointF:
        """The plot's scene is in the viewport's pixels."""
        return QPointF(self.plot.getViewBox().mapViewToScene(QPointF(time, speed)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent) or not self._periods:
            return False
        pixel, kind = event.position(), event.type()
        point = self.plot.getViewBox().mapSceneToView(pixel)
        grip, left = self._grip_at(pixel, point.x()), event.button() == Qt.MouseButton.LeftButton
        if kind == QEvent.Type.MouseButtonPress and left:
            self._grip = grip
        elif kind == QEvent.Type.MouseButtonDblClick and left:
            self._split_or_join(grip, point.x())
        elif kind == QEvent.Type.MouseMove and self._grip:
            self._drag(self._grip, point)
        elif kind == QEvent.Type.MouseMove:
            shapes = {"start": Qt.CursorShape.SizeHorCursor, "speed": Qt.CursorShape.SizeVerCursor}
            self.plot.viewport().setCursor(shapes[grip[0]] if grip else Qt.CursorShape.ArrowCursor)
        elif kind == QEvent.Type.MouseButtonRelease and self._grip:
            self._grip = None
            self._commit(self._periods)
        return True

    @property
    def _metric(self) -> bool:
        return self._model.document.instance.units == "metric"

    def _period_at(self, time: float) -> int:
        return max(bisect_right([period.start for period in self._periods], time) - 1, 0)

    def _grip_at(self, pixel: QPointF, time: float) -> Grip | None:
        for index, period in enumerate(self._periods[1:], 1):
            if abs(self.pixel_of(period.start, 0).x() - pixel.x()) <= REACH_PIXELS:
                return "start", index
        index = self._period_at(time)
        near = abs(self.pixel_of(time, self._periods[index].speed).y() - pixel.y()) <= REACH_PIXELS
        return ("speed", index) if near else None

    def _snapped(self, time: float) -> float:
        """To five minutes by the clock."""
        zero = self._model.document.instance.day_start
        return round((time + zero) * 12) / 12 - zero if self._metric else float(f"{time:.3g}")

    def _drag(self, grip: Grip, point: Any) -> None:
        field, index = grip
        periods, instance = self._periods, self._model.document.instance
        if field == "speed":
            speed = max(round(point.y(), 0), 1.0) if self._metric else float(f"{max(point.y(), self._top / 100):.3g}")
            periods[index] = periods[index].replace(speed=speed)
        else:
            start, end = self._snapped(point.x()), periods[index + 1].start if periods[index + 1 :] else self._span[1]
            if max(periods[index - 1].start, self._span[0]) + 1e-9 < start < end - 1e-9:
                periods[index] = periods[index].replace(start=start)
        self._draw()
        period = periods[index]
        self._readout.setText(f"{period.speed:g}" if field == "speed" else instance.format_time(period.start))
        self._readout.setPos(point.x() if field == "speed" else period.start, min(period.speed, 0.8 * self._top))

    def _split_or_join(self, grip: Grip | None, time: float) -> None:
        periods, index, start = self._periods, self._period_at(time), self._snapped(time)
        if grip and grip[0] == "start":
            self._commit(periods[: grip[1]] + periods[grip[1] + 1 :])
        elif start > periods[index].start and all(abs(start - period.start) > 1e-9 for period in periods):
            self._commit(sorted([*periods, periods[index].replace(start=start)]))

    def _commit(self, periods: list[Period]) -> None:
        sheet = self._model.sheet

        def change(inputs: Inputs) -> Inputs:
            rejected = tuple(cell for cell in inputs.rejected if cell.table != sheet.name)
            return replace(inputs, instance=sheet.put(inputs.instance, periods), rejected=rejected)

        if tuple(periods) != self._model.rows:
            self._model.document.try_edit("change of the traffic", change)
        self._reset()

    def _reset(self) -> None:
        instance = self._model.document.instance
        self._periods = list(self._model.rows)
        if not self._periods:
            return
        self._span, self._top = plots.day_span(instance), 1.35 * max(period.speed for period in self._periods)
        plots.dress(self.plot, "km/h" if self._metric else "Speed")
        self.plot.getAxis("bottom").setTicks([plots.time_ticks(instance, *self._span, 7)])
        self.plot.setRange(xRange=self._span, yRange=(0, self._top), padding=0)
        self._readout.setText("")
        self._readout.setColor(look.theme.text)
        self._draw()

    def _draw(self) -> None:
        (start, end), theme = self._span, look.theme
        edges = [start, *(min(max(period.start, start), end) for period in self._periods[1:]), end]
        speeds = [period.speed for period in self._periods]
        self._steps.setData(edges, speeds, pen=plots.pen(theme.accent), brush=faded(theme.accent, 0.15))
        middles = [(left + right) / 2 for left, right in pairwise(edges)]
        self._handles.setData(middles, speeds, pen=plots.pen(theme.accent), brush=theme.base)
