"""The search over single trips, before that over whole days: it gives a bound, and trips to make plans of."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from tdgvrp_core.engine.search import audit
from tdgvrp_core.engine.search.incumbent import Best, Incumbent, plan_fault
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.tables.single_trips import as_single_trips, reloading_types, shared_limits
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

Trip = tuple[int, ...]
Days = tuple[tuple[Trip, ...], ...]  # the trips of each vehicle of one type
NEAR_LIMIT = 0.85  # a shared limit gets a row, which slows listing, if the first plan uses this share of it
# No bound can pass the best plan of single trips. So the search stops short of that by a share of what whole days add.
SHORTFALL = 0.2
MOST_TRIED = 3000  # days that are costed in putting one plan together


class TripStage(Incumbent):
    """The best plan of single trips. It follows the best plan of whole days, and tries each of its own as one."""

    def __init__(self, days: Problem, weights: Objective, of_days: Incumbent) -> None:
        self.problem = as_single_trips(days, weights)
        super().__init__(self.problem, 0.0)
        self._days, self._of_days, self._reloading = days, of_days, reloading_types(days)
        self._followed: Sequence[Route] | None = None
        self._tried: set[int] = set()
        self._trips_of = lru_cache(10_000)(self._split)
        self.is_over = False
        if rows := shared_limits(days):
            routes, values = self.known_plans()
            left = -audit.shortfalls(self.problem, rows, routes, values).max(axis=0, initial=-math.inf)
            self.rows = tuple(row for row, room in zip(rows, left, strict=True) if not 1 - NEAR_LIMIT < room < math.inf)

    @property
    def best(self) -> Best:
        if (plan := self._of_days.plan) is not self._followed:
            self._followed = plan
            super().offer(self.as_columns(plan or ()))
        return self._best

    @property
    def plan_cutoff(self) -> float:
        own, whole = super().plan_cutoff, self._of_days.plan_cutoff
        if self.is_over or own == math.inf or whole == math.inf:
            return 0.0 if self.is_over else min(own, whole)
        return min(whole, own - SHORTFALL * max(whole - own, 0.0))

    def as_columns(self, routes: Sequence[Route]) -> list[Route]:
        return [trip for route in routes for trip in self._trips_of(route)]

    def offer(self, plan: Sequence[Route]) -> str | None:
        if fault := plan_fault(self.problem, plan):
            return fault
        routes = RouteSet.of(self.problem, plan)
        if self.rows and audit.shortfalls(self.problem, self.rows, routes, np.ones(len(routes))).max() > 0:
            return None
        super().offer(plan)
        if routes.costs.sum() < self._of_days.plan_cutoff and self._is_new(plan) and (days := self._as_days(plan)):
            self._of_days.offer(days)
        return None

    def _is_new(self, plan: Sequence[Route]) -> bool:
        before = len(self._tried)
        self._tried.add(hash(frozenset(plan)))
        return len(self._tried) > before

    def _split(self, route: Route) -> list[Route]:
        kind, stops = route
        if kind not in self._reloading or self._days.costs([route])[0] == math.inf:
            return [route]
        calls, reload = self._days.costers[kind].with_reloads(stops), self._reloading[kind].reload
        return [Route(kind, tuple(trip)) for is_reload, trip in groupby(calls, reload.__eq__) if not is_reload]

    def _as_days(self, plan: Sequence[Route]) -> list[Route] | None:
        routes = [route for route in plan if route.vehicle_type not in self._reloading]
        for kind in self._reloading:
            if (days := _put_together(self._days, kind, [stops for own, stops in plan if own == kind])) is None:
                return None
            routes += [Route(kind, sum(day, ())) for day in days]
        return routes


def _put_together(problem: Problem, kind: int, trips: list[Trip]) -> Days | None:
    """By a beam search that adds each trip, the longest first, at every place in every vehicle's day."""
    most_trips, costs = math.floor(problem.route_rules[kind].limits[0]) + 1, dict[tuple[Trip, ...], float]()
    width = max(MOST_TRIED // (len(trips) + 1) ** 2, 1)

    def cost(days: Days) -> float:
        for day in days:
            if day not in costs:
                costs[day] = float(problem.costs([Route(kind, sum(day, ()))])[0])
        return sum(costs[day] for day in days)

    beam: list[Days] = [()]
    for trip in sorted(trips, key=len, reverse=True):
        grown = {tuple(sorted((*days, (trip,)))) for days in beam if len(days) < problem.counts[kind]}
        for days in beam:
            for index, day in enumerate(days):
                for place in range(len(day) + 1 if len(day) < most_trips else 0):
                    grown.add(tuple(sorted((*days[:index], (*day[:place], trip, *day[place:]), *days[index + 1 :]))))
        beam = [days for days in sorted(sorted(grown), key=cost)[:width] if cost(days) < math.inf]
    return beam[0] if beam else None
