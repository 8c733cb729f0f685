"""The arc tables as links: each has one cost and one duration, and a window in which it may be taken.

An arc of flat tables is one link. Any other is a link for each period of steady traffic, at its least cost and time
in that period. A label may wait for a later link, so this is a relaxation, and a close one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdgvrp_core import ArcTables, Control
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.breakpoints import (
    ARRIVAL,
    COST,
    COST_PER_LOAD,
    DEPARTURE,
    is_flat,
    least_hours,
    shortest_paths,
    untimed_costs,
)
from tdgvrp_plugins.pricers.points.layout import FULL

# A leg that runs into another period joins the cheaper one, unless that loses more than this share of a short arc.
JOINING_LOSS = 0.3
MOST_FINE_POINTS = 1_000_000
LINK_BYTES = 400  # in all the arrays that are made from one
# Where time costs, a leg gains much by taking its cheaper period's link. So a change of period has up to so many links.
RAMP_PARTS = 4
NEAREST = 3  # arcs out of a stop that count as short


class Resource(NamedTuple):
    """In whole numbers, rounded so that whatever was feasible still is."""

    opens: Ints  # by vertex: the least and the most that may have been used on reaching it
    closes: Ints
    use: Ints  # by link
    first: Ints  # by link: the least and the most that may have been used on reaching its tail, waits included
    last: Ints

    def unlimited(self) -> "Resource":
        return Resource(0 * self.opens, 0 * self.closes + FULL, 0 * self.use, 0 * self.first, 0 * self.last + FULL)


class Shape:
    """What depends on the tables alone. With `caution`, links take longer, up to their most at 1, and bound nothing."""

    def __init__(self, tables: ArcTables, control: Control, caution: float = 0.0) -> None:
        if tables.wait_cost:
            tables = _with_finer_ramps(tables, control)
        points, start = tables.points, tables.earliest[0]
        self.tables, self.exact = tables, is_flat(tables) and not tables.wait_cost
        self.least_cost = tables.least(points[:, COST])
        self._near = np.argsort(self.least_cost[1:], axis=1, kind="stable")[:, :NEAREST]
        arcs, begins, ends = self._links(control)
        self.tails, self.heads = np.divmod(arcs, tables.size)

        def least(values: Floats) -> Floats:
            return np.minimum(np.minimum.reduceat(values, begins), values[ends]) if len(arcs) else np.zeros(0)

        service, driving = tables.service[self.tails], least(points[:, ARRIVAL] - points[:, DEPARTURE])
        if caution:
            driving += caution * (-least(points[:, DEPARTURE] - points[:, ARRIVAL]) - driving)
        # A slower drive than the link's counts as the link and then a wait.
        self.cost = least(untimed_costs(tables)) + tables.wait_cost * driving
        self.per_load, hours = least(points[:, COST_PER_LOAD]), driving + service
        first, last = (points[rows, DEPARTURE] - service - start for rows in (begins, ends))
        day = tables.latest[0] - start
        self.time = _scaled(tables.earliest - start, tables.latest - start, hours, first, last, day)
        self.wait_unit = tables.wait_cost * day / FULL
        self.last_start = float(np.ceil(FULL * min((tables.latest_start - start) / day, 1.0)))
        # The load resource is what was delivered before a stop, as time is when its service starts.
        room, demand = min(tables.capacity, tables.demand.sum() * (1 + 1e-9)), tables.demand
        self.load = _scaled(0 * demand, room - demand, demand[self.tails], 0 * first, room - demand[self.tails], room)
        self.room = room
        self.load_unit = room / FULL if tables.load_dependent else 0.0
        self.demand = np.floor(demand * (FULL / room if room else 0.0)) * self.load_unit
        self.has_two_resources = bool(room > 0)
        soonest = (tables.earliest + tables.service)[:, None] + shortest_paths(least_hours(tables), tables.service)
        self.can_precede: Bools = soonest <= tables.latest + tables.time_tolerance

    def least_use(self, resource: Resource) -> Floats:
        """By (tail, head), over the arc's links."""
        use = np.full(self.least_cost.shape, float(FULL))
        np.minimum.at(use, (self.tails, self.heads), resource.use.astype(np.float64))
        return use

    def stops_that_fit(self, resource: Resource) -> float:
        """On a route that goes from each stop to one of its nearest."""
        return FULL / (float(np.take_along_axis(self.least_use(resource)[1:], self._near, axis=1).mean()) + 1)

    def load_ends_routes(self) -> bool:
        """A guess at the better main resource: the one that ends routes, unless windows put the stops in order."""
        open_share = float((self.time.closes - self.time.opens).mean()) / FULL
        by_load, by_time = self.stops_that_fit(self.load), self.stops_that_fit(self.time)
        if self.tables.wait_cost and 2 * by_load > by_time:  # labels then differ in time far more
            return False
        return self.tables.capacity < self.tables.demand.sum() and by_load * (1.5 - open_share) < by_time * open_share

    def _links(self, control: Control) -> tuple[Ints, Ints, Ints]:
        """By link: its arc, and the first and the last of its breakpoints."""
        tables, points = self.tables, self.tables.points
        arc_of = np.repeat(np.arange(tables.size**2), np.diff(tables.first))
        begins = np.diff(arc_of, prepend=-1) != 0
        if not is_flat(tables):
            begins |= self._changes_of_period(arc_of)
        control.reserve(LINK_BYTES * int(begins.sum()))
        rows = np.flatnonzero(begins)
        arcs = arc_of[rows]
        ends = np.minimum(np.append(rows[1:], len(points)), tables.first[arcs + 1] - 1)
        last_start = tables.latest.copy() + tables.service if not tables.free_waiting else np.full(tables.size, np.inf)
        last_start[0] = tables.latest_start
        # Links that begin too late come last on their arc. They stay, for `reduceat`, but must not be taken.
        self.usable = points[rows, DEPARTURE] <= last_start[arcs // tables.size] + tables.time_tolerance
        return arcs, rows, ends

    def _changes_of_period(self, arc_of: Ints) -> Bools:
        """By breakpoint: whether the piece after it begins a link."""
        points = self.tables.points
        hours = points[:, ARRIVAL] - points[:, DEPARTURE]
        is_piece = np.diff(arc_of, append=-1) == 0
        varying = points[:, COST] if self.tables.timed_costs else hours
        rise = np.diff(varying, append=0.0)
        steady = is_piece & (np.abs(rise) <= 1e-9 * varying)
        short_arcs = np.take_along_axis(self.tables.least(varying)[1:], self._near, axis=1)
        level = np.minimum(varying, varying + rise) - self.tables.least(varying).ravel()[arc_of]
        band = np.floor(level / (JOINING_LOSS * short_arcs[np.isfinite(short_arcs)].sum() / short_arcs.size or np.inf))
        # A steady piece is parted from the dearer end of the change beside it.
        rose, falls = np.roll(is_piece & ~steady & (rise > 0), 1), ~steady & (rise < 0)
        changes: Bools = is_piece & ((steady & rose) | (np.roll(steady, 1) & falls) | (band != np.roll(band, 1)))
        return changes


def _with_finer_ramps(tables: ArcTables, control: Control) -> ArcTables:
    """The same arcs, with more breakpoints on the pieces whose cost changes much."""
    points = tables.points
    following = np.arange(1, len(points) + 1)
    following[tables.first[1:][tables.usable().ravel()] - 1] -= 1  # an arc's last breakpoint has none
    short_arcs = np.sort(least_hours(tables)[1:], axis=1)[:, :NEAREST]
    harmless = JOINING_LOSS * tables.wait_cost * short_arcs[np.isfinite(short_arcs)].sum() / max(short_arcs.size, 1)
    rise = np.abs(points[following, COST] - points[:, COST])
    parts = np.ceil(rise / (harmless or np.inf)).clip(1, RAMP_PARTS).astype(np.int64)
    if parts.sum() > MOST_FINE_POINTS:
        return tables
    control.reserve(4 * points[:1].nbytes * int(parts.sum()))
    rows, begins = np.repeat(np.arange(len(points)), parts), np.concatenate([[0], np.cumsum(parts)])
    share = (np.arange(len(rows)) - begins[rows]) / parts[rows]
    finer = points[rows] + share[:, None] * (points[following[rows]] - points[rows])
    return tables._replace(first=begins[tables.first], points=finer)


def _scaled(opens: Floats, closes: Floats, use: Floats, first: Floats, last: Floats, whole: float) -> Resource:
    scale = FULL / whole if whole > 0 else 0.0

    def down(amounts: Floats) -> Ints:
        return (amounts * scale).clip(0, FULL).astype(np.int64)

    def up(amounts: Floats) -> Ints:
        return np.ceil(amounts * scale if scale else amounts + FULL).clip(0, FULL).astype(np.int64)

    return Resource(down(opens), up(closes), down(use), down(first), up(last))


def padded(routes: Sequence[tuple[int, ...]]) -> Ints:
    """A row for each route: its stops, and then zeros."""
    rows = np.zeros((len(routes), max(map(len, routes), default=0)), np.int64)
    for row, stops in zip(rows, routes, strict=True):
        row[: len(stops)] = stops
    return rows
