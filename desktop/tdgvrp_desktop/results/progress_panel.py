"""The best plan and the bound closing on each other, beside the run's notes."""

import math

import pyqtgraph as pg
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from tdgvrp_core.shared import measured_in_words
from tdgvrp_desktop.look import plots, wording
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import having, row
from tdgvrp_desktop.state.document import Document


class ProgressPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._plot = plots.new_plot("Best plan and bound over time")
        self.plan, self.bound = (self._plot.plot(stepMode="right", connect="finite") for _ in range(2))
        self._ends = pg.ScatterPlotItem(size=7, pen=None)
        self._plot.addItem(self._ends)
        self._legend = self._plot.addLegend(offset=(-10, 1), colCount=2)
        self.notes = having(
            QPlainTextEdit(), readOnly=True, frameShape=QPlainTextEdit.Shape.NoFrame, accessibleName="Notes"
        )
        self.notes.setPlaceholderText("What was assumed, and how the search went, appears here.")
        layout = row(self._plot, self.notes, spacing=1)
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        document.shown_changed.connect(self._show)
        look.changed.connect(self._dress)
        self._dress()

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _dress(self) -> None:
        plots.dress(self._plot, "Objective", "Seconds")
        self._legend.clear()
        self._legend.setLabelTextColor(look.theme.muted)
        for curve, name, colour in zip(
            (self.plan, self.bound), ("Best plan", "Proved bound"), look.theme.routes, strict=False
        ):
            curve.setPen(plots.pen(colour))
            self._legend.addItem(curve, name)
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        run = self._document.shown
        history = [point for point in (run.history if run else ()) if point[1] is not None or point[2]]
        seconds = [point[0] for point in history]
        plans, bounds = ([math.nan if (v := point[i]) is None else v for point in history] for i in (1, 2))
        self.plan.setData(seconds, plans)
        self.bound.setData(seconds, bounds)
        last = [(v, look.theme.routes[i]) for i, values in enumerate((plans, bounds)) for v in values[-1:] if v == v]
        self._ends.setData([{"pos": (seconds[-1], value), "brush": colour} for value, colour in last])
        if last:
            # The first plan and the first bound are far off, and would flatten the part that matters.
            high, low = last[0][0], last[-1][0]
            margin = max(0.6 * (high - low), 0.04 * high, 1e-6)
            self._plot.setRange(xRange=(0, seconds[-1] * 1.02), yRange=(max(low - margin, 0), high + margin), padding=0)
        else:
            self._plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        lines = []
        if run is not None:
            result = run.result
            search = f"{wording.bound(run)} The search took {wording.effort(result)}.".strip()
            lines = [
                search * (run.purpose != "own"),
                *result.reasons,
                *result.violations,
                *map(wording.note_text, result.notes),
                measured_in_words(result.totals),
                wording.basis(result),
            ]
        position = self.notes.verticalScrollBar().value()
        self.notes.setPlainText("\n\n".join(filter(None, lines)))
        self.notes.verticalScrollBar().setValue(position)
