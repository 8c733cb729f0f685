"""The best plan so far, and the bound at which a node is closed."""

import math
import threading
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.tables.extremes import cost_ceiling, cost_step
from tdgvrp_core.interfaces.rows import FlowRow
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route

STEP_MARGIN = 1e-3  # of a step: a bound must be this far past a multiple, to count as reaching the next


class Best(NamedTuple):
    plan: tuple[Route, ...] | None
    left_out: tuple[float, ...]  # by ranked type
    cost: float


class Incumbent:
    """Takes plans from any thread, and trusts none of them."""

    rows: tuple[FlowRow, ...] = ()  # that its plans satisfy too, beyond the problem's own limits

    def __init__(self, problem: Problem, gap: float) -> None:
        self._problem = problem
        self._gap = max(gap, tolerances.CLOSING_GAP)
        self._step = cost_step(problem)
        self._lock = threading.Lock()
        self.ceiling = cost_ceiling(problem)
        self._best = Best(None, (math.inf,) * len(problem.ranked), math.inf)

    @property
    def best(self) -> Best:
        return self._best

    @property
    def plan(self) -> tuple[Route, ...] | None:
        return self.best.plan

    @property
    def cost(self) -> float:
        return self.best.cost

    @property
    def upper_bound(self) -> float:
        return min(self.cost, self.ceiling)

    @property
    def plan_cutoff(self) -> float:
        """A bound that reaches this leaves nothing worth finding; infinity while there is no plan."""
        return min(self.cost / (1 + self._gap), self.cost - self._step * (1 - 2 * STEP_MARGIN))

    @property
    def cutoff(self) -> float:
        """A bound that reaches this leaves nothing worth finding, or no plan at all."""
        return min(self.plan_cutoff, self.ceiling)

    @property
    def just_past_cutoff(self) -> float:
        """A bound to aim for, which still reaches the cutoff after what pricing leaves unclaimed."""
        return self.cutoff * (1 + tolerances.CLOSING_GAP)

    def rounded_up(self, bound: float) -> float:
        """Where every plan costs a multiple of some step, so does the best."""
        if not self._step or not math.isfinite(bound):
            return bound
        return max(bound, self._step * math.ceil(bound / self._step - STEP_MARGIN))

    def offer(self, plan: Sequence[Route]) -> str | None:
        """Keep the plan if it is the best yet. Return what is wrong with it, if anything."""
        if fault := plan_fault(self._problem, plan):
            return fault
        cost = float(self._problem.costs(plan).sum())
        left_out = tuple(sum(route.vehicle_type == kind for route in plan) for kind in self._problem.ranked)
        with self._lock:
            if (left_out, cost) < (self._best.left_out, self._best.cost * (1 - 1e-12)):
                self._best = Best(tuple(sorted(plan)), left_out, cost)
        return None

    def as_columns(self, routes: Sequence[Route]) -> list[Route]:
        """The heuristics' routes, as routes of this problem."""
        return list(routes)

    def known_plans(self) -> tuple[RouteSet, Floats]:
        """Routes, and a row of weights on them for each plan: none or one."""
        plan = self.plan or ()
        return RouteSet.of(self._problem, plan), np.ones((int(bool(plan)), len(plan)))


def plan_fault(problem: Problem, plan: Sequence[Route]) -> str | None:
    if sorted(stop for route in plan for stop in route.stops) != list(range(1, problem.stop_count + 1)):
        return "does not visit every stop exactly once"
    used = Counter(route.vehicle_type for route in plan)
    by_type = np.array([used[kind] for kind in range(len(problem.counts))])
    is_over = any(by_type[kinds].sum() > most for kinds, most in problem.fleet_limits())
    if is_over or len(plan) > problem.max_vehicles or not used <= Counter(dict(enumerate(problem.counts))):
        return "uses more vehicles than there are"
    if problem.costs(plan).sum() == math.inf:
        return (
            "breaks a time window, a capacity or a rule"
            if problem.route_rules
            else "breaks a time window or a capacity"
        )
    return None
