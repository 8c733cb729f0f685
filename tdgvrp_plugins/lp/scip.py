"""The LP backend on SCIP's LP interface, which runs SoPlex."""

from typing import Any

import numpy as np

from tdgvrp_core import Control, InputError, LpBackend, LpSolution
from tdgvrp_plugins.arrays import Floats, Ints

SLICE_ITERATIONS = 1000  # between checkpoints


class Scip(LpBackend):
    """SoPlex keeps its basis between solves. The interface has no MIP, so `pool-mip` finds nothing with it."""

    name = "scip"
    title = "SCIP"
    summary = "SCIP's simplex solver; needs the extra 'scip'"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        try:
            import pyscipopt
        except ImportError:
            raise InputError("the LP backend 'scip' needs PySCIPOpt: run `pip install pyscipopt`") from None
        self._lp, self._parameters = pyscipopt.LP(), pyscipopt.SCIP_LPPARAM
        self._lp.setIntParam(self._parameters.PRESOLVING, 0)
        for tolerance in (self._parameters.FEASTOL, self._parameters.DUALFEASTOL):
            self._lp.setRealParam(tolerance, 1e-8)
        self._primal_feasible = False  # whether only columns and costs have changed since the last solve

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        for entries, low, high in zip(_entries(matrix), self._finite(lower), self._finite(upper), strict=True):
            self._lp.addRow(entries, low, high)
        self._primal_feasible = False

    def add_columns(self, costs: Floats, matrix: Floats) -> None:
        for entries, cost in zip(_entries(matrix), costs.tolist(), strict=True):
            self._lp.addCol(entries, cost)

    def delete_rows(self, rows: Ints) -> None:
        for row in rows[::-1].tolist():
            self._lp.delRows(row, row)

    def delete_columns(self, columns: Ints) -> None:
        for column in columns[::-1].tolist():
            self._lp.delCols(column, column)

    def set_upper_bounds(self, columns: Ints, upper: Floats) -> None:
        for column, bound in zip(columns.tolist(), self._finite(upper), strict=True):
            self._lp.chgBound(column, 0.0, bound)
        self._primal_feasible = False

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        for column, cost in zip(columns.tolist(), costs.tolist(), strict=True):
            self._lp.chgObj(column, cost)

    def solve(self, control: Control) -> LpSolution | None:
        lp, iterations, limit = self._lp, 0, SLICE_ITERATIONS
        while True:
            lp.setIntParam(self._parameters.LPITLIM, limit)
            objective = lp.solve(dual=not self._primal_feasible)
            iterations += (taken := lp.getNIterations())
            if lp.isOptimal() or taken < limit:
                break
            control.checkpoint()
            limit += SLICE_ITERATIONS // 10  # a solve that stalls between slices still ends
        self._primal_feasible = lp.isOptimal()
        if not lp.isOptimal():
            if lp.getDualRay() is None:
                raise RuntimeError("SoPlex ended with neither an optimum nor a proof that there is no solution")
            return None
        values, duals = np.array(lp.getPrimal()), np.array(lp.getDual())
        return LpSolution(objective=objective, values=values, duals=duals, iterations=iterations)

    def _finite(self, limits: Floats) -> list[float]:
        return list(np.clip(limits, -self._lp.infinity(), self._lp.infinity()))


def _entries(matrix: Floats) -> list[list[tuple[int, float]]]:
    return [list(zip(np.flatnonzero(line).tolist(), line[line != 0].tolist(), strict=True)) for line in matrix]
