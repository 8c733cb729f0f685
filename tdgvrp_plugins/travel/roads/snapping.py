"""Putting places on the nearest point of a street."""

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.travel.roads.streets import Streets
from tdgvrp_plugins.travel.stepwise import great_circle

SAMPLE_KM = 0.05  # the spacing of the points that stand for a segment in the search
CANDIDATES = 24
CORNER_KM = 0.004


class Snapper:
    def __init__(self, streets: Streets) -> None:
        from scipy.spatial import KDTree

        self._streets = streets
        self._scale = np.array([np.cos(np.radians(np.median(streets.points[:, 1]))), 1.0])
        stoppable = streets.stoppable[streets.ways] > 0
        counts = np.where(stoppable | ~stoppable.any(), 1 + streets.lengths() // SAMPLE_KM, 0).astype(np.int64)
        self._segments = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(self._segments)) - (np.cumsum(counts) - counts)[self._segments]
        samples = self._at(self._segments, (steps + 0.5) / counts[self._segments])
        self._tree = KDTree(samples * self._scale, balanced_tree=False)

    def distances(self, places: Floats) -> Floats:
        """In km."""
        return great_circle(*places.T, *self._at(*self._nearest(places)).T)

    def split(self, places: Floats) -> tuple[Streets, Ints]:
        """The streets with a new point for each place, and those points."""
        streets, (segments, shares) = self._streets, self._nearest(places)
        # A step into a one-way street must not cost a turn round the block, so a place by a corner is at the corner.
        corner = np.minimum(shares, 1 - shares) * streets.lengths()[segments] < CORNER_KM
        shares = np.where(corner, shares.round(), shares)
        # Places at one spot share a point, for the same reason.
        spots, spot_of = np.unique(np.column_stack([segments, shares.round(6)]), axis=0, return_inverse=True)
        segments, shares = spots[:, 0].astype(np.int64), spots[:, 1]
        inner = (shares > 0) & (shares < 1)
        numbers = np.where(inner, len(streets.points) + np.cumsum(inner) - 1, streets.ends[segments, (shares > 0) * 1])
        cut, new = segments[inner], numbers[inner]
        ends = np.column_stack([np.insert(streets.ends[:, 0], cut + 1, new), np.insert(streets.ends[:, 1], cut, new)])
        points = np.concatenate([streets.points, self._at(cut, shares[inner])])
        ways = np.insert(streets.ways, cut, streets.ways[cut])
        return streets._replace(points=points, ends=ends, ways=ways), numbers[spot_of.ravel()]

    def _at(self, segments: Ints, shares: Floats) -> Floats:
        start, end = self._streets.points[self._streets.ends[segments].T]
        points: Floats = start + shares[:, None] * (end - start)
        return points

    def _nearest(self, places: Floats) -> tuple[Ints, Floats]:
        """Each place's segment, and how far along it."""
        _, samples = self._tree.query(places * self._scale, k=range(1, min(CANDIDATES, len(self._segments)) + 1))
        segments = self._segments[samples]
        start, end = (self._streets.points[self._streets.ends[segments, side]] * self._scale for side in (0, 1))
        step, offset = end - start, (places * self._scale)[:, None] - start
        shares = ((offset * step).sum(axis=2) / (step * step).sum(axis=2).clip(1e-300)).clip(0, 1)
        best = np.arange(len(places)), ((offset - shares[..., None] * step) ** 2).sum(axis=2).argmin(axis=1)
        return segments[best], shares[best]
