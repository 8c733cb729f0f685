"""The drivable streets of an extract, as arrays."""

from typing import NamedTuple, Self

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.travel.stepwise import great_circle


class Streets(NamedTuple):
    """Straight segments between points. Those of one way follow each other."""

    points: Floats  # (longitude, latitude)
    ends: Ints  # by segment: its two points
    ways: Ints  # by segment: its row of the arrays below
    highways: Ints  # by way: its place in `tags.HIGHWAYS`
    limits: Floats  # by way, along and against it: km/h; 0 where not given, and -1 where it may not be driven
    stoppable: Ints  # by way: 0 for a motorway, a tunnel or a bridge, where nothing can be delivered

    def keeping(self, segments: np.ndarray) -> Self:
        """Only these segments, and the points that they use."""
        used, ends = np.unique(self.ends[segments], return_inverse=True)
        return self._replace(points=self.points[used], ends=ends.reshape(-1, 2), ways=self.ways[segments])

    def lengths(self) -> Floats:
        return great_circle(*self.points[self.ends[:, 0]].T, *self.points[self.ends[:, 1]].T)

    def chains(self, junctions: Ints | None = None) -> Ints:
        """The first segment of each run that no junction interrupts, and then the number of segments."""
        joins = np.bincount(self.ends.ravel(), minlength=len(self.points)) != 2
        if junctions is not None:
            joins[junctions] = True
        starts = joins[self.ends[:, 0]]
        starts[1:] |= (self.ways[1:] != self.ways[:-1]) | (self.ends[1:, 0] != self.ends[:-1, 1])
        starts[0] = True
        return np.append(np.flatnonzero(starts), len(starts))
