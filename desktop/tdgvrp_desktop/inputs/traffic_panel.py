"""The day's speeds, beside what each speed costs in emissions."""

from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QScrollArea, QStackedWidget, QWidget

from tdgvrp_core import Instance, PluginChoice, Registry
from tdgvrp_desktop.inputs.congestion_table import CongestionTable
from tdgvrp_desktop.inputs.pickers import PluginDetails
from tdgvrp_desktop.inputs.sheet_panel import SheetPanel
from tdgvrp_desktop.inputs.speed_chart import SpeedChart
from tdgvrp_desktop.look import plots, wording
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import ShortLabel, column, combo, having, label, panel, row, tool_button
from tdgvrp_desktop.look.wording import MORE
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.sheets import Periods
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker


class TrafficPanel(QWidget):
    learning_wanted = Signal()

    def __init__(self, document: Document, registry: Registry, helper: Worker) -> None:
        super().__init__()
        self._document = document
        self.periods = SheetPanel(document, Periods(0), registry, "Periods")
        self.periods.table.verticalHeader().hide()
        self.periods.table.horizontalHeader().setStretchLastSection(True)
        self.periods.setFixedWidth(180)
        self.chart = SpeedChart(self.periods.model)
        self.profile = combo("Speed profile", 9)
        self.profile.currentIndexChanged.connect(self._on_profile)
        self.curve = EmissionCurve(document, helper)
        hint = ShortLabel("Drag to change it.", "muted")
        title = row(label("Speed through the day", "heading"), self.profile, hint, margins=(8, 0))
        title.setStretch(2, 1)
        title.addStrut(30)
        models = (entry.plugin for entry in registry.entries("travel-model"))
        self._own_speeds = {model.name: model for model in models if getattr(model, "own_speeds", False)}
        self.learn = tool_button("clock", f"Learn from my tracks{MORE}", self.learning_wanted.emit)
        self.congestion = CongestionTable(self.learn)
        self.congestion.edited.connect(self._on_model)
        self.model_options = PluginDetails(registry, "travel-model", expanded=True)
        self.model_options.edited.connect(self._on_model)
        options = column(
            label("The speeds come from the travel model", "heading"), self.model_options, None, margins=(10, 6)
        )
        scrolling = having(
            QScrollArea(), widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame, widget=panel(options)
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(panel(row(self.periods, column(title, self.chart.plot, spacing=0), spacing=1)))
        self._pages.addWidget(scrolling)
        self._pages.addWidget(self.congestion)
        self._pages.addWidget(self._measured_page())
        layout = row(self._pages, self.curve, spacing=1)
        layout.setStretch(0, 2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        document.settings_changed.connect(self._show_model)
        document.opened.connect(self._list_profiles)
        document.opened.connect(self._show_model)
        self._list_profiles()

    def _measured_page(self) -> QWidget:
        self.source = label(role="muted", wrap=True)
        again, self.forget = QPushButton(f"Learn again{MORE}"), QPushButton("Go back to assumed traffic")
        again.clicked.connect(self.learning_wanted)
        self.forget.clicked.connect(self._forget_traffic)
        parts = label("The traffic is measured", "heading"), self.source, row(again, self.forget, None), None
        return panel(column(*parts, margins=(10, 6)))

    def _forget_traffic(self) -> None:
        if choice := self._document.settings.travel_model:
            self._on_model(choice.replace(options={k: v for k, v in choice.options.items() if k != "traffic_file"}))

    def _show_model(self) -> None:
        choice = self._document.settings.with_defaults(self._document.instance).travel_model
        own = choice is not None and choice.name in self._own_speeds
        self.model_options.show_choice(choice if own else None)
        self._pages.setCurrentIndex(int(own))
        if choice is not None and own and self.congestion.show_choice(self._own_speeds[choice.name], choice):
            self._pages.setCurrentWidget(self.congestion)
        self.learn.setVisible(choice is not None and choice.name == "roads")
        if choice is not None and (file := choice.options.get("traffic_file")):
            self.source.setText(f"From {Path(str(file)).name}. To see it, choose Roads by speed under the map.")
            self._pages.setCurrentIndex(self._pages.count() - 1)
        self.curve.mark_speeds(not own)

    def _on_model(self, choice: PluginChoice) -> None:
        self._document.edit_settings(self._document.settings.replace(travel_model=choice))

    def _list_profiles(self) -> None:
        profiles = len(self._document.instance.speed_profiles)
        self.profile.clear()
        self.profile.addItems([f"Profile {number + 1}" for number in range(profiles)])
        self.profile.setVisible(profiles > 1)

    def _on_profile(self, profile: int) -> None:
        self.periods.model.sheet = Periods(max(profile, 0))
        self.periods.model.refresh()


class EmissionCurve(QWidget):
    """The chosen model's kg per km, with a dot at each of the day's speeds."""

    def __init__(self, document: Document, helper: Worker) -> None:
        super().__init__()
        self._document, self._helper = document, helper
        self._asked: tuple[PluginChoice, float, Instance] | None = None
        self._job: Job | None = None
        self._marked = True
        self.curve: jobs.Curve | None = None
        self._title, self._kind = ShortLabel("Emissions by speed", "heading"), combo("Vehicle type")
        self._kind.activated.connect(self._refresh)
        self._plot, self.message = plots.new_plot("Emissions by speed"), label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._plot)
        self._pages.addWidget(panel(row(self.message, margins=(10, 0))))
        title = row(self._title, self._kind, margins=(8, 0))
        title.setStretch(0, 1)
        title.addStrut(30)
        self.setLayout(column(title, self._pages, spacing=0))
        for signal in (document.instance_changed, document.settings_changed, look.changed):
            signal.connect(self._refresh)

    def mark_speeds(self, marked: bool) -> None:
        self._marked = marked
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        instance = self._document.instance
        kinds, index = instance.vehicle_types, min(max(self._kind.currentIndex(), 0), len(instance.vehicle_types) - 1)
        self._kind.clear()
        self._kind.addItems([kind.name for kind in kinds])
        self._kind.setCurrentIndex(index)
        self._kind.setVisible(len(kinds) > 1)
        choice = self._document.settings.emission_model_of(kinds[index])
        wanted = (choice, kinds[index].capacity, instance.first(0)) if instance.units == "metric" else None
        if wanted is None:
            self._say("This file has no units, so it has no emissions.")
        if wanted != self._asked:
            self._helper.drop(self._job)
            self._asked, self.curve = wanted, None
            self._job = wanted and self._helper.submit(Job(jobs.emission_curve, wanted, self._draw, self._on_failure))
        elif self.curve is not None:
            self._draw(self.curve)

    def _on_failure(self, failure: Failure) -> None:
        self._say(f"{wording.sentence(failure.message)}.")

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self._pages.setCurrentIndex(1)

    def _draw(self, curve: jobs.Curve) -> None:
        self.curve, plot, theme = curve, self._plot, look.theme
        plot.clear()
        plots.dress(plot, "kg/km", "km/h")
        plot.addLegend(offset=(40, 1), labelTextColor=theme.muted, colCount=2)
        loaded = curve.full != curve.empty
        if loaded:
            plot.plot(curve.speeds, curve.full, pen=plots.pen(theme.routes[1]), name="full")
        plot.plot(curve.speeds, curve.empty, pen=plots.pen(theme.routes[0]), name="empty" if loaded else None)
        speeds = sorted({speed for profile in self._document.instance.speed_profiles for speed in profile.speeds})
        if self._marked:
            plot.addItem(pg.ScatterPlotItem(speeds, curve.at(speeds), size=8, brush=theme.accent, pen=theme.base))
        plot.setYRange(0, 1.1 * max(curve.full) or 1, padding=0)
        self._pages.setCurrentIndex(0)
