from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdgvrp_core import Control, LpBackend, LpSolution, Plugin, hookimpl

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
INFEASIBLE = 2  # a status of `linprog`


class MyPlugin(LpBackend):
    """It solves from scratch each time. A solver that keeps its basis is many times quicker."""

    name = "my-plugin"
    summary = "SciPy's linprog"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._matrix: Floats = np.zeros((0, 0))  # by row and column
        self._limits: Floats = np.zeros((0, 2))  # by row: lower and upper
        self._columns: Floats = np.zeros((0, 2))  # by column: cost and upper bound

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._matrix = np.vstack([self._matrix, matrix])
        self._limits = np.vstack([self._limits, np.column_stack([lower, upper])])

    def add_columns(self, costs: Floats, matrix: Floats) -> None:
        self._matrix = np.hstack([self._matrix, matrix.T])
        self._columns = np.vstack([self._columns, np.column_stack([costs, np.full(len(costs), np.inf)])])

    def delete_rows(self, rows: Ints) -> None:
        self._matrix, self._limits = np.delete(self._matrix, rows, 0), np.delete(self._limits, rows, 0)

    def delete_columns(self, columns: Ints) -> None:
        self._matrix, self._columns = np.delete(self._matrix, columns, 1), np.delete(self._columns, columns, 0)

    def set_upper_bounds(self, columns: Ints, upper: Floats) -> None:
        self._columns[columns, 1] = upper

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._columns[columns, 0] = costs

    def solve(self, control: Control) -> LpSolution | None:
        from scipy.optimize import linprog  # here, so that listing the plugins stays quick

        # linprog takes only rows of the form "at most", so each finite limit becomes one.
        rows, sides = np.nonzero(np.isfinite(self._limits))
        signs = np.where(sides == 0, -1.0, 1.0)
        bounds = [(0, upper) for upper in self._columns[:, 1]]
        matrix, limits = signs[:, None] * self._matrix[rows], signs * self._limits[rows, sides]
        found = linprog(self._columns[:, 0], matrix, limits, bounds=bounds)
        if found.status == INFEASIBLE:
            return None
        if not found.success:
            raise RuntimeError(found.message)
        duals = np.bincount(rows, signs * found.ineqlin.marginals, len(self._limits)).astype(np.float64)
        return LpSolution(objective=found.fun, values=found.x, duals=duals, iterations=found.nit)


@hookimpl
def tdgvrp_plugins() -> list[type[Plugin]]:
    return [MyPlugin]
