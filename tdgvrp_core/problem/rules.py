"""The rules of one vehicle type that its arcs alone cannot express, as arrays that kernels read."""

from typing import NamedTuple

from tdgvrp_core.problem.tables import ArcTables, Bools, Floats, Ints

AFTER, OPENS, CLOSES = range(3)  # columns of RouteRules.windows
LEAST_COST, LEAST_PER_LOAD, LEAST_HOURS = range(3)  # layers of RouteRules.least


class RouteRules(NamedTuple):
    """A route is still an order of stops. It costs what its best reloads, break and departures cost."""

    tables: ArcTables  # the true arcs. A stop is open in them from its first window to its last
    reload: int  # vertex n + 1 of `tables`, which is the depot between two trips; zero if there is only one trip
    pickup: Floats  # by vertex
    first_window: Ints  # vertex v has windows[first_window[v] : first_window[v + 1]]
    windows: Floats  # rows of: the first arrival that is served in it, when it opens, and when it closes
    uses: Floats  # by (limit, tail, head): what an arc takes of the range, the stops, the trips or a further capacity
    limits: Floats  # with reloads, the first is on their number
    per_trip: Bools  # by limit: whether each trip has all of it
    max_hours: float  # infinite if there is no longest shift
    break_hours: float  # zero if there is no break
    break_from: float
    break_until: float
    least: Floats  # for placing reloads: each arc's least cost without duration, cost per load, and time with service
