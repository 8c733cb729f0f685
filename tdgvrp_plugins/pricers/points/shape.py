"""One vehicle type's links, with time and load as resources in whole numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdgvrp_core import ArcTables, Control, RouteRules
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.breakpoints import COST, is_flat, least_hours, shortest_paths
from tdgvrp_plugins.pricers.points.amounts import BREAK, Amounts, Enforced
from tdgvrp_plugins.pricers.points.layout import FULL
from tdgvrp_plugins.pricers.points.links import links_of, nearest
from tdgvrp_plugins.pricers.points.variants import ruled_links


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
    """What depends on the tables and the rules alone. Of the rules that only remove routes it has those `enforced`."""

    def __init__(
        self,
        tables: ArcTables,
        control: Control,
        rules: RouteRules | None = None,
        enforced: Enforced = (),
        caution: float = 0.0,
    ) -> None:
        self.tables, self.rules, self.enforced = tables, rules, enforced
        self.exact = rules is None and is_flat(tables) and not tables.wait_cost
        self.least_cost, self._near = tables.least(tables.points[:, COST]), nearest(tables)
        true = tables if rules is None else rules.tables
        links = links_of(true, control, caution, may_pause=tables.free_waiting or rules is not None)
        self.amounts: Amounts | None = None
        if rules is not None:
            links = ruled_links(links, rules, BREAK in enforced, control)
            self.amounts = Amounts(links, rules, enforced) if enforced else None
        self.tails, self.heads, self.reloads = links["tail"], links["head"], links["reloads"]
        self.cost, self.per_load = links["cost"], links["per_load"]
        start = tables.earliest[0]
        first, last, day = links["first"] - start, links["last"] - start, tables.latest[0] - start
        self.time = _scaled(tables.earliest - start, tables.latest - start, links["hours"], first, last, day)
        self.wait_unit = tables.wait_cost * day / FULL
        self.last_start = float(np.ceil(FULL * min((tables.latest_start - start) / day, 1.0)))
        # The load resource is what was delivered on this trip before a stop, as time is when its service starts.
        room, demand = min(true.capacity, tables.demand.sum() * (1 + 1e-9)), tables.demand
        delivered = demand[self.tails] * ~self.reloads
        self.load = _scaled(0 * demand, room - demand, delivered, 0 * first, room - demand[self.tails], room)
        self.room, self.load_costs = room, true.load_dependent
        self.load_unit = room / FULL if self.load_costs else 0.0
        self.demand = np.floor(demand * (FULL / room if room else 0.0)) * self.load_unit
        # A reload takes the load back to nothing, and whether a break is overdue goes by the main resource.
        self.has_two_resources = bool(room > 0) and not (self.reloads.any() or BREAK in enforced)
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
        if not self.has_two_resources:
            return False
        open_share = float((self.time.closes - self.time.opens).mean()) / FULL
        by_load, by_time = self.stops_that_fit(self.load), self.stops_that_fit(self.time)
        if self.tables.wait_cost and 2 * by_load > by_time:  # labels then differ in time far more
            return False
        return self.tables.capacity < self.tables.demand.sum() and by_load * (1.5 - open_share) < by_time * open_share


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
