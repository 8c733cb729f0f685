"""A MIP over the routes that the master knows."""

from collections.abc import Sequence
from itertools import compress

from pydantic import Field

from tdgvrp_core import DAY_RULES, Heuristic, PluginOptions, Relaxation, Route
from tdgvrp_plugins.heuristics.partition import Partition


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
        costs, typical = problem.costs(routes), relaxation.history[-1]
        least = Partition(problem, routes, costs, typical).least_costs(relaxation.new_lp(), relaxation.control)
        if least is None:
            return None
        may_gain = least < relaxation.best  # the MIP is much quicker without the others
        partition = Partition(problem, list(compress(routes, may_gain)), costs[may_gain], typical)
        return partition.plan_below(relaxation.best, relaxation.new_lp(), relaxation.control, self.options.node_limit)
