"""A MIP over the routes that the master knows."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from tdgvrp_core import DAY_RULES, Heuristic, PluginOptions, Relaxation, Route


class PoolMip(Heuristic):
    """Runs at the nodes whose number is a power of four, so that it never takes over a long search."""

    name = "pool-mip"
    title = "Best of the known routes"
    summary = "Pick the best plan among the master's most promising routes, with the LP backend's MIP solver"
    day_rules = DAY_RULES

    class Options(PluginOptions):
        routes: int = Field(500, ge=1, description="How many routes to choose from")
        node_limit: int = Field(50, ge=1, description="How far the MIP solver may branch")

    options: Options
    _calls = 0
    _next_run = 4

    def plan_from(self, relaxation: Relaxation) -> Sequence[Route] | None:
        self._calls += 1
        if self._calls < self._next_run:
            return None
        self._next_run *= 4
        problem = relaxation.problem
        routes = [route for route in relaxation.columns() if len(set(route.stops)) == len(route.stops)]
        routes = routes[: self.options.routes]
        stops, limits = problem.stop_count, problem.fleet_limits()
        matrix = np.zeros((len(routes), stops + len(limits)))
        for column, route in zip(matrix, routes, strict=True):
            column[[stop - 1 for stop in route.stops]] = 1.0
            column[stops:] = [kinds[route.vehicle_type] for kinds, _ in limits]
        if not matrix[:, :stops].any(axis=0).all():
            return None
        scale = 1e3 / max(relaxation.history[-1], 1e-9)
        lp = relaxation.new_lp()
        upper = np.array([*[1.0] * stops, *(most for _, most in limits)])
        lp.add_rows(np.where(np.arange(len(upper)) < stops, 1.0, -np.inf), upper, np.zeros((len(upper), 0)))
        lp.add_columns(problem.costs(routes) * scale, matrix)
        values = lp.solve_integer(relaxation.control, relaxation.best * scale * (1 - 1e-7), self.options.node_limit)
        return None if values is None else [routes[index] for index in np.flatnonzero(values > 0.5)]
