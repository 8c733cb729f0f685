"""What does greener cost? The day's plans at several carbon prices, as cost against emissions."""

from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QSplitter, QWidget

from tdgvrp_core import Run, Totals
from tdgvrp_core.shared import CARBON_PRICES, carbon_price_of, left_out_in_words, money, plain_verdict, short_proof
from tdgvrp_desktop.look import plots, wording
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import column, having, label, panel, row
from tdgvrp_desktop.state.document import Document, same_day, same_models
from tdgvrp_desktop.work.solver import Solver

TITLES = ["Proof", "Price per tonne", "Cost", "kg CO2e", "km", "Vehicles"]
ADVICE = "The cost leaves out the carbon price; each gap is that of the two together. Click a point to open its plan."


class TradeOffPage(QWidget):
    """Its points are ordinary runs, so they are saved and compared like any other."""

    asked = Signal(str)  # the prices
    opened = Signal()

    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.points: list[tuple[float, Run, Totals]] = []
        self.conclusion, self.caution = label(role="heading", wrap=True, scale=1.45), label(role="muted", wrap=True)
        usual = ", ".join(f"{price:g}" for price in CARBON_PRICES)
        self.prices = having(QLineEdit(usual), accessibleName="Prices per tonne of CO2e", maximumWidth=320)
        self.start = QPushButton("Solve for each")
        for signal in (self.start.clicked, self.prices.returnPressed):
            signal.connect(lambda: self.asked.emit(self.prices.text()))
        self.plot, self.table = plots.new_plot("Cost against emissions"), TextTable("Plans by price", TextModel())
        self.table.activated.connect(lambda index: self._open(self.points[index.row()][1]))
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.plot)
        splitter.addWidget(self.table)
        splitter.setSizes([680, 320])
        form = row(label("Prices per tonne of CO2e"), self.prices, self.start, None)
        form.setStretch(1, 10)
        head = panel(column(self.conclusion, self.caution, form, margins=(14, 8), spacing=4), "strip")
        layout = column(head, splitter, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for signal in (document.changed, solver.state_changed, look.changed):
            signal.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        if not self.isVisible():
            return
        self.points, live = self._points(), self._solver.live
        self.start.setEnabled(live is None)
        self.conclusion.setText(self._in_words())
        self.caution.setText(f"Solving {live.name}. Stop keeps the plans so far." if live else ADVICE)
        rows = [
            [
                wording.sentence(plain_verdict(run.result)),
                f"{price:,g}",
                *(f"{n:,.2f}" for n in (t.cost, t.emissions_kg, t.distance)),
                str(t.vehicles),
            ]
            for price, run, t in self.points
        ]
        self.table.rows.fill(TITLES, rows)
        self._draw()

    def _points(self) -> list[tuple[float, Run, Totals]]:
        """For each price, the latest plan that is for the day as it is now."""
        instance, now, found = self._document.instance, self._document.settings, {}
        for run in self._document.runs:
            then, totals = run.result.settings, run.result.totals
            if run.purpose != "plan" or totals is None or (price := carbon_price_of(then)) is None:
                continue
            is_alike = all(
                getattr(then, field) == getattr(now, field) for field in ("waiting", "buffer", "allow_unserved")
            )
            if (
                is_alike
                and instance.units == "metric"
                and same_day(run.instance, instance)
                and same_models(instance, then, now)
            ):
                found[price] = price, run, totals
        return [found[price] for price in sorted(found)]

    def _in_words(self) -> str:
        spots = [(totals.emissions_kg or 0.0, totals.cost or 0.0) for *_, totals in self.points]
        if len(spots) < 2:
            return "What does greener cost?"
        (low_kg, high_cost), (high_kg, low_cost) = min(spots), min(spots, key=lambda spot: spot[::-1])
        if (saved := high_kg - low_kg) < 0.005:
            return "The cheapest of these plans is also the greenest."
        extra = high_cost - low_cost
        currency = self._document.instance.currency
        rate = f"{1000 * extra / saved:,.0f}{f' {currency}' * bool(currency)} per tonne"
        return f"{saved:,.1f} kg less CO2e ({saved / high_kg:.0%}) costs {money(extra, currency)} more: {rate}."

    def _draw(self) -> None:
        theme, spots = look.theme, dict[tuple[float, float], list[tuple[float, Run]]]()
        for price, run, totals in self.points:
            spots.setdefault((round(totals.emissions_kg or 0, 2), round(totals.cost or 0, 2)), []).append((price, run))
        self.plot.clear()
        plots.dress(self.plot, "Cost", "kg CO2e")
        if not spots:
            return
        kg, costs = zip(*spots, strict=True)
        self.plot.plot(kg, costs, pen=plots.pen(theme.muted, 1.2))
        runs = [alike[-1][1] for alike in spots.values()]
        dots = pg.ScatterPlotItem(
            kg, costs, size=14, brush=theme.accent, pen=theme.base, hoverable=True, hoverSize=18, tip=None
        )

        def on_click(_: object, clicked: Any, *__: object) -> None:
            self._open(runs[clicked[0].index()])

        dots.sigClicked.connect(on_click, Qt.ConnectionType.QueuedConnection)  # opening redraws the plot
        self.plot.addItem(dots)
        for spot, alike in spots.items():
            lines = "\n".join(
                f"{price:,g}: {short_proof(run.result)}{left_out_in_words(run.result)}" for price, run in alike
            )
            text = pg.TextItem(lines, theme.text, anchor=(-0.08, 1.05))
            text.setPos(*spot)
            self.plot.addItem(text)
        ranges = [(min(axis), max(axis), max(max(axis) - min(axis), 0.02 * max(axis), 0.1)) for axis in (kg, costs)]
        x_range, y_range = ((low - 0.1 * span, high + 0.35 * span) for low, high, span in ranges)
        self.plot.setRange(xRange=x_range, yRange=y_range, padding=0)

    def _open(self, run: Run) -> None:
        """Its objective becomes the day's, so that it is not out of date."""
        document = self._document
        if self._solver.live is None:
            settings = document.settings.replace(objective=run.result.settings.objective)
            document.edit("choice of a carbon price", replace(document.inputs, settings=settings))
            document.show(run)
            self.opened.emit()
