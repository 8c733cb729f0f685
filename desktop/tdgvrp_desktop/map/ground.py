"""The roads under the routes, from whichever travel model has some."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPainter, QPen

from tdgvrp_core import BaseMap, Instance, PluginChoice, Settings
from tdgvrp_desktop.look.theme import Theme, faded
from tdgvrp_desktop.map.projection import Floats, Projection, Viewport
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.worker import Job, Worker

KEPT = 4
WIDTHS = (3.0, 2.4, 1.6, 1.0)  # by rank, in pixels
MOST_WIDE = 6000  # segments of one rank; more are drawn one pixel wide, which is many times quicker


@dataclass(frozen=True, eq=False)
class Ground:
    by_rank: list[Floats]  # rows of (x, y, x, y) in the world
    attribution: str

    def draw(self, painter: QPainter, view: Viewport, theme: Theme) -> None:
        for rank in reversed(range(len(WIDTHS))):
            pixels = view.to_screen(self.by_rank[rank].reshape(-1, 2)).reshape(-1, 2, 2)
            pixels = pixels[((pixels.max(axis=1) >= 0) & (pixels.min(axis=1) <= (view.width, view.height))).all(axis=1)]
            if crowded := len(pixels) > MOST_WIDE:
                pixels = pixels.round()  # what then has no length goes, and the rest still joins up
                pixels = pixels[(pixels[:, 0] != pixels[:, 1]).any(axis=1)]
            pen = QPen(faded(theme.road, 0.7 if rank == 3 else 1.0), 1.0 if crowded else WIDTHS[rank])
            pen.setCapStyle(Qt.PenCapStyle.FlatCap if pen.widthF() <= 1 else Qt.PenCapStyle.RoundCap)
            if len(pixels):
                painter.strokePath(pg.arrayToQPath(*pixels.reshape(-1, 2).T, connect="pairs"), pen)


class Grounds(QObject):
    """Asks the helper process for base maps. A model that fails has none here; solving says why."""

    loaded = Signal()

    def __init__(self, helper: Worker) -> None:
        super().__init__(helper)
        self._helper = helper
        self._known: dict[tuple[str, str, str], Ground | None] = {}

    def of(self, instance: Instance, settings: Settings) -> Ground | None:
        """None until it has loaded."""
        choice: PluginChoice | None = settings.with_defaults(instance).travel_model
        if choice is None or instance.coordinates == "none":
            return None
        key = instance.name, instance.coordinates, str(choice)
        if key not in self._known:
            self._known = dict(list(self._known.items())[1 - KEPT :]) | {key: None}
            self._helper.submit(Job(jobs.base_map, (instance, choice), partial(self._store, key)))
        return self._known[key]

    def _store(self, key: tuple[str, str, str], base: BaseMap | None) -> None:
        if base is not None and key in self._known:
            world = Projection(key[1] == "geographic").to_world(base.segments).reshape(-1, 4)
            ranks = np.clip(base.ranks, 0, len(WIDTHS) - 1)
            self._known[key] = Ground([world[ranks == rank] for rank in range(len(WIDTHS))], base.attribution)
            self.loaded.emit()
