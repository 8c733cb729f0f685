"""The map with its controls and the time slider."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QSlider, QWidget

from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.plots import day_span
from tdgvrp_desktop.look.widgets import column, combo, having, label, panel, row, tool_button
from tdgvrp_desktop.map.editor import MapEditor
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus

SLIDER_STEPS, SLIDER_PIXELS = 1440, 150
DAY_MS = 24_000  # that playing a whole day takes
COLOURINGS = {"route": "By route", "speed": "By speed", "emissions": "By emissions per km", "roads": "Roads by speed"}


class MapPanel(QWidget):
    def __init__(self, document: Document, focus: Focus, grounds: Grounds, carrier: Carrier) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self.canvas = canvas = MapEditor(document, focus, grounds, carrier)
        self.play = tool_button("play", "Play the day", self.toggle_playing, bare=True)
        self.slider = having(QSlider(Qt.Orientation.Horizontal), maximum=SLIDER_STEPS, pageStep=60, singleStep=10)
        self.slider.setAccessibleName("Time of day")
        self.slider.valueChanged.connect(self._on_slider)
        self.clock = label()
        self.clock.setMinimumWidth(self.clock.fontMetrics().horizontalAdvance("00:00") + 6)
        self.colouring = combo("Colour of the legs", 12)
        self.colouring.setToolTip("The colour of the legs, or of the roads at the slider's hour")
        for key, text in COLOURINGS.items():
            self.colouring.addItem(text, key)
        self.colouring.currentIndexChanged.connect(lambda: canvas.set_colouring(self.colouring.currentData()))
        self.add = tool_button("pin", "Add stops by clicking on the map", bare=True)
        self.add.setCheckable(True)
        self.add.toggled.connect(canvas.set_adding)
        canvas.adding_changed.connect(self.add.setChecked)
        zooms = [
            tool_button("minus", "Zoom out", lambda: canvas.zoom(1 / 1.5), bare=True),
            tool_button("plus", "Zoom in", lambda: canvas.zoom(1.5), bare=True),
            tool_button("fit", "Fit to the window", canvas.fit, bare=True),
        ]
        controls = row(self.play, self.clock, self.slider, self.colouring, self.add, *zooms, margins=(4, 0), spacing=3)
        controls.insertSpacing(3, 8)
        self.slider.setFixedWidth(SLIDER_PIXELS)
        self.controls = panel(controls)  # the window places them
        self.setLayout(column(canvas))
        self._frames, self._since_frame = QTimer(self, interval=30), QElapsedTimer()
        self._frames.timeout.connect(self._advance)
        focus.time_changed.connect(self._show_time)
        document.plan_changed.connect(self._enable)
        grounds.loaded.connect(self._enable)
        document.settings_changed.connect(self._enable)
        document.opened.connect(self._reset)
        self._enable()

    def toggle_playing(self) -> None:
        routes = self.canvas.scene.routes
        self._set_playing(bool(routes) and not self._frames.isActive())
        now = self._focus.time
        if self._frames.isActive() and (now is None or now >= max(route.legs[-1].done for route in routes)):
            self._focus.set_time(min(route.departures[0] for route in routes))

    def _set_playing(self, playing: bool) -> None:
        self.play.setIcon(icon("pause" if playing else "play"))
        self._since_frame.start()
        if playing:
            self._frames.start()
        else:
            self._frames.stop()

    def _span(self) -> tuple[float, float]:
        scene = self.canvas.scene
        return day_span(scene.instance, max((route.legs[-1].done for route in scene.routes), default=None))

    def _advance(self) -> None:
        start, end = self._span()
        now = start if self._focus.time is None else self._focus.time
        self._focus.set_time(min(now + (end - start) * self._since_frame.restart() / DAY_MS, end))
        if self._focus.time == end:
            self._set_playing(False)

    def _on_slider(self, step: int) -> None:
        start, end = self._span()
        self._focus.set_time(start + (end - start) * step / SLIDER_STEPS if step else None)

    def _show_time(self) -> None:
        start, end = self._span()
        now = start if self._focus.time is None else self._focus.time
        self.clock.setText(self._document.instance.format_time(now))
        self.slider.blockSignals(True)
        self.slider.setValue(round(min(max((now - start) / (end - start), 0), 1) * SLIDER_STEPS))
        self.slider.blockSignals(False)

    def _enable(self) -> None:
        scene = self.canvas.scene
        planned, has_speeds = bool(scene.routes), bool(scene.ground and scene.ground.levels)
        self.play.setEnabled(planned)
        for widget in (self.slider, self.clock, self.colouring):
            widget.setEnabled(planned or has_speeds)
        self._offer("roads", has_speeds)
        if not planned:
            self._set_playing(False)
        self._show_time()

    def _reset(self) -> None:
        self._focus.set_time(None)
        self._set_playing(False)
        self.add.setChecked(False)
        self.add.setEnabled(self.canvas.editable)
        self.colouring.setCurrentIndex(0)
        self._offer("emissions", self._document.instance.units == "metric")

    def _offer(self, colouring: str, is_possible: bool) -> None:
        choices = self.colouring.model()
        assert isinstance(choices, QStandardItemModel)
        choices.item(self.colouring.findData(colouring)).setEnabled(is_possible)
