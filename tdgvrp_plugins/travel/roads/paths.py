"""The quickest path between every two places."""

from typing import NamedTuple

import numpy as np

from tdgvrp_core import Control, kernel
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.travel.roads.streets import Streets
from tdgvrp_plugins.travel.roads.tags import CLASSES

KM, HOURS, MOMENT = range(3)  # of one class on one path; the moment places it along the path


class Edges(NamedTuple):
    """Chains of segments in a direction that may be driven, sorted by tail. No two have the same ends."""

    first: Ints  # by tail
    heads: Ints
    classes: Ints
    km: Floats
    hours: Floats


@kernel
def add_up(edges: Edges, previous: Ints, targets: Ints, totals: Floats) -> None:
    """Follow a tree of quickest paths back from each target, adding to `totals` by target, class and measure."""
    for index in range(len(targets)):
        head, to_go = targets[index], 0.0
        while previous[head] >= 0:
            edge = edges.first[previous[head]]
            while edges.heads[edge] != head:
                edge += 1
            kind, km = edges.classes[edge], edges.km[edge]
            totals[index, kind, KM] += km
            totals[index, kind, HOURS] += edges.hours[edge]
            totals[index, kind, MOMENT] += km * (to_go + km / 2)
            head, to_go = previous[head], to_go + km


class Paths:
    """`speeds` is by way and direction, and `classes` by way. `places` are points of the streets."""

    def __init__(self, streets: Streets, speeds: Floats, classes: Ints, places: Ints) -> None:
        from scipy.sparse import csr_array

        self._streets, self._chains = streets, (chains := streets.chains(places))
        pairs = np.column_stack([streets.ends[chains[:-1], 0], streets.ends[chains[1:] - 1, 1]])
        junctions, pairs = np.unique(pairs, return_inverse=True)
        self._places, pairs = np.searchsorted(junctions, places), pairs.reshape(-1, 2)
        chain, backward = np.nonzero(streets.limits[streets.ways[chains[:-1]]] >= 0)
        tails, heads, ways = pairs[chain, backward], pairs[chain, 1 - backward], streets.ways[chains[chain]]
        km = np.add.reduceat(streets.lengths(), chains[:-1])[chain].clip(1e-9)  # SciPy takes a zero for no edge
        hours = km / speeds[ways, backward]
        order = np.lexsort((hours, heads, tails))
        kept = order[np.unique((tails * len(junctions) + heads)[order], return_index=True)[1]]
        first = np.searchsorted(tails[kept], np.arange(len(junctions) + 1))
        self._edges = Edges(first, heads[kept], classes[ways[kept]], km[kept], hours[kept])
        self._chain, self._backward = chain[kept], backward[kept]
        self._graph = csr_array(
            (hours[kept], heads[kept].astype(np.int32), first.astype(np.int32)), (len(junctions),) * 2
        )
        self._hours = np.empty((len(places), len(places)))

    def totals(self, control: Control) -> Floats:
        """By origin, destination, class and measure."""
        count = len(self._places)
        totals = np.zeros((count, count, len(CLASSES), 3))
        for origin in range(count):
            control.checkpoint()
            add_up(self._edges, self._tree(origin), self._places, totals[origin])
        self._hours = totals[..., HOURS].sum(axis=2)
        return totals

    def geometry(self, origin: int, destination: int) -> Floats:
        """Call `totals` first. Keeping every tree would take too much memory, so this searches as far as it must."""
        previous, edges = self._tree(origin, self._hours[origin, destination] * (1 + 1e-9) + 1e-9), self._edges
        head, pieces = self._places[destination], list[Ints]()
        while (tail := previous[head]) >= 0:
            edge = edges.first[tail] + np.searchsorted(edges.heads[edges.first[tail] : edges.first[tail + 1]], head)
            ends = self._streets.ends[self._chains[self._chain[edge]] : self._chains[self._chain[edge] + 1]]
            points = np.append(ends[:, 0], ends[-1, 1])[:: -1 if self._backward[edge] else 1]
            pieces.append(points[:-1] if pieces else points)
            head = tail
        return self._streets.points[np.concatenate(pieces[::-1])].round(6) if pieces else np.empty((0, 2))

    def _tree(self, origin: int, hours: float = np.inf) -> Ints:
        from scipy.sparse.csgraph import dijkstra

        _, previous = dijkstra(self._graph, indices=self._places[origin], return_predecessors=True, limit=hours)
        return np.asarray(previous, np.int64)
