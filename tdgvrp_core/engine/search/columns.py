"""Column generation by the simplex method."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.master import Master, MasterSolution
from tdgvrp_core.engine.search.node import Node, Solved
from tdgvrp_core.engine.search.pricing import Pricing
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route


@dataclass(eq=False)
class ColumnGeneration:
    """Solves nodes for one thread on one problem."""

    problem: Problem
    master: Master
    pricing: Pricing
    limits: Limits
    statistics: Counter[str]
    incumbent: Incumbent
    columns_kept: int  # zero for all
    _cleaned_at: float = math.nan

    def run(self, node: Node, suggested: RouteSet) -> Solved | None:
        """Solve the node's relaxation and raise its bound. Return None as soon as the bound reaches the cutoff."""
        self.master.enter(node, self.incumbent.upper_bound)
        if node.candidates is None:
            self.master.add(suggested)
        while True:
            solution = self.master.solve()
            self.statistics["master_solves"] += 1
            self.round(*solution.in_use())
            duals = self.master.duals(solution.row_duals)
            for level in range(self.pricing.levels(node)):
                work = self.limits.work
                routes, least, _ = self.pricing.price(node, duals, level)
                bound = duals.value + least  # the master's value is no bound, but this is
                node.raise_bound(bound)
                if node.bound >= self.incumbent.cutoff:
                    return None
                if added := self.master.add(routes):
                    self.statistics["columns"] += added
                    self._clean(solution)
                    break
            else:
                node.estimate = max(node.estimate, solution.value) if bound == -math.inf else node.estimate
                routes, values = solution.in_use()
                return Solved(
                    routes=routes,
                    values=values,
                    value=solution.value,
                    known=solution.columns,
                    duals=duals,
                    bound=bound,
                    binding=self.master.binding(solution, node.cuts),
                    work=self.limits.work - work,
                    try_branch=self.master.try_branch,
                )

    def confirm(self, node: Node, solved: Solved) -> Solved:
        """The same node with the LP backend's own solution, over the same routes."""
        self.master.enter(node, self.incumbent.upper_bound)
        self.master.remove(self.master.columns.members - solved.known.members)
        self.master.add(solved.known)
        solution = self.master.solve()
        routes, values = solution.in_use()
        self.round(routes, values)
        binding = tuple(dict.fromkeys(solved.binding + self.master.binding(solution, node.cuts)))
        return replace(
            solved,
            routes=routes,
            values=values,
            value=solution.value,
            binding=binding,
            try_branch=self.master.try_branch,
        )

    def remove(self, node: Node, routes: set[Route]) -> None:
        self.master.remove(routes)

    def round(self, routes: RouteSet, values: Floats) -> None:
        """Try the routes that are more than half in use as a plan."""
        chosen = values > 0.5
        if (routes.legs[chosen] - 1).sum() == self.problem.stop_count:
            self.incumbent.offer(routes.routes[chosen].tolist())

    def _clean(self, solution: MasterSolution) -> None:
        """Halve a master that has grown large. Doing so twice at one value could cycle for ever."""
        if 0 < 2 * self.columns_kept < len(solution.columns) and not math.isclose(solution.value, self._cleaned_at):
            self._cleaned_at = solution.value
            self.statistics["clean_ups"] += 1
            self.master.clean(solution, self.columns_kept)
