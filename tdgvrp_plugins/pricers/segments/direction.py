"""The arc tables as the sweep sees them, in either direction of time."""

from collections.abc import Sequence

import numpy as np

from tdgvrp_core import ArcTables, Control, SubsetRow
from tdgvrp_plugins.arrays import Words, pack
from tdgvrp_plugins.breakpoints import least_carry, least_hours, shortest_paths, untimed_costs
from tdgvrp_plugins.pricers.segments.layout import ARC_COST, ARC_COST_PER_LOAD, ARRIVAL, DEPARTURE, WINDOW_BUCKETS


class Direction:
    """What depends on the tables alone. The mirrored direction relaxes waiting and load, so it gives only bounds."""

    def __init__(self, original: ArcTables, mirrored: bool, control: Control) -> None:
        self.mirrored = mirrored
        self.tables = tables = _mirror(original, control) if mirrored else _stricter(original)
        self.linger = tables.timed_costs and tables.free_waiting
        fixed_start = original.latest_start <= original.earliest[0]
        # The mirrored sweep starts from the departure. It may be later than a fixed start, by paying for the wait.
        self.depot_slope = -tables.wait_cost if mirrored and fixed_start else 0.0
        self.most_pieces = int(np.diff(tables.first).max()) + 2
        self.cheapest = tables.least(tables.points[:, ARC_COST])
        control.checkpoint()
        travel = least_hours(tables)
        self.quickest = travel + tables.service[:, None]
        self.cheapest_untimed = self.cheapest
        if tables.wait_cost:
            self.cheapest_untimed = tables.least(untimed_costs(tables)) - tables.wait_cost * tables.service[:, None]
        soonest = (tables.earliest + tables.service)[:, None] + shortest_paths(travel, tables.service)
        ends = np.linspace(tables.earliest, tables.latest, WINDOW_BUCKETS + 1)[1:].T + tables.time_tolerance
        self.reach = pack(soonest.T[:, None, :] <= ends[:, :, None])
        self.can_precede = soonest <= tables.latest + tables.time_tolerance
        control.checkpoint()
        self.carry = least_carry(tables)

    def orient(self, matrix: np.ndarray) -> np.ndarray:
        """Between an array by the original (tail, head) and one by this direction's."""
        return matrix.swapaxes(0, 1) if self.mirrored else matrix

    def subset_rows(self, rows: Sequence[SubsetRow]) -> tuple[Words, Words]:
        """`Job.member` and `Job.memory`."""
        size = self.tables.size
        member = np.zeros((size, len(rows)), np.bool_)
        memory = np.empty((size, size, len(rows)), np.bool_)
        for index, row in enumerate(rows):
            member[list(row.stops), index] = True
            memory[:, :, index] = self.orient(row.memory)
        return pack(member), pack(memory.reshape(size * size, len(rows)))


def _stricter(tables: ArcTables) -> ArcTables:
    """With half the tolerance in each deadline. The sweep rounds in a route's favour, and must not find one on time
    that the costing calls late. It still finds every route that needs no tolerance."""
    return tables._replace(latest=np.maximum(tables.latest - tables.time_tolerance / 2, tables.earliest))


def _mirror(tables: ArcTables, control: Control) -> ArcTables:
    """Reverse time and every arc. Each leg carries only its head's demand."""
    size = tables.size
    control.reserve(1.2 * tables.points.nbytes)
    counts = np.diff(tables.first).reshape(size, size)
    first = np.concatenate([[0], np.cumsum(counts.T)])
    points = np.zeros_like(tables.points)
    for head in range(size):
        control.checkpoint()
        rows = np.arange(first[head * size], first[(head + 1) * size])
        last_rows = tables.first[head + 1 :: size] - 1
        old = tables.points[np.repeat(last_rows + first[head * size : (head + 1) * size], counts[:, head]) - rows]
        points[rows, DEPARTURE], points[rows, ARRIVAL] = -old[:, ARRIVAL], -old[:, DEPARTURE]
        points[rows, ARC_COST] = old[:, ARC_COST] + tables.demand[head] * old[:, ARC_COST_PER_LOAD]
    return tables._replace(
        first=first,
        points=points,
        earliest=-(tables.latest + tables.service),
        latest=-(tables.earliest + tables.service),
        latest_start=-float(tables.earliest[0]),
        free_waiting=True,
        load_dependent=False,
    )
