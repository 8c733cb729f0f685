"""The best plan so far."""

import math
import threading
from collections import Counter
from collections.abc import Sequence

from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route


class Incumbent:
    """Takes plans from any thread, and trusts none of them."""

    def __init__(self, problem: Problem, gap: float) -> None:
        self._problem = problem
        self._gap = max(gap, tolerances.CLOSING_GAP)
        self._lock = threading.Lock()
        self.plan: tuple[Route, ...] | None = None
        self.cost = math.inf

    @property
    def cutoff(self) -> float:
        """A bound that reaches this leaves nothing worth finding."""
        return self.cost / (1 + self._gap)

    def offer(self, plan: Sequence[Route]) -> str | None:
        """Keep the plan if it is the best yet. Return what is wrong with it, if anything."""
        problem = self._problem
        if sorted(stop for route in plan for stop in route.stops) != list(range(1, problem.stop_count + 1)):
            return "does not visit every stop exactly once"
        used = Counter(route.vehicle_type for route in plan)
        if len(plan) > problem.max_vehicles or not used <= Counter(dict(enumerate(problem.counts))):
            return "uses more vehicles than there are"
        cost = float(problem.costs(plan).sum())
        if cost == math.inf:
            return "breaks a time window or a capacity"
        with self._lock:
            if cost < self.cost * (1 - 1e-12):
                self.plan, self.cost = tuple(sorted(plan)), cost
        return None
