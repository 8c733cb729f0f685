"""From the paths between a day's places to the arcs of a network.

A path becomes at most two sections, its slow roads and its fast ones, each with a mean speed for each period and a
gradient up and down. That keeps the tables small, and loses little: within either group, emissions are close to a
price for each km plus one for each hour.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdgvrp_core import Network
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.osm.cache import cached, digest_of_arrays
from tdgvrp_plugins.travel.congestion import ATTRIBUTION, IDLE_KMH, STEPS_PER_KMH
from tdgvrp_plugins.travel.roads.graph import ENTRY, Graph
from tdgvrp_plugins.travel.roads.paces import SLOWEST_KMH, Paces
from tdgvrp_plugins.travel.roads.paths import Paths, Weights, measures_of, quickest_weights
from tdgvrp_plugins.travel.roads.prices import Prices
from tdgvrp_plugins.travel.roads.search import CORNERS, KM, MEASURES, MOMENT
from tdgvrp_plugins.travel.roads.tags.access import Access
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS

Advance = Callable[[float], None]
SLOW, FAST = GROUPS = range(2)
MEASURED_KM, RISE_KM, UP_AND_DOWN_KM, HOURS = range(MEASURES, MEASURES + 4)  # the hours go on, by period
FAST_KMH, LEAST_FAST_KM = 48.0, 0.5  # less fast road than that joins the slow section
GRADIENT_STEP, STEEPEST = 0.002, 0.25
MOST_THREADS = 4  # that search from one place each
KEPT_PLACES = range(30, 500)  # fewer are found at once, and the paths of more would fill the disk
LEAST_GAIN = 1e-3  # of a leg's cost, for which it leaves the quickest path
# People live, walk and play there, so they are no short cut unless they save this much.
RELUCTANCE = {"living_street": 1.5, "pedestrian": 1.5, "service": 1.2, "track": 1.5}


class Sections(NamedTuple):
    """By destination and section, in the order in which those are driven. One of no length is not there."""

    km: Floats
    speeds: np.ndarray  # by period too, in steps
    gradients: np.ndarray  # two for each, in steps
    measured_km: np.ndarray


class Arcs:
    """For one vehicle. `places` are points of the graph's streets, or -1; `heights` are by point."""

    def __init__(self, graph: Graph, paces: Paces, day_shares: Floats, heights: Floats | None, places: Ints) -> None:
        self._graph, self._paces, self._day_shares, self._heights, self._places = (
            graph,
            paces,
            day_shares,
            heights,
            places,
        )
        hours, km = paces.edge_hours(graph), graph.edges.km
        self._usual_hours, self._corner_hours = hours @ day_shares, float(paces.corner_hours @ day_shares)
        self._closures = ENTRY[Access.LAST_RESORT] * paces.closed_edges(graph)
        self._rise, self._up_and_down = _rises(graph, heights)
        others = np.column_stack([paces.measured_km(graph), self._rise, self._up_and_down, hours])
        self._measures = measures_of(graph, np.where(km >= FAST_KMH * self._usual_hours, FAST, SLOW), others)
        self._quickest: Sections | None = None

    @cached_property
    def quickest_paths(self) -> Paths:
        weights = quickest_weights(self._graph, self._usual_hours + self._closures, self._corner_hours)
        return Paths(self._graph, weights, self._places)

    def quickest(self, advance: Advance) -> Network:
        self._quickest = self._quickest or self._from_each_place(self.quickest_paths, advance)
        return self._network(self._quickest, lambda origin, destination: self.quickest_paths)

    def cheapest(self, prices: Prices, advance: Advance) -> Network | None:
        """None if those are the quickest. The edges only guide the search, and the sections decide what is cheaper."""
        done = 0.0 if self._quickest else 0.5
        quickest = self._quickest or self._from_each_place(self.quickest_paths, lambda share: advance(done * share))
        self._quickest, graph = quickest, self._graph
        costs = prices.of_driving(
            graph.edges.km, self._usual_hours, _gradients(graph.edges.km, self._rise, self._up_and_down)
        )
        costs *= np.array([RELUCTANCE.get(kind, 1.0) for kind in HIGHWAYS])[
            graph.streets.way_highways[graph.edges.ways]
        ]
        paths = Paths(graph, Weights(costs + self._closures, prices.of_delay(self._corner_hours)), self._places)
        found = self._from_each_place(paths, lambda share: advance(done + (1 - done) * share))
        is_cheaper = np.zeros(found.km.shape[:2], np.bool_)
        for origin in range(len(is_cheaper)):
            own, other = (
                self._costs(Sections._make(rows[origin] for rows in each), prices) for each in (found, quickest)
            )
            is_cheaper[origin] = own < other * (1 - LEAST_GAIN)
        for values, others in zip(found, quickest, strict=True):
            values[~is_cheaper] = others[~is_cheaper]
        if not is_cheaper.any():
            return None
        return self._network(found, lambda *pair: paths if is_cheaper[pair] else self.quickest_paths)

    def _from_each_place(self, paths: Paths, advance: Advance) -> Sections:
        """With a first axis for the origin. They are kept, since a day is often planned again."""
        if len(self._places) not in KEPT_PLACES:
            return self._searched(paths, advance)
        top_speed = np.array([self._graph.permissions.vehicle.top_speed_kmh])
        name = digest_of_arrays([*paths.inputs, *self._measures, self._paces.corner_hours, top_speed])
        return cached(name, Sections, lambda: self._searched(paths, advance), folder="paths")

    def _searched(self, paths: Paths, advance: Advance) -> Sections:
        count, table, threads = len(self._places), None, ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS))
        try:
            rows = threads.map(lambda own: self._sections(paths.totals(own, self._measures, len(GROUPS))), range(count))
            for origin, row in enumerate(rows):
                advance(origin / count)
                table = table or Sections._make(np.empty((count, *values.shape), values.dtype) for values in row)
                for values, own in zip(table, row, strict=True):
                    values[origin] = own
        finally:
            threads.shutdown(cancel_futures=True)
        assert table is not None
        return table

    def _sections(self, totals: Floats) -> Sections:
        is_little = totals[:, FAST, KM] < LEAST_FAST_KM
        totals[is_little, SLOW] += totals[is_little, FAST]
        totals[is_little, FAST] = 0.0
        is_fast_first = np.diff(totals[..., MOMENT] / totals[..., KM].clip(1e-9))[:, 0] > 0
        totals[is_fast_first] = totals[is_fast_first, ::-1]
        km, hours = totals[..., KM], totals[..., HOURS:] + totals[..., CORNERS, None] * self._paces.corner_hours
        is_driven = (km > 0) & np.isfinite(km)
        speeds = np.where(is_driven[..., None], km[..., None] / hours.clip(1e-12), IDLE_KMH)
        speeds = speeds.clip(SLOWEST_KMH, self._graph.permissions.vehicle.top_speed_kmh)
        gradients = _gradients(km, totals[..., RISE_KM], totals[..., UP_AND_DOWN_KM])
        return Sections(
            km=km,
            speeds=np.rint(speeds * STEPS_PER_KMH).astype(np.int16),
            gradients=np.rint(gradients / GRADIENT_STEP).astype(np.int8),
            measured_km=totals[..., MEASURED_KM].astype(np.float32),
        )

    def _costs(self, sections: Sections, prices: Prices) -> Floats:
        km = np.nan_to_num(sections.km, posinf=0.0)
        hours = km * (STEPS_PER_KMH / sections.speeds @ self._day_shares)
        costs: Floats = prices.of_driving(km, hours, sections.gradients * GRADIENT_STEP).sum(axis=1)
        return costs

    def _network(self, sections: Sections, paths_of: Callable[[int, int], Paths]) -> Network:
        used, points, heights = sections.km > 0, self._graph.streets.points, self._heights
        used[0, 0, 0] |= not used.any()  # a network needs some profile
        speeds, gradients = sections.speeds[used], sections.gradients[used]
        rows, profiles = _distinct_rows([*speeds.T, *(gradients.T.astype(np.int16) + 128)])

        def passed(origin: int, destination: int) -> Ints:
            return paths_of(origin, destination).points(origin, destination)

        return Network(
            period_starts=self._paces.starts,
            speeds=speeds[rows] / STEPS_PER_KMH,
            first_section=np.append(0, np.cumsum(used.sum(axis=2))),
            lengths=sections.km[used],
            profiles=profiles,
            geometry=lambda origin, destination: points[passed(origin, destination)].round(6),
            attribution=ATTRIBUTION,
            gradients=None if heights is None else gradients[rows] * GRADIENT_STEP,
            heights=None if heights is None else lambda *pair: heights[passed(*pair)].round(1),
            measured=np.minimum(sections.measured_km[used], sections.km[used]) if self._paces.has_traffic else None,
        )


def _rises(graph: Graph, heights: Floats | None) -> tuple[Floats, Floats]:
    """By edge, in km: from its start to its end, and all that it goes up and down."""
    if heights is None:
        return np.zeros(len(graph.edges.km)), np.zeros(len(graph.edges.km))
    ends, most = heights[graph.streets.ends] / 1000, STEEPEST * np.repeat(graph.streets.km, 2)
    rises = (ends[:, ::-1] - ends).ravel().clip(-most, most)
    return graph.by_edge(rises), graph.by_edge(abs(rises))


def _gradients(km: Floats, rise_km: Floats, up_and_down_km: Floats) -> Floats:
    """Two that each hold for half of the way. They agree on an even slope, and are opposite on a way over a hill."""
    mean, size = rise_km / km.clip(1e-9), up_and_down_km / km.clip(1e-9)
    spread = np.sqrt((size**2 - mean**2).clip(0))
    gradients: Floats = np.stack([mean - spread, mean + spread], axis=-1).clip(-STEEPEST, STEEPEST)
    return gradients


def _distinct_rows(columns: list[np.ndarray]) -> tuple[Ints, Ints]:
    """One row of each kind, and the kind of each row. The values are below 2 ** 15. `np.unique` is slow on rows."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        if keys.max() >= 2**47:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys << 15 | column
    _, rows, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return rows, kinds
