"""Costing many routes of one vehicle type, with or without rules."""

from collections.abc import Sequence

import numpy as np

from tdgvrp_core.problem.bench import Bench, bench_for
from tdgvrp_core.problem.costing import route_costs
from tdgvrp_core.problem.rules import RouteRules
from tdgvrp_core.problem.tables import ArcTables, Floats, Ints, scratch_for
from tdgvrp_core.problem.trips import ruled_costs


class Coster:
    """Costs one vehicle type's routes. Threads may share it."""

    def __init__(self, tables: ArcTables, rules: RouteRules | None = None) -> None:
        self._tables, self._rules = tables, rules
        self._breakpoints = int(np.diff((tables if rules is None else rules.tables).first).max())

    def costs(self, starts: Ints, stops: Ints) -> Floats:
        """Of routes stored end to end, route r being stops[starts[r] : starts[r + 1]]; infinity if infeasible."""
        costs, longest = np.empty(len(starts) - 1), _longest(starts)
        if self._rules is None:
            route_costs(self._tables, starts, stops, scratch_for(longest, self._breakpoints), costs)
        else:
            self._cost_on_a_bench(self._rules, starts, stops, costs)
        return costs

    def with_reloads(self, stops: Sequence[int]) -> tuple[int, ...]:
        """A feasible route's stops, with `RouteRules.reload` wherever it is best to reload."""
        if self._rules is None or not self._rules.reload:
            return tuple(stops)
        bench = self._cost_on_a_bench(self._rules, np.array([0, len(stops)]), np.array(stops, np.int64), np.empty(1))
        return tuple(bench.best[: int(bench.best.argmin())].tolist())

    def scratch(self, stops: int) -> Bench:
        """Working space with which `ruled_cost` can handle routes of this many stops and reloads."""
        if self._rules is None:
            return bench_for(stops, self._breakpoints, 0)
        windows = int(np.diff(self._rules.first_window).max())
        return bench_for(stops, self._breakpoints + 2 * windows, len(self._rules.limits))

    def _cost_on_a_bench(self, rules: RouteRules, starts: Ints, stops: Ints, costs: Floats) -> Bench:
        room = _longest(starts)
        while True:
            bench = self.scratch(room)
            ruled_costs(rules, starts, stops, bench, costs)
            if not np.isnan(costs).any():
                return bench
            room = 4 * room + 1


def _longest(starts: Ints) -> int:
    return int((starts[1:] - starts[:-1]).max(initial=0))  # np.diff would take as long as costing a few routes
