"""One vehicle type's view of an instance, as arrays that kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

DEPARTURE, ARRIVAL, COST, COST_PER_LOAD = range(4)


def scratch_for(stops: int, breakpoints: int) -> Floats:
    """A leg adds its own breakpoints and one for the deadline; lingering adds a crossing for each local minimum."""
    return np.empty((4, 3 * (stops + 2) * (breakpoints + 2)))


class Route(NamedTuple):
    """A vehicle type, by its position in the instance, and the stops it visits, numbered from 1."""

    vehicle_type: int
    stops: tuple[int, ...]


class ArcTables(NamedTuple):
    """Vertex 0 is the type's depot and 1..n are the stops, in the instance's order.

    An arc is a run of breakpoints (departure, arrival, cost when empty, extra cost per unit of load), linear in
    between. It spans the departures from the tail's earliest ready time to the last that meets the head's deadline.
    A route costs the sum of its arcs plus `wait_cost` for each unit of time spent neither driving nor serving:
    the weights of the objective, service at the head and the cost of a vehicle are already in the arcs.
    """

    first: Ints  # arc (i, j) is points[first[i * size + j] : first[i * size + j + 1]]: two or more rows, or none
    points: Floats
    earliest: Floats  # start of service; at the depot, the earliest departure
    latest: Floats  # start of service; at the depot, the latest return. Includes `time_tolerance`
    service: Floats
    demand: Floats
    capacity: float
    latest_start: float  # equals earliest[0] when the start is fixed
    wait_cost: float
    time_tolerance: float
    free_waiting: bool  # a vehicle may stay at a stop after service
    timed_costs: bool  # apart from duration, some arc's cost depends on when it is driven
    load_dependent: bool

    @property
    def size(self) -> int:
        """The number of vertices: the stops and the depot."""
        return len(self.demand)

    def arc(self, tail: int, head: int) -> Floats:
        """The breakpoints of an arc; none if no route can use it."""
        index = tail * self.size + head
        return self.points[self.first[index] : self.first[index + 1]]

    def scratch(self, stops: int) -> Floats:
        """Working space with which `route_cost` can handle routes of this many stops."""
        return scratch_for(stops, int(np.diff(self.first).max()))

    def usable(self) -> Bools:
        """Which arcs have breakpoints, as a matrix."""
        return (np.diff(self.first) > 0).reshape(self.size, self.size)

    def least(self, values: Floats) -> Floats:
        """Each arc's least of `values`, which has one entry per breakpoint; infinity for an unusable arc."""
        usable = self.usable()
        matrix = np.full(usable.shape, np.inf)
        matrix[usable] = np.minimum.reduceat(values, self.first[:-1][usable.ravel()])
        return matrix
