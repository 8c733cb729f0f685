"""An instance as the search sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from tdgvrp_core.model.instance import Instance
from tdgvrp_core.problem.costs import Coster
from tdgvrp_core.problem.rules import RouteRules
from tdgvrp_core.problem.tables import ArcTables, Bools, Floats, Ints, Route, scratch_for


def flatten(routes: Sequence[Route]) -> tuple[Ints, Ints]:
    """Routes stored end to end: where each starts, and the stops."""
    starts = np.zeros(len(routes) + 1, np.int64)
    np.cumsum([len(route.stops) for route in routes], out=starts[1:])
    return starts, np.fromiter(chain.from_iterable(route.stops for route in routes), np.int64, starts[-1])


@dataclass(frozen=True, eq=False)
class Problem:
    """The arc tables and the fleet limits. A limit that cannot bind is the number of stops.

    Only plugins that declare a day's rules get it: see docs/interfaces.md. There `tables` may be a relaxation, and
    further types may follow the instance's. Their routes have one stop each, and stand for leaving it out.
    """

    instance: Instance
    tables: tuple[ArcTables, ...]  # one per vehicle type
    counts: tuple[int, ...]  # the most vehicles of each type
    max_vehicles: int  # the most routes, of all types together
    route_rules: Mapping[int, RouteRules] = field(default_factory=dict)  # of the types whose tables are a relaxation
    max_driven: int | None = None  # the most routes of the instance's own types, if there are others
    ranked: tuple[int, ...] = ()  # a plan with fewer routes of these types, taken in turn, is better at any cost

    @property
    def stop_count(self) -> int:
        """The number of stops, n."""
        return len(self.instance.stops)

    @property
    def arc_shape(self) -> tuple[int, int, int]:
        """The shape of arrays indexed by (vehicle type, tail, head)."""
        return len(self.tables), self.stop_count + 1, self.stop_count + 1

    def costs(self, routes: Sequence[Route]) -> Floats:
        """Each route's cost on its best schedule; infinity for one that breaks a window, the capacity or a rule."""
        costs = np.full(len(routes), np.inf)
        for kind, coster in enumerate(self.costers):
            chosen = [index for index, route in enumerate(routes) if route.vehicle_type == kind]
            if not chosen:
                continue
            starts, stops = flatten([routes[index] for index in chosen])
            if len(stops) and not 1 <= stops.min() <= stops.max() <= self.stop_count:
                raise ValueError(f"stops are numbered from 1 to {self.stop_count}")
            costs[chosen] = coster.costs(starts, stops)
        return costs

    def fleet_limits(self) -> list[tuple[Bools, int]]:
        """The limits on routes that can bind: the types that each counts, and how many it allows."""
        kinds = np.arange(len(self.counts))
        limits = [(kinds == kind, count) for kind, count in enumerate(self.counts) if count < self.max_vehicles]
        if self.max_driven is not None and self.max_driven < self.max_vehicles:
            limits.append((kinds < len(self.instance.vehicle_types), self.max_driven))
        if self.max_vehicles < self.stop_count:
            limits.append((kinds >= 0, self.max_vehicles))
        return limits

    @cached_property
    def costers(self) -> tuple[Coster, ...]:
        """By vehicle type."""
        return tuple(Coster(tables, self.route_rules.get(kind)) for kind, tables in enumerate(self.tables))

    def scratch(self, stops: int) -> Floats:
        """Working space with which `route_cost` can handle routes of this many stops."""
        return scratch_for(stops, self._most_breakpoints)

    @cached_property
    def _most_breakpoints(self) -> int:
        return max(int(np.diff(tables.first).max()) for tables in self.tables)
