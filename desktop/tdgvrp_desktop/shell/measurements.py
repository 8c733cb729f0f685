"""Giving the roads measured traffic and heights."""

import datetime
import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pydantic import JsonValue
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from tdgvrp_core import InputError, PluginChoice
from tdgvrp_desktop.export.pictures import write_file
from tdgvrp_desktop.inputs.learn_dialog import LearnDialog
from tdgvrp_desktop.look.wording import MORE
from tdgvrp_desktop.shell.keeping import Keeping
from tdgvrp_desktop.shell.locating import ROADS, Locating
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.vehicle_kinds import knowing_hills

TRAFFIC = "Traffic files and segment speeds (*.traffic *.csv *.gz);;All files (*)"
HEIGHTS = "Heights (*.tif *.tiff *.hgt *.hgt.zip *.hgt.gz);;All files (*)"


class Measurements(QObject):
    """They last, so a set-up on the same map gets them too. `folder` holds the traffic that is learned."""

    status = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, notices: Notices, locating: Locating, keeping: Keeping, folder: Path
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._notices = window, document, notices
        self._locating, self._keeping, self._folder = locating, keeping, folder

    def learn(self, files: Sequence[Path] = ()) -> None:
        if roads := self._roads():
            dialog = LearnDialog(self._window, _without_congestion(roads), self._start_folder())
            dialog.learned.connect(self._use_learned)
            dialog.open()
            dialog.learn_from(files)

    def choose_traffic(self) -> None:
        start = str(self._folder if self._folder.is_dir() else self._start_folder())
        if (roads := self._roads()) and (
            name := QFileDialog.getOpenFileName(self._window, "Traffic", start, TRAFFIC)[0]
        ):
            self._use("choice of traffic", roads, traffic_file=name)

    def choose_heights(self) -> None:
        start = str(self._start_folder())
        if (roads := self._roads()) and (
            names := QFileDialog.getOpenFileNames(self._window, "Heights", start, HEIGHTS)[0]
        ):
            self._use("choice of heights", roads, elevation_file=names[0] if len(names) == 1 else list(names))
            if self._with_hills() != self._document.inputs:
                text = "Your vehicles' emission model is for flat roads, so hills change nothing yet."
                self._notices.post("hills", text, actions={"Count the hills": self._count_hills})

    def _roads(self) -> PluginChoice | None:
        roads = self._document.settings.travel_model
        if roads is not None and roads.name == ROADS and roads.options.get("file"):
            return roads
        text = "Measured traffic and heights need a road map first."
        self._notices.post("edit", text, actions={f"Road map{MORE}": self._locating.get_map})
        return None

    def _start_folder(self) -> Path:
        return self._document.source.parent if self._document.source else Path.home()

    def _use_learned(self, content: bytes) -> None:
        """Each gets a file of its own, since earlier plans name theirs."""
        names = (f"Learned {datetime.date.today()}{f' ({n})' if n > 1 else ''}.traffic" for n in itertools.count(1))
        path = next(path for name in names if not (path := self._folder / name).exists())
        with suppress(OSError):  # writing says what is wrong
            self._folder.mkdir(parents=True, exist_ok=True)
        try:
            write_file(path, content)
        except InputError as error:
            again = {"Try again": lambda: self._use_learned(content)}
            self._notices.post("file", f"Could not save {error}", error=True, actions=again)
            return
        if roads := self._roads():
            self._use("learning of traffic", _without_congestion(roads), traffic_file=str(path))

    def _use(self, text: str, roads: PluginChoice, **files: JsonValue) -> None:
        options = {name: value for name, value in roads.options.items() if name != "legacy"} | files
        document, roads = self._document, roads.replace(options=options)
        document.edit(text, replace(document.inputs, settings=document.settings.replace(travel_model=roads)))
        self.status.emit("New days will use it too" if self._keeping.keep_roads(roads) else "")

    def _with_hills(self) -> Inputs:
        inputs = self._document.inputs
        kinds = [
            kind.replace(emission_model=knowing_hills(kind.emission_model)) for kind in inputs.instance.vehicle_types
        ]
        settings = inputs.settings.replace(emission_model=knowing_hills(inputs.settings.emission_model))
        return replace(inputs, instance=inputs.instance.replace(vehicle_types=kinds), settings=settings)

    def _count_hills(self) -> None:
        self._document.edit("change of the emission models", self._with_hills())


def _without_congestion(roads: PluginChoice) -> PluginChoice:
    """What is learned takes the place of what the planner had guessed."""
    options = {
        name: value for name, value in roads.options.items() if not name.endswith("_congestion") and name != "legacy"
    }
    return roads.replace(options=options)
