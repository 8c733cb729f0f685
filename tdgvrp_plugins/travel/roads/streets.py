"""The streets of an extract as arrays, with their rules for every vehicle."""

from typing import NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.globe import great_circle
from tdgvrp_plugins.travel.roads.tags.access import Access
from tdgvrp_plugins.travel.roads.tags.highways import HIGHWAYS

# Two values are along a way and against it; two pairs are for light vehicles and for heavy ones. Ways share rules.
RULE = np.dtype(
    [
        ("highway", np.int64),  # its place in HIGHWAYS
        ("access", np.int8, (2, 2)),
        ("limit_kmh", np.float64, (2, 2)),  # 0 where none is given
        ("height_m", np.float64, 2),
        ("weight_kg", np.float64, 2),
        ("exempts_deliveries", np.bool_),  # from the weight limit
        ("stoppable", np.bool_),  # not a motorway, a tunnel or a bridge, where nothing can be delivered
    ]
)
BARRIER = np.dtype([("point", np.int64), ("access", np.int8, 2), ("height_m", np.float64), ("weight_kg", np.float64)])


class Vehicle(NamedTuple):
    heavy: bool
    height_m: float
    weight_kg: float
    top_speed_kmh: float


class Streets(NamedTuple):
    """Straight segments between points. Those of one way follow each other.

    A step is a segment in one direction: twice its number, plus 1 if it is against the way.
    """

    points: Floats  # (longitude, latitude)
    ends: Ints  # by segment: its two points
    ways: Ints  # by segment
    way_rules: Ints  # by way: its row of `rules`
    way_names: Ints  # by way: its place in `names`
    rules: np.ndarray
    names: np.ndarray  # packed; the first is empty
    barriers: np.ndarray
    turning_places: Ints  # points
    ban_first: Ints  # each ban is a run of `ban_steps`, from the last before the turn to the first after it
    ban_steps: Ints
    ban_kinds: Ints  # by ban, for light vehicles and for heavy ones

    def lengths(self) -> Floats:
        return great_circle(*self.points[self.ends[:, 0]].T, *self.points[self.ends[:, 1]].T)

    def segment_rules(self) -> Ints:
        return self.way_rules[self.ways]

    def classes(self) -> Ints:
        """By rule."""
        classes: Ints = np.array([kind for kind, _ in HIGHWAYS.values()], np.int64)[self.rules["highway"]]
        return classes

    def access(self, vehicle: Vehicle) -> Ints:
        """By rule and direction."""
        access = self.rules["access"][:, int(vehicle.heavy)].astype(np.int64)
        overweight = (self.rules["weight_kg"] < vehicle.weight_kg) & (access != Access.CLOSED)
        if_overweight = np.where(self.rules["exempts_deliveries"], Access.AT_ENDS, Access.CLOSED)[:, None]
        access = np.where(overweight, if_overweight, access)
        return np.where(self.rules["height_m"] < vehicle.height_m, Access.CLOSED, access)

    def passage(self, vehicle: Vehicle) -> Ints:
        """By point: the access through it."""
        barriers, passage = self.barriers, np.full(len(self.points), Access.OPEN, np.int64)
        fits = (barriers["height_m"] >= vehicle.height_m) & (barriers["weight_kg"] >= vehicle.weight_kg)
        passage[barriers["point"]] = np.where(fits, barriers["access"][:, int(vehicle.heavy)], Access.CLOSED)
        return passage

    def ruled_points(self) -> Ints:
        """Those at which a barrier stands or a ban applies."""
        firsts, lasts = self.ban_steps[self.ban_first[:-1]], self.ban_steps[self.ban_first[1:] - 1]
        tails = self.ends.ravel()  # by step
        return np.concatenate([self.barriers["point"], tails[firsts ^ 1], tails[lasts]])

    def chains(self, junctions: Ints) -> Ints:
        """The first segment of each run that nothing interrupts, and then the number of segments."""
        joins = np.bincount(self.ends.ravel(), minlength=len(self.points)) != 2
        joins[np.concatenate([junctions, self.ruled_points(), self.turning_places])] = True
        starts = joins[self.ends[:, 0]]
        starts[1:] |= (self.ways[1:] != self.ways[:-1]) | (self.ends[1:, 0] != self.ends[:-1, 1])
        starts[0] = True
        return np.append(np.flatnonzero(starts), len(starts))
