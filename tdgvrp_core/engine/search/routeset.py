"""Many routes as arrays, for computing their coefficients and reduced costs at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdgvrp_core.interfaces.rows import SubsetRow
from tdgvrp_core.problem.jit import kernel
from tdgvrp_core.problem.problem import Problem, flatten
from tdgvrp_core.problem.tables import Bools, Floats, Ints, Route


@dataclass(frozen=True, eq=False)
class RouteSet:
    """Routes with their costs. An arc is its flat index in an array by (vehicle type, tail, head)."""

    size: int  # vertices
    routes: NDArray[Any]  # of Route
    costs: Floats
    legs: Ints  # by route
    arcs: Ints  # of all routes, end to end

    @classmethod
    def of(cls, problem: Problem, routes: Sequence[Route]) -> "RouteSet":
        """Cost the routes; those that are infeasible cost infinity."""
        size = problem.stop_count + 1
        starts, stops = flatten(routes)
        legs = np.diff(starts) + 1
        kinds = np.repeat(np.array([route.vehicle_type for route in routes], np.int64), legs)
        arcs = (kinds * size + np.insert(stops, starts[:-1], 0)) * size + np.insert(stops, starts[1:], 0)
        return cls(size, np.fromiter(routes, object, len(routes)), problem.costs(routes), legs, arcs)

    def __len__(self) -> int:
        return len(self.costs)

    def __add__(self, other: "RouteSet") -> "RouteSet":
        fields = ("routes", "costs", "legs", "arcs")
        return RouteSet(self.size, *(np.concatenate([getattr(self, name), getattr(other, name)]) for name in fields))

    def where(self, keep: Bools) -> "RouteSet":
        arcs = self.arcs[np.repeat(keep, self.legs)]
        return RouteSet(self.size, self.routes[keep], self.costs[keep], self.legs[keep], arcs)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.legs) - self.legs

    @cached_property
    def members(self) -> frozenset[Route]:
        return frozenset(self.routes.tolist())

    def total(self, by_arc: Floats) -> Floats:
        """Each route's sum of values over its arcs. The last axis of `by_arc` is the flat arc index."""
        if not len(self):
            return np.zeros((*by_arc.shape[:-1], 0))
        return np.add.reduceat(by_arc[..., self.arcs], self.starts, axis=-1, dtype=np.float64)

    def within(self, allowed: Bools) -> Bools:
        """Which routes use only allowed arcs."""
        return np.logical_and.reduceat(allowed.ravel()[self.arcs], self.starts) if len(self) else np.zeros(0, np.bool_)

    def visits(self) -> Floats:
        """How often each route visits each stop."""
        cells = np.repeat(np.arange(len(self)) * self.size, self.legs) + self.arcs % self.size
        counts = np.bincount(cells, minlength=len(self) * self.size).reshape(len(self), self.size)
        return counts[:, 1:].astype(np.float64)

    def scores(self, rows: Sequence[SubsetRow], weights: Floats | None = None) -> Floats:
        """The points of each route on each subset row or, given weights, one column with their weighted sum."""
        scores = np.zeros((len(self), len(rows) if weights is None else 1))
        if rows:
            pairs = np.array(sorted((stop, index) for index, row in enumerate(rows) for stop in row.stops), np.int64)
            first = np.searchsorted(pairs[:, 0], np.arange(self.size + 1))
            memory = np.array([row.memory.ravel() for row in rows])
            weights = np.ones(len(rows)) if weights is None else weights
            odd_visit = np.full(len(rows), -1, np.int64)
            _score(self.legs, self.arcs, first, pairs[:, 1].copy(), memory, weights, odd_visit, scores)
        return scores


@kernel
def _score(
    legs: Ints, arcs: Ints, first: Ints, rows: Ints, memory: Bools, weights: Floats, odd_visit: Ints, scores: Floats
) -> None:
    """Add to `scores`. Stop s is in rows[first[s]:first[s + 1]]; `odd_visit` holds each row's unpaired leg."""
    size, start = len(first) - 1, 0
    for route in range(len(legs)):
        offset = arcs[start] // (size * size) * size * size
        stop = 0
        for leg in range(start, start + legs[route] - 1):
            stop = arcs[leg] - offset - stop * size
            for entry in range(first[stop], first[stop + 1]):
                row = rows[entry]
                paired = odd_visit[row] >= start
                between = odd_visit[row] + 1
                while paired and between <= leg:
                    paired = memory[row, arcs[between] - offset]
                    between += 1
                odd_visit[row] = -1 if paired else leg
                if paired:
                    scores[route, min(row, scores.shape[1] - 1)] += weights[row]
        start += legs[route]
