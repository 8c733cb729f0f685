"""ng-routes: each stop remembers only some others, and a route may return to a stop once it is forgotten."""

from collections.abc import Iterator, Sequence

import numpy as np

from tdgvrp_plugins.arrays import Bools, Ints
from tdgvrp_plugins.pricers.segments.direction import Direction, pack


class Neighbourhoods:
    """By (vertex, stop): whether the vertex remembers the stop. They start with the nearest and grow on demand."""

    def __init__(self, direction: Direction, size: int) -> None:
        round_trip = direction.cheapest + direction.cheapest.T
        # Only stops that can come both before and after each other can be in a cycle together.
        cyclic = direction.can_precede & direction.can_precede.T
        round_trip[~cyclic] = round_trip[:, 0] = np.inf
        self._remembers: Bools = np.zeros(round_trip.shape, np.bool_)
        np.put_along_axis(self._remembers, np.argsort(round_trip, axis=1, kind="stable")[:, :size], True, axis=1)
        self._remembers &= cyclic
        self._remembers[:, 0] = False
        if size >= len(round_trip):
            self._remembers[:, 1:] = True
        self.words = pack(self._remembers)

    def lists(self) -> Ints:
        """By vertex, the stops that it remembers, padded with zeros."""
        longest = int(self._remembers.sum(axis=1).max())
        stops = np.argsort(~self._remembers, axis=1, kind="stable")[:, :longest]
        return np.where(np.take_along_axis(self._remembers, stops, axis=1), stops, 0)

    def admit(self, stops: Sequence[int]) -> bool:
        return not any(self._remembers[between, stop].all() for stop, between in _cycles(stops))

    def forbid(self, stops: Sequence[int], longest: float = np.inf) -> None:
        """Rule out the route's shortest cycle, and any other that passes at most `longest` stops."""
        cycles = sorted(_cycles(stops), key=lambda cycle: len(cycle[1]))
        for rank, (stop, between) in enumerate(cycles):
            if rank == 0 or len(between) <= longest:
                self._remembers[between, stop] = True
        self.words = pack(self._remembers)


def _cycles(stops: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each return to a stop, with the stops passed on the way."""
    seen: dict[int, int] = {}
    for position, stop in enumerate(stops):
        if stop in seen:
            yield stop, list(stops[seen[stop] + 1 : position])
        seen[stop] = position
