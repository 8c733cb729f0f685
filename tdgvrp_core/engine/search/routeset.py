"""Many routes as arrays, for computing their coefficients and reduced costs at once."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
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
    costs: Floats
    legs: Ints  # by route
    arcs: Ints  # of all routes, end to end
    objects: NDArray[Any] | None  # of Route; a long list has none until they are asked for

    @classmethod
    def of(cls, problem: Problem, routes: Sequence[Route]) -> "RouteSet":
        """Cost the routes; those that are infeasible cost infinity."""
        kinds = np.array([route.vehicle_type for route in routes], np.int64)
        found = cls.of_arrays(problem, kinds, *flatten(routes), problem.costs(routes))
        return replace(found, objects=np.fromiter(routes, object, len(routes)))

    @classmethod
    def of_arrays(cls, problem: Problem, kinds: Ints, starts: Ints, stops: Ints, costs: Floats) -> "RouteSet":
        size, legs = problem.stop_count + 1, np.diff(starts) + 1
        heads = np.zeros(len(stops) + len(legs) + 1, np.int64)  # after one more zero, which is the first tail
        heads[1 + np.arange(len(stops)) + np.repeat(np.arange(len(legs)), legs - 1)] = stops
        return cls(size, costs, legs, (np.repeat(kinds, legs) * size + heads[:-1]) * size + heads[1:], None)

    def __len__(self) -> int:
        return len(self.costs)

    def __add__(self, other: "RouteSet") -> "RouteSet":
        arrays = (np.concatenate([getattr(self, name), getattr(other, name)]) for name in ("costs", "legs", "arcs"))
        costs, legs, arcs = arrays
        objects = None if self.objects is None else np.concatenate([self.objects, other.routes])
        return RouteSet(self.size, costs, legs, arcs, objects)

    def where(self, keep: Bools) -> "RouteSet":
        objects = None if self.objects is None else self.objects[keep]
        return RouteSet(self.size, self.costs[keep], self.legs[keep], self.arcs[np.repeat(keep, self.legs)], objects)

    def feasible(self) -> "RouteSet":
        return self.where(np.isfinite(self.costs))

    def cheapest(self, scores: Floats, count: int) -> "RouteSet":
        """Those with the lowest scores."""
        if count >= len(self):
            return self
        keep = np.zeros(len(self), np.bool_)
        keep[np.argpartition(scores, count)[:count]] = True
        return self.where(keep)

    def without(self, others: Collection[Route]) -> "RouteSet":
        """Each route once, but for these."""
        places = {route: place for place, route in enumerate(self.routes.tolist()) if route not in others}
        keep = np.zeros(len(self), np.bool_)
        keep[list(places.values())] = True
        return replace(self, objects=self.routes).where(keep)

    def repeating(self) -> list[Route]:
        """Those that visit a stop more than once."""
        return [route for route in self.routes.tolist() if len(set(route.stops)) < len(route.stops)]

    @cached_property
    def routes(self) -> NDArray[Any]:
        if self.objects is not None:
            return self.objects
        heads, kinds = (self.arcs % self.size).tolist(), (self.arcs[self.starts] // self.size**2).tolist()
        spans = zip(kinds, self.starts.tolist(), self.legs.tolist(), strict=True)
        routes = (Route(kind, tuple(heads[start : start + legs - 1])) for kind, start, legs in spans)
        return np.fromiter(routes, object, len(self))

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
