"""The restricted master on the LP backend: set partitioning over the known routes, with branch rows and cuts.

Every row beyond the stops' reads "at least", so its dual is not negative. Column 0 is artificial and equals the
right-hand side. Mixing it with routes gains nothing, so the LP is always feasible and its value is exactly the lesser
of the true value and that column's cost. Any cost above the cutoff will do: there is no big-M to guess.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Duals, Row, fleet_rows, right_side
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.rows import Branch, FlowRow, SubsetRow
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Bools, Floats, Route

LP_MAGNITUDE = 1e3  # costs are scaled so that a plan costs about this, whatever the units


@dataclass(frozen=True, eq=False)
class MasterSolution:
    value: float
    values: Floats  # by column of `columns`
    columns: RouteSet
    row_duals: Floats

    def in_use(self) -> tuple[RouteSet, Floats]:
        used = self.values > tolerances.INTEGRALITY**2
        return self.columns.where(used), self.values[used]


class Master:
    """One LP that follows the search from node to node."""

    def __init__(self, problem: Problem, lp: LpBackend, typical_cost: float, control: Control) -> None:
        self._problem, self._lp, self._control = problem, lp, control
        self._scale = LP_MAGNITUDE / typical_cost
        self.columns = RouteSet.of(problem, [])
        self._known: set[Route] = set()
        self._enabled = np.zeros(0, np.bool_)
        self._allowed = np.ones(problem.arc_shape, np.bool_)
        self._rows: list[Row] = []
        self._weights = np.zeros((0, self._allowed.size), np.float64)  # of the flow rows among them, in order
        self._fleet_rows = fleet_rows(problem)
        ones = self._sides = np.ones(problem.stop_count)
        with blaming(lp):
            lp.add_rows(ones, ones, np.zeros((len(ones), 0)))
            lp.add_columns(np.zeros(1), ones[None, :])

    def enter(self, node: Node, cutoff: float) -> None:
        """Take on a node's rows and arcs."""
        self._set_rows([*self._fleet_rows, *node.branch_rows, *node.cuts])
        self._allowed = node.allowed
        usable = self.columns.within(node.allowed)
        if node.candidates is not None:
            usable &= np.array([route in node.candidates.members for route in self.columns.routes], np.bool_)
        self._enable(usable)
        with blaming(self._lp):
            self._lp.set_costs(np.zeros(1, np.int64), np.array([1.2 * cutoff * self._scale + 1.0]))

    def add(self, routes: RouteSet) -> int:
        """Add the routes that are new and allowed, and say how many those were."""
        routes = routes.where(routes.within(self._allowed)).without(self._known)
        if not len(routes):
            return 0
        self._known.update(routes.routes.tolist())
        matrix = np.hstack([routes.visits(), self._coefficients(routes, self._rows, self._weights).T])
        with blaming(self._lp):
            self._lp.add_columns(routes.costs * self._scale, matrix)
        self.columns += routes
        self._enabled = np.concatenate([self._enabled, np.ones(len(routes), np.bool_)])
        return len(routes)

    def remove(self, routes: Collection[Route]) -> None:
        self._keep(np.array([route not in routes for route in self.columns.routes], np.bool_))

    def clean(self, solution: MasterSolution, keep: int) -> None:
        """Keep the most promising columns. Since `solution`, columns may have been added, but nothing else."""
        reduced_costs = self.duals(solution.row_duals).reduced_costs(self.columns)
        reduced_costs[~self._enabled] = np.inf
        chosen = reduced_costs * self._scale < 1e-6  # the basis, which the warm start needs, and the new columns
        chosen[: len(solution.values)] |= solution.values > 0
        chosen[np.argsort(reduced_costs, kind="stable")[:keep]] = True
        self._keep(chosen)

    def solve(self) -> MasterSolution:
        with blaming(self._lp):
            found = self._lp.solve(self._control)
        rows = self._problem.stop_count + len(self._rows)
        if found is None:
            raise PluginError(self._lp.name, "called an LP infeasible that has a solution")
        if found.values.shape != (len(self.columns) + 1,) or found.duals.shape != (rows,):
            raise PluginError(self._lp.name, "did not give one value for each column and one dual for each row")
        if not abs(found.duals @ self._sides - found.objective) <= 1e-3 * (LP_MAGNITUDE + abs(found.objective)):
            raise PluginError(self._lp.name, "gave duals that do not add up to its objective")
        self._control.checkpoint(3e-4 + found.iterations * rows * (len(self.columns) + 500) * 4e-10)
        duals = found.duals / self._scale
        duals[self._problem.stop_count :].clip(min=0.0, out=duals[self._problem.stop_count :])
        return MasterSolution(found.objective / self._scale, found.values[1:], self.columns, duals)

    def duals(self, row_duals: Floats) -> Duals:
        stops, others = row_duals[: self._problem.stop_count], row_duals[self._problem.stop_count :]
        flows = np.array([isinstance(row, FlowRow) for row in self._rows], np.bool_)
        prices = -(others[flows] @ self._weights).reshape(self._problem.arc_shape)
        prices[:, :, 1:] -= stops
        priced = [(row, dual) for row, dual in zip(self._rows, others, strict=True) if dual > 0]
        subset_rows = [(row, dual) for row, dual in priced if isinstance(row, SubsetRow)]
        value = float(stops.sum()) + sum(float(dual) * right_side(row) for row, dual in priced)
        return Duals(value, prices, [row for row, _ in subset_rows], np.array([dual for _, dual in subset_rows]))

    def binding(self, solution: MasterSolution, rows: Sequence[Row]) -> tuple[Row, ...]:
        """Those of the rows that have a dual in the current solution."""
        duals = dict(zip(self._rows, solution.row_duals[self._problem.stop_count :], strict=True))
        return tuple(row for row in rows if duals[row] * self._scale > 1e-9)

    def try_branch(self, branch: Branch) -> float:
        """The LP's value under a branch. The LP is left as it was, but unsolved."""
        rows, enabled = self._rows, self._enabled
        if branch.forbidden is not None:
            self._enable(enabled & self.columns.within(self._allowed & ~branch.forbidden))
        self._set_rows([*rows, *branch.rows])
        value = self.solve().value
        self._set_rows(rows)
        self._enable(enabled)
        return value

    def _set_rows(self, wanted: list[Row]) -> None:
        if wanted == self._rows:
            return
        stays, present = set(wanted), set(self._rows)
        gone = np.array([index for index, row in enumerate(self._rows) if row not in stays], np.int64)
        new = [row for row in wanted if row not in present]
        shape = self._problem.arc_shape
        if len(new) * self._allowed.size > 1e6:
            self._control.reserve(16 * len(wanted) * self._allowed.size)
        flow_rows = [np.broadcast_to(row.weights, shape).ravel() for row in new if isinstance(row, FlowRow)]
        weights = np.array(flow_rows, np.float64).reshape(len(flow_rows), self._allowed.size)
        with blaming(self._lp):
            if len(gone):
                self._lp.delete_rows(gone + self._problem.stop_count)
            if new:
                sides = np.array([right_side(row) for row in new])
                matrix = np.hstack([sides[:, None], self._coefficients(self.columns, new, weights)])
                self._lp.add_rows(sides, np.full(len(new), np.inf), matrix)
        staying = np.array([row in stays for row in self._rows if isinstance(row, FlowRow)], np.bool_)
        self._weights = np.vstack([self._weights[staying], weights])
        self._rows = [*(row for row in self._rows if row in stays), *new]
        self._sides = np.append(np.ones(self._problem.stop_count), [right_side(row) for row in self._rows])

    @staticmethod
    def _coefficients(routes: RouteSet, rows: list[Row], flow_weights: Floats) -> Floats:
        """By (row, route)."""
        matrix = np.empty((len(rows), len(routes)))
        flows = np.array([isinstance(row, FlowRow) for row in rows], np.bool_)
        matrix[flows] = routes.total(flow_weights)
        matrix[~flows] = -routes.scores([row for row in rows if isinstance(row, SubsetRow)]).T
        return matrix

    def _enable(self, usable: Bools) -> None:
        changed = np.flatnonzero(usable != self._enabled)
        if len(changed):
            with blaming(self._lp):
                self._lp.set_upper_bounds(changed + 1, np.where(usable[changed], np.inf, 0.0))
        self._enabled = usable

    def _keep(self, keep: Bools) -> None:
        if keep.all():
            return
        with blaming(self._lp):
            self._lp.delete_columns(np.flatnonzero(~keep) + 1)
        self._known.difference_update(self.columns.routes[~keep].tolist())
        self.columns, self._enabled = self.columns.where(keep), self._enabled[keep]
