"""Turning the state of a search into a result."""

from collections.abc import Sequence
from typing import Any

from tdgvrp_core.engine.plans.replay import ReplayError, Simulator
from tdgvrp_core.engine.plans.schedule import best_departures
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.result import PlannedRoute, Totals
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route


def weighted(totals: Totals, weights: Objective) -> float:
    return (
        weights.emissions * (totals.emissions_kg or 0.0)
        + weights.distance * totals.distance
        + weights.duration * totals.duration
        + weights.vehicles * totals.vehicles
    )


class PlanReporter:
    """Schedules and replays plans. A route that was in the last plan is not done again."""

    def __init__(self, problem: Problem, simulator: Simulator, weights: Objective) -> None:
        self._problem, self._simulator, self._weights = problem, simulator, weights
        self._replayed: dict[Route, PlannedRoute] = {}

    def fields(self, plan: Sequence[Route], bound: float) -> dict[str, Any]:
        """The fields of a `Result` that describe a plan and its proof."""
        self._replayed = {route: self._replayed.get(route) or self._replay(route) for route in plan}
        routes = sorted(self._replayed.values(), key=lambda route: (route.departures[0], route.stops))
        totals = self._simulator.plan(routes)
        objective = weighted(totals, self._weights)
        searched = float(self._problem.costs(plan).sum())
        rounding = sum(100 * tables.wait_cost * tables.time_tolerance for tables in self._problem.tables) * len(plan)
        if abs(objective - searched) > 1e-5 * searched + rounding + tolerances.NEAR_ZERO:
            raise ReplayError(f"the plan failed its replay: it costs {objective}, but the search said {searched}")
        bound = min(bound, objective)
        gap = (objective - bound) / (bound if bound > tolerances.NEAR_ZERO else 1.0)
        return {
            "status": "optimal" if gap <= tolerances.OPTIMAL_GAP else "feasible",
            "objective": objective,
            "lower_bound": bound,
            "gap": gap,
            "totals": totals,
            "routes": routes,
        }

    def _replay(self, route: Route) -> PlannedRoute:
        departures = best_departures(self._problem.tables[route.vehicle_type], route.stops)
        return self._simulator.route(route.vehicle_type, route.stops, departures)
