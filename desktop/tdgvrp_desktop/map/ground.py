"""The roads, the water and the names under the routes, from whichever travel model has some."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Self

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from tdgvrp_core import BaseMap, Instance, PluginChoice, Settings
from tdgvrp_desktop.look.theme import Theme, faded
from tdgvrp_desktop.map.names import STREET_SCALE, Lettering
from tdgvrp_desktop.map.projection import Floats, Projection, Viewport
from tdgvrp_desktop.map.shades import ASSUMED_OPACITY, FAST_KMH, MEASURED_WIDTH, SHADES, SLOW_KMH, shade
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.worker import Job, Worker

KEPT = 4
WIDTHS = (3.0, 2.4, 1.6, 1.0)  # by rank, in pixels
MOST_WIDE = 6000  # segments of one rank; more are drawn one pixel wide, which is many times quicker
THIN_AT_ONCE, WIDE_AT_ONCE = 25_000, 1000
Step = Callable[[QPainter], list[str] | None]
MOST_MINOR = 150_000  # more segments of a minor rank would only grey the map, and are left out
AREA_DEGREES = 0.1  # a large map is cut to the places, so it is asked for again when they reach this much further


@dataclass(frozen=True, eq=False)
class Ground:
    """In world coordinates."""

    by_rank: list[Floats]  # rows of (x, y, x, y)
    street_names: list[np.ndarray]  # likewise by rank
    shores: Floats
    shore_goes_on: np.ndarray  # by point: whether the next is of the same ring
    town_names: list[str]
    towns: Floats
    town_ranks: np.ndarray
    attribution: str
    footways: Floats
    period_starts: Floats | None = None  # without which it has no speeds
    levels: list[np.ndarray] = field(default_factory=list)  # by rank, segment and period: the shade of its speed
    measured: list[np.ndarray] = field(default_factory=list)  # by rank and segment

    @classmethod
    def of(cls, base: BaseMap, projection: Projection) -> Self:
        world, ranks = projection.to_world(base.segments).reshape(-1, 4), np.clip(base.ranks, 0, len(WIDTHS) - 1)
        names = np.array(base.street_names or [""] * len(ranks), object)
        goes_on = np.full(sum(map(len, base.water)), True)
        goes_on[np.cumsum([len(ring) for ring in base.water], dtype=np.int64) - 1] = False
        plain = cls(
            by_rank=[world[ranks == rank] for rank in range(len(WIDTHS))],
            street_names=[names[ranks == rank] for rank in range(len(WIDTHS))],
            shores=projection.to_world(np.concatenate([np.zeros((0, 2)), *base.water])),
            shore_goes_on=goes_on,
            town_names=[town[0] for town in base.towns],
            towns=projection.to_world([town[1:3] for town in base.towns]),
            town_ranks=np.array([town[3] for town in base.towns], np.int64).clip(0, 3),
            attribution=base.attribution,
            footways=projection.to_world(() if base.footways is None else base.footways).reshape(-1, 4),
        )
        if base.speeds is None or base.measured is None:
            return plain
        levels = np.rint((SHADES - 1) * ((base.speeds - SLOW_KMH) / (FAST_KMH - SLOW_KMH)).clip(0, 1)).astype(np.uint8)
        by_rank = [ranks == rank for rank in range(len(WIDTHS))]
        own_levels, measured = ([values[own] for own in by_rank] for values in (levels, base.measured))
        return replace(plain, period_starts=base.period_starts, levels=own_levels, measured=measured)

    def period_at(self, time: float) -> int | None:
        if self.period_starts is None:
            return None
        return max(int(np.searchsorted(self.period_starts, time, "right")) - 1, 0)

    def draw(self, painter: QPainter, view: Viewport, theme: Theme, period: int | None = None) -> list[str]:
        """Return the names that it wrote."""
        return [name for step in self.steps(view, theme, period) for name in step(painter) or ()]

    def steps(self, view: Viewport, theme: Theme, period: int | None = None) -> Iterator[Step]:
        """The drawing, in pieces of a few hundredths of a second. With a period, roads are coloured by speed."""
        yield partial(self._draw_water, view=view, theme=theme)
        if 0 < len(walks := _in_view(self.footways, view)) <= THIN_AT_ONCE:
            points = view.to_screen(self.footways[walks].reshape(-1, 2))
            yield partial(_draw_roads, points=points, colour=faded(theme.road, 0.55), width=1.0, crowded=False)
        in_view = [_in_view(segments, view) for segments in self.by_rank]
        ranks = [rank for rank in reversed(range(len(WIDTHS))) if rank < 2 or len(in_view[rank]) <= MOST_MINOR]
        for rank, chosen, colour, width in self._strokes(ranks, in_view, theme, period):
            size = THIN_AT_ONCE if width <= 1 else WIDE_AT_ONCE
            for start in range(0, len(chosen), size):
                points = view.to_screen(self.by_rank[rank][chosen[start : start + size]].reshape(-1, 2))
                is_crowded = len(in_view[rank]) > MOST_WIDE
                yield partial(_draw_roads, points=points, colour=colour, width=width, crowded=is_crowded)
        yield partial(self._write_names, view=view, theme=theme, in_view=in_view)

    def _strokes(
        self, ranks: list[int], in_view: list[np.ndarray], theme: Theme, period: int | None
    ) -> Iterator[tuple[int, np.ndarray, QColor, float]]:
        """A rank, segments of it, and their colour and width. Measured roads are bold, and lie on top."""
        if period is None:
            for rank in ranks:
                width = 1.0 if len(in_view[rank]) > MOST_WIDE else WIDTHS[rank]
                yield rank, in_view[rank], faded(theme.road, 0.7 if rank == 3 else 1.0), width
            return
        for is_measured, rank in product((False, True), ranks):
            chosen = in_view[rank][self.measured[rank][in_view[rank]] == is_measured]
            levels = self.levels[rank][chosen, period]
            for level in np.unique(levels).tolist():
                colour = shade(level) if is_measured else faded(shade(level).name(), ASSUMED_OPACITY)
                yield rank, chosen[levels == level], colour, MEASURED_WIDTH if is_measured else 1.0

    def _write_names(self, painter: QPainter, view: Viewport, theme: Theme, in_view: list[np.ndarray]) -> list[str]:
        lettering = Lettering(painter, view, theme)
        lettering.towns(self.town_names, self.towns, self.town_ranks)
        for rank, shown in enumerate(in_view if view.scale >= STREET_SCALE else ()):
            lettering.streets(self.street_names[rank][shown], self.by_rank[rank][shown])
        return lettering.written

    def _draw_water(self, painter: QPainter, view: Viewport, theme: Theme) -> None:
        """Points far outside are drawn in to a frame, and those that then repeat are dropped."""
        if len(self.shores):
            size = np.array([view.width, view.height])
            pixels = (2 * view.to_screen(self.shores).clip(-4 * size, 5 * size)).round() / 2
            kept = np.append((pixels[1:] != pixels[:-1]).any(axis=1), True) | ~self.shore_goes_on
            painter.fillPath(pg.arrayToQPath(*pixels[kept].T, connect=self.shore_goes_on[kept]), QColor(theme.water))


def _in_view(segments: Floats, view: Viewport) -> np.ndarray:
    (west, north), (east, south) = view.to_world(0, 0), view.to_world(view.width, view.height)
    x, y, other_x, other_y = segments.T
    across = (np.maximum(x, other_x) >= west) & (np.minimum(x, other_x) <= east)
    return np.flatnonzero(across & (np.maximum(y, other_y) >= south) & (np.minimum(y, other_y) <= north))


def _draw_roads(painter: QPainter, points: Floats, colour: QColor, width: float, crowded: bool) -> None:
    pixels = points.reshape(-1, 2, 2)
    if crowded:
        pixels = pixels.round()  # what then has no length goes, and the rest still joins up
        pixels = pixels[(pixels[:, 0] != pixels[:, 1]).any(axis=1)]
    pen = QPen(colour, width)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap if pen.widthF() <= 1 else Qt.PenCapStyle.RoundCap)
    if len(pixels):
        painter.strokePath(pg.arrayToQPath(*pixels.reshape(-1, 2).T, connect="pairs"), pen)


# The instance's name and kind of coordinates, the map, and all else that the ground and its speeds depend on.
Key = tuple[str, str, str, tuple[object, ...]]


class Grounds(QObject):
    """Asks a worker for base maps. A model that fails has none here; solving says why."""

    loaded = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self._worker = worker
        self._known: dict[Key, Ground | None] = {}

    def of(self, instance: Instance, settings: Settings) -> Ground | None:
        """Until it has loaded, another of the same map, or None."""
        choice: PluginChoice | None = settings.with_defaults(instance).travel_model
        points = np.array([(place.x, place.y) for place in instance.places if not place.is_unfound], np.float64)
        if choice is None or instance.coordinates == "none" or not len(points):
            return None
        corners = np.append(points.min(axis=0), points.max(axis=0)) // AREA_DEGREES
        when = instance.date, instance.day_start, *((depot.earliest, depot.latest) for depot in instance.depots)
        key = (
            instance.name,
            instance.coordinates,
            f"{choice.name} {choice.options.get('file')}",
            (*(corners if instance.coordinates == "geographic" else ()), str(choice), settings.slower, *when),
        )
        if key not in self._known:
            stand_in = next((ground for other, ground in reversed(self._known.items()) if other[:3] == key[:3]), None)
            self._known = dict(list(self._known.items())[1 - KEPT :]) | {key: stand_in}
            self._worker.submit(Job(jobs.base_map, (instance, choice, settings.slower), partial(self._store, key)))
        return self._known[key]

    def _store(self, key: Key, base: BaseMap | None) -> None:
        if base is not None and key in self._known:
            self._known[key] = Ground.of(base, Projection(key[1] == "geographic"))
            self.loaded.emit()
