"""When each leg of a route leaves: the least cost, then the shortest duration, then the earliest start.

Cost and duration are piecewise linear in the departures, so a best schedule has each run of legs driven without a
pause pinned to a breakpoint or to the edge of a window. It is enough to try the times that those anchors lead to.
"""

from dataclasses import dataclass

import numpy as np

from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.tables import ARRIVAL, COST, COST_PER_LOAD, DEPARTURE, ArcTables, Floats, Ints


@dataclass(frozen=True)
class _Leg:
    points: Floats
    load: float
    opens: float
    deadline: float
    service: float
    slack: float  # rounding that an arrival is forgiven

    def arrival(self, departures: Floats) -> Floats:
        return np.interp(departures, self.points[:, DEPARTURE], self.points[:, ARRIVAL])

    def departure(self, arrivals: Floats) -> Floats:
        return np.interp(arrivals, self.points[:, ARRIVAL], self.points[:, DEPARTURE])

    def ready(self, departures: Floats) -> Floats:
        return np.maximum(self.arrival(departures), self.opens) + self.service

    def cost(self, departures: Floats, wait_cost: float) -> Floats:
        """Without the part that is due to duration; infinite for a departure that is too late."""
        arrivals = self.arrival(departures)
        loaded = self.points[:, COST] + self.load * self.points[:, COST_PER_LOAD]
        cost = np.interp(departures, self.points[:, DEPARTURE], loaded)
        cost -= wait_cost * (arrivals - departures + self.service)
        late = (arrivals > self.deadline + self.slack) | (departures > self.points[-1, DEPARTURE] + self.slack)
        return np.where(late, np.inf, cost)

    def anchors(self) -> Floats:
        return np.concatenate([self.points[:, DEPARTURE], self.departure(np.array([self.opens, self.deadline]))])


def best_departures(tables: ArcTables, stops: tuple[int, ...]) -> list[float]:
    """One departure per leg, the depot's first. The route must be feasible."""
    # The tolerance in the deadlines is used only by a route that cannot do without it.
    for margin, slack in ((tables.time_tolerance, 0.01), (0.0, 1.0)):
        loads = np.cumsum(tables.demand[[0, *stops[::-1]]])[::-1]
        legs = [
            _Leg(
                tables.arc(tail, head),
                load,
                tables.earliest[head],
                tables.latest[head] - margin,
                tables.service[head],
                slack * tables.time_tolerance,
            )
            for tail, head, load in zip((0, *stops), (*stops, 0), loads, strict=True)
        ]
        if (departures := _schedule(tables, legs)) is not None:
            return departures
    raise AssertionError(f"no schedule for the route {stops}, which was costed as feasible")


def _schedule(tables: ArcTables, legs: list[_Leg]) -> list[float] | None:
    pinned = [legs[-1].anchors()]
    for leg in legs[-2::-1]:
        pinned.insert(0, np.unique(np.concatenate([leg.anchors(), leg.departure(pinned[0] - leg.service)])))
    # Each row of these arrays is one schedule so far.
    departures = starts = np.unique(np.minimum(pinned[0], tables.latest_start))
    costs = legs[0].cost(departures, tables.wait_cost)
    tie = tolerances.COST_TIE * sum(
        leg.points[:, COST].max() + leg.load * leg.points[:, COST_PER_LOAD].max() for leg in legs
    )
    trail: list[tuple[Floats, Ints]] = []
    for before, leg, anchors in zip(legs, legs[1:], pinned[1:], strict=False):
        ready = before.ready(departures)
        parents, onward = np.arange(len(ready)), ready
        if tables.free_waiting:
            onward = np.unique(np.concatenate([ready, anchors[anchors > ready[0]]]))
            best = _best_so_far(costs - tables.wait_cost * starts, starts, tie)
            parents = best[np.searchsorted(ready, onward + leg.slack / 100, "right") - 1]
        trail.append((departures, parents))
        departures, starts = onward, starts[parents]
        costs = costs[parents] + leg.cost(departures, tables.wait_cost)
    durations = legs[-1].arrival(departures) - starts
    costs = costs + tables.wait_cost * durations
    if costs.min() == np.inf:
        return None
    good = costs <= costs.min() + tie
    good &= durations <= durations[good].min() + tables.time_tolerance
    row = np.flatnonzero(good)[starts[good].argmin()]
    times = [float(departures[row])]
    for earlier, parents in reversed(trail):
        row = parents[row]
        times.insert(0, float(earlier[row]))
    return times


def _best_so_far(costs: Floats, starts: Floats, tie: float) -> Ints:
    """For each row, the best of those up to it: the cheapest, then the one that started last, then the first."""
    best, leader = [], 0
    cost, start = costs.tolist(), starts.tolist()
    for row in range(len(cost)):
        if cost[row] < cost[leader] - tie or (cost[row] <= cost[leader] + tie and start[row] > start[leader]):
            leader = row
        best.append(leader)
    return np.array(best, np.int64)
