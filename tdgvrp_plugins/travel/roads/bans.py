"""From a turn restriction's ways and nodes to the steps that it is about."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.travel.roads.tags.restrictions import Ban, ban_of


class Restriction(NamedTuple):
    """By OpenStreetMap's ids. No entry may have several ways that it is from, and no exit several that it is to."""

    kinds: tuple[Ban, Ban]  # for light vehicles, and for heavy ones
    sources: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    targets: list[int]


def restriction_of(relation: Any) -> Restriction | None:
    tags, members = dict(relation.tags), [(member.role, member.type, member.ref) for member in relation.members]
    kinds = ban_of(tags, heavy=False), ban_of(tags, heavy=True)
    roles = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    ids = ([member[2] for member in members if member[:2] == role] for role in roles)
    return Restriction(kinds, *ids) if any(kinds) else None


class WaySteps:
    """`ids` are by way; `ways` and `ends` by segment; `is_open` by segment and direction."""

    def __init__(self, ids: Ints, ways: Ints, ends: Ints, is_open: np.ndarray) -> None:
        self._rows = dict(zip(ids.tolist(), range(len(ids)), strict=True))
        self._first = np.searchsorted(ways, np.arange(len(ids) + 1))
        self._tails, self._is_open = ends.ravel(), is_open.ravel()  # by step

    def runs(self, restriction: Restriction, via_points: list[int]) -> Iterator[list[int]]:
        """None if its members do not join up, as happens at the edge of an extract."""
        for source, target in product(restriction.sources, restriction.targets):
            if restriction.via_ways:
                for first in self._last_steps(source):
                    if run := self._along(first, restriction.via_ways):
                        yield from ([*run, last] for last in self._out_of(target, self._head(run[-1])))
            elif len(via_points) == 1:
                firsts, lasts = self._into(source, via_points[0]), self._out_of(target, via_points[0])
                yield from map(list, product(firsts, lasts))

    def _steps(self, way: int) -> range:
        row = self._rows.get(way)
        return range(0) if row is None else range(2 * self._first[row], 2 * self._first[row + 1])

    def _head(self, step: int) -> int:
        return int(self._tails[step ^ 1])

    def _last_steps(self, way: int) -> list[int]:
        """Along it, and against it."""
        steps = self._steps(way)
        return [steps[-2], steps[1]] if steps else []

    def _into(self, way: int, point: int) -> list[int]:
        return self._at(way, point, flip=0)

    def _out_of(self, way: int, point: int) -> list[int]:
        return self._at(way, point, flip=1)

    def _at(self, way: int, point: int, flip: int) -> list[int]:
        """A way should end at the turn. One that runs on past it counts only if it is one-way, and so is clear."""
        at_ends = [step ^ flip for step in self._last_steps(way) if self._head(step) == point]
        if len(at_ends) == 1:
            return at_ends
        usable = [step ^ flip for step in self._steps(way) if self._head(step) == point and self._is_open[step ^ flip]]
        return usable if len(usable) == 1 else []

    def _along(self, first: int, ways: list[int]) -> list[int]:
        """From this step on through all these ways, in whatever order they join."""
        run, left = [first], list(ways)
        while left:
            options = ((way, steps) for way in left for steps in (self._steps(way)[::2], self._steps(way)[::-2]))
            joining = ((way, steps) for way, steps in options if steps and self._tails[steps[0]] == self._head(run[-1]))
            if (found := next(joining, None)) is None:
                return []
            left.remove(found[0])
            run += found[1]
        return run
