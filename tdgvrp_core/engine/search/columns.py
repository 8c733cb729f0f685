"""Column generation."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.master import Duals, Master, MasterSolution
from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.pricing import Pricing
from tdgvrp_core.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Priced:
    """A master that pricing could not improve."""

    solution: MasterSolution
    duals: Duals
    bound: float  # the Lagrangian bound of these duals
    work: float  # of the last call to pricing


@dataclass(eq=False)
class ColumnGeneration:
    problem: Problem
    master: Master
    pricing: Pricing
    limits: Limits
    statistics: Counter[str]
    cutoff: Callable[[], float]
    on_solution: Callable[[MasterSolution], None]
    columns_kept: int  # zero for all
    _cleaned_at: float = math.nan

    def run(self, node: Node) -> Priced | None:
        """Solve the node's relaxation and raise its bound. Return None as soon as the bound reaches the cutoff."""
        while True:
            solution = self.master.solve()
            self.statistics["master_solves"] += 1
            self.on_solution(solution)
            duals = self.master.duals(solution.row_duals)
            for level in range(self.pricing.levels(node)):
                work = self.limits.work
                routes, least = self.pricing.price(node, duals, level)
                self.statistics[f"pricing_calls_level_{level}"] += 1
                # The master's value is no bound, but this is: a plan has at most so many routes.
                bound = duals.value + self.problem.max_vehicles * least
                node.bound = max(node.bound, bound)
                node.estimate = max(node.estimate, bound)
                if node.bound >= self.cutoff():
                    return None
                if added := self.master.add(routes):
                    self.statistics["columns"] += added
                    self._clean(solution)
                    break
            else:
                node.estimate = max(node.estimate, solution.value) if bound == -math.inf else node.estimate
                return Priced(solution, duals, bound, self.limits.work - work)

    def _clean(self, solution: MasterSolution) -> None:
        """Halve a master that has grown large. Doing so twice at one value could cycle for ever."""
        if 0 < 2 * self.columns_kept < len(solution.columns) and not math.isclose(solution.value, self._cleaned_at):
            self._cleaned_at = solution.value
            self.statistics["clean_ups"] += 1
            self.master.clean(solution, self.columns_kept)
