"""Which roads a vehicle can reach from the depots, and where the places lie on them."""

from typing import Any, NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.travel.roads.graph import Graph
from tdgvrp_plugins.travel.roads.snapping import Snapper, Snaps
from tdgvrp_plugins.travel.roads.streets import Streets, Vehicle

# A yard or a lane is often mapped as if it joined nothing. So a stop may be served from a street this much further.
DETACHED_KM = 0.5


class Reach(NamedTuple):
    snaps: Snaps  # on the roads that join a depot
    nearest_km: Floats  # to any road that the vehicle may use
    swapped_km: Floats  # the same, with latitude and longitude swapped


def reach_of(streets: Streets, vehicle: Vehicle, places: Floats, depots: int) -> Reach | None:
    """A depot is on the largest network that is near it. None if there is no network at all."""
    graph = Graph(streets, vehicle, np.zeros(0, np.int64))
    if not len(graph.edges.km):
        return None
    networks = _Networks(graph)
    joined = np.asarray((networks.parts >= 0).any(axis=1))
    if not joined.any():
        return None
    sizes = np.bincount(networks.parts.ravel() + 1, np.repeat(streets.lengths(), 2))
    sizes[0] = 0.0
    everywhere = Snapper(streets, joined)
    nearest, homes = everywhere.nearest(places), set[int]()
    for depot in range(depots):
        near = np.append(everywhere.around(places[depot], nearest.km[depot] + DETACHED_KM), nearest.segments[depot])
        homes.add(max(np.unique(networks.parts[near]), key=lambda part: sizes[part + 1]))
    usable = np.asarray(np.any([networks.served_from(home) for home in homes], axis=0))
    snaps = Snapper(streets, usable).nearest(places)
    return Reach(snaps, np.minimum(nearest.km, snaps.km), everywhere.nearest(places[:, ::-1]).km)


class _Networks:
    """Within a part of the graph each road can be reached from each."""

    def __init__(self, graph: Graph) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        turns, count = graph.turns, len(graph.turns.edges)
        self._graph = graph
        self._matrix = csr_array((np.ones(len(turns.targets)), turns.targets, turns.first), (count, count))
        _, self._labels = connected_components(self._matrix, connection="strong")
        sizes = np.bincount(self._labels)[self._labels]
        sizes[turns.targets[turns.targets == np.repeat(np.arange(count), np.diff(turns.first))]] += 1  # a lone loop
        by_edge, order = np.full(len(graph.edges.km) + 1, -1), np.argsort(sizes, kind="stable")
        by_edge[turns.edges[order]] = np.where(sizes > 1, self._labels, -1)[order]  # its best joined state
        self.parts: Ints = by_edge[graph.step_edges].reshape(-1, 2)  # by segment and direction; -1 for none

    def served_from(self, part: int) -> Bools:
        """By segment. A vehicle may leave a stop by the way that it came, so the two directions need not agree."""
        start = int(np.argmax(self._labels == part))
        return self._reached(self._matrix, start) & self._reached(self._matrix.T, start)

    def _reached(self, matrix: Any, start: int) -> Bools:
        from scipy.sparse.csgraph import breadth_first_order

        by_edge = np.zeros(len(self._graph.edges.km) + 1, np.bool_)
        by_edge[self._graph.turns.edges[breadth_first_order(matrix, start, return_predecessors=False)]] = True
        return np.asarray(by_edge[self._graph.step_edges].reshape(-1, 2).any(axis=1))
