"""An instance as the search sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from tdgvrp_core.model.instance import Instance
from tdgvrp_core.problem.costing import route_costs
from tdgvrp_core.problem.tables import ArcTables, Floats, Ints, Route, scratch_for


def flatten(routes: Sequence[Route]) -> tuple[Ints, Ints]:
    """Routes stored end to end: where each starts, and the stops."""
    starts = np.zeros(len(routes) + 1, np.int64)
    np.cumsum([len(route.stops) for route in routes], out=starts[1:])
    return starts, np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64, starts[-1])


@dataclass(frozen=True, eq=False)
class Problem:
    """The arc tables and the fleet limits. A limit that cannot bind is the number of stops."""

    instance: Instance
    tables: tuple[ArcTables, ...]  # one per vehicle type
    counts: tuple[int, ...]  # the most vehicles of each type
    max_vehicles: int

    @property
    def stop_count(self) -> int:
        """The number of stops, n."""
        return len(self.instance.stops)

    @property
    def arc_shape(self) -> tuple[int, int, int]:
        """The shape of arrays indexed by (vehicle type, tail, head)."""
        return len(self.tables), self.stop_count + 1, self.stop_count + 1

    def costs(self, routes: Sequence[Route]) -> Floats:
        """Each route's cost on its best schedule; infinity for one that breaks a window or the capacity."""
        costs = np.full(len(routes), np.inf)
        for kind, tables in enumerate(self.tables):
            chosen = [index for index, route in enumerate(routes) if route.vehicle_type == kind]
            if not chosen:
                continue
            starts, stops = flatten([routes[index] for index in chosen])
            if len(stops) and not 1 <= stops.min() <= stops.max() <= self.stop_count:
                raise ValueError(f"stops are numbered from 1 to {self.stop_count}")
            found = np.empty(len(chosen))
            route_costs(tables, starts, stops, self.scratch(int(np.diff(starts).max())), found)
            costs[chosen] = found
        return costs

    def scratch(self, stops: int) -> Floats:
        """Working space with which `route_cost` can handle routes of this many stops."""
        return scratch_for(stops, self._most_breakpoints)

    @cached_property
    def _most_breakpoints(self) -> int:
        return max(int(np.diff(tables.first).max()) for tables in self.tables)
