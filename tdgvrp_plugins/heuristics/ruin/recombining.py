"""Putting a plan together from the routes of many rounds. Each round gets other parts of a large day right."""

from collections.abc import Iterable, Sequence

import numpy as np

from tdgvrp_core import Route, SearchRequest, SearchStep
from tdgvrp_plugins.heuristics.partition import Partition

MOST_KEPT, MOST_CHOSEN_FROM, NODE_LIMIT = 2500, 1200, 10
LP_SECONDS, MIP_SECONDS = 3e-5, 3e-4  # the nominal work for each route


class RoutePool:
    """The cheapest known order of each set of stops, for each vehicle type. `omissions` are always on offer."""

    def __init__(self, request: SearchRequest, omissions: Sequence[Route]) -> None:
        self._request, self._omissions = request, omissions
        self._uncosted: dict[Route, None] = {}
        self._known: dict[tuple[int, frozenset[int]], tuple[Route, float]] = {}

    def add(self, routes: Iterable[Route]) -> None:
        if self._request.new_lp is not None:
            self._uncosted.update(dict.fromkeys(routes))

    def improve(self, plan: Sequence[Route]) -> SearchStep:
        """The step has a plan only if that is cheaper than the one given."""
        problem, new_lp, control = self._request.problem, self._request.new_lp, self._request.control
        if new_lp is None or (cost := float(problem.costs(plan).sum())) <= 0:
            return SearchStep(work=0.0)
        self.add([*plan, *self._omissions])
        self._keep_new_routes(cost)
        keys = list(self._known)
        routes = [route for route, _ in self._known.values()]
        costs, work = np.array([own for _, own in self._known.values()]), LP_SECONDS * len(routes)
        partition = Partition(problem, routes, costs, typical=cost)
        least = partition.least_costs(new_lp(), control)
        if least is None:
            return SearchStep(work=work)
        may_gain = least.min() < cost * (1 - 1e-6)
        # With the plan's own routes, the MIP has a solution, and many that are near it.
        own_keys = set(map(_key, plan))
        least[[key in own_keys for key in keys]] = -np.inf
        order = np.argsort(least, kind="stable")
        self._known = {keys[index]: self._known[keys[index]] for index in order[:MOST_KEPT]}
        if not may_gain:
            return SearchStep(work=work)
        chosen = order[: min(MOST_CHOSEN_FROM, int((least < cost).sum()))]
        better = partition.plan_below(cost, chosen, new_lp(), control, NODE_LIMIT)
        return SearchStep(work=work + MIP_SECONDS * len(chosen), plan=better)

    def _keep_new_routes(self, most: float) -> None:
        routes, self._uncosted = list(self._uncosted), {}
        for route, cost in zip(routes, self._request.problem.costs(routes).tolist(), strict=True):
            if cost <= most and cost < self._known.get(key := _key(route), (route, np.inf))[1]:
                self._known[key] = route, cost


def _key(route: Route) -> tuple[int, frozenset[int]]:
    return route.vehicle_type, frozenset(route.stops)
