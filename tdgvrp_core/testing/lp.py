"""Internal: the contract of LP backends. An optimum is checked by its own certificate, so no other solver is needed."""

import math

import numpy as np

from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.tables import Floats
from tdgvrp_core.testing import samples
from tdgvrp_core.testing.subject import Subject

TOLERANCE = 1e-5


def check_lp(subject: Subject) -> None:
    for seed in range(12):
        rng, lp = np.random.default_rng(seed), subject.create(LpBackend)
        with blaming(lp):
            mirror = _Mirror(subject, lp, rng)
            for edit in rng.permutation(np.array(mirror.edits * 3, object)):
                edit()
                mirror.check(edit.__name__)
            mirror.check_infeasible()
            mirror.check_integer()
    for instance in subject.instances or [*map(samples.awkward, range(6)), *map(samples.crowded, range(4))]:
        subject.solve(instance, Settings(lp=subject.choice))


class _Mirror:
    """Makes each edit in the backend and in its own arrays. Column 0 alone always gives a solution."""

    def __init__(self, subject: Subject, lp: LpBackend, rng: np.random.Generator) -> None:
        self._subject, self._lp, self._rng = subject, lp, rng
        self._lower, self._upper = np.ones(4), np.ones(4)
        self._matrix, self._costs, self._bounds = np.ones((4, 1)), np.array([100.0]), np.array([math.inf])
        lp.add_rows(self._lower.copy(), self._upper.copy(), np.zeros((4, 0)))
        lp.add_columns(self._costs.copy(), self._matrix.T.copy())
        self.edits = [self.add_columns, self.add_rows, self.delete_columns, self.delete_rows]
        self.edits += [self.add_columns, self.set_upper_bounds, self.set_costs]

    def add_columns(self) -> None:
        costs, matrix = self._rng.uniform(1, 20, 5), self._rng.choice([0.0, 0.0, 1.0, 2.0], (5, len(self._lower)))
        matrix[np.arange(5), self._rng.integers(0, 4, 5)] = 1.0
        self._lp.add_columns(costs.copy(), matrix.copy())
        self._matrix, self._costs = np.hstack([self._matrix, matrix.T]), np.append(self._costs, costs)
        self._bounds = np.append(self._bounds, np.full(5, math.inf))

    def add_rows(self) -> None:
        """One at least, and one at most."""
        matrix, sides = self._rng.choice([-1.0, 0.0, 1.0, 2.0], (2, len(self._costs))), self._rng.uniform(0.5, 2, 2)
        matrix[:, 0] = sides
        self._add_rows(np.array([sides[0], -math.inf]), np.array([math.inf, sides[1]]), matrix)

    def delete_columns(self) -> None:
        if len(doomed := self._some(1, len(self._costs))):
            self._lp.delete_columns(doomed)
            self._matrix = np.delete(self._matrix, doomed, axis=1)
            self._costs, self._bounds = np.delete(self._costs, doomed), np.delete(self._bounds, doomed)

    def delete_rows(self) -> None:
        if len(doomed := self._some(4, len(self._lower))):
            self._delete_rows(doomed)

    def set_upper_bounds(self) -> None:
        if len(columns := self._some(1, len(self._costs))):
            self._bounds[columns] = self._rng.choice([0.0, 0.0, 0.25, math.inf], len(columns))
            self._lp.set_upper_bounds(columns, self._bounds[columns])

    def set_costs(self) -> None:
        if len(columns := self._some(1, len(self._costs))):
            self._costs[columns] = self._rng.uniform(1, 20, len(columns))
            self._lp.set_costs(columns, self._costs[columns])

    def check(self, edit: str) -> None:
        def require(holds: object, fault: str) -> None:
            self._subject.require(holds, f"{fault}, after {edit}")

        found = self._lp.solve(Control())
        require(found is not None, "called an LP infeasible that has a solution")
        assert found is not None
        values, duals = np.asarray(found.values), np.asarray(found.duals)
        require(
            (*duals.shape, *values.shape) == self._matrix.shape, "did not give a value per column and a dual per row"
        )
        require(self._is_feasible(values), "gave values that break a row or a bound")
        require(abs(self._costs @ values - found.objective) < 10 * TOLERANCE, "gave an objective that its values lack")
        reduced = self._costs - duals @ self._matrix
        sides = np.where(duals > TOLERANCE, self._lower, np.where(duals < -TOLERANCE, self._upper, 0.0))
        bound = duals @ sides + reduced[reduced < -TOLERANCE] @ self._bounds[reduced < -TOLERANCE]
        require(
            abs(bound - found.objective) < 100 * TOLERANCE,
            f"gave duals that prove {bound:g}, not {found.objective:g}; a reduced cost is cost - duals · column",
        )

    def check_infeasible(self) -> None:
        self._add_rows(np.array([2.0]), np.array([math.inf]), self._matrix[:1].copy())
        self._subject.require(self._lp.solve(Control()) is None, "did not return None for an infeasible LP")
        self._delete_rows(np.array([len(self._lower) - 1]))
        self.check("an infeasible LP was made feasible again")

    def check_integer(self) -> None:
        values = self._lp.solve_integer(Control(), 101.0, 1000)
        if values is not None:
            whole = np.allclose(values, np.round(values)) and self._is_feasible(values) and self._costs @ values < 101
            self._subject.require(whole, "gave an integer solution that is not whole, feasible and below the cutoff")

    def _is_feasible(self, values: Floats) -> bool:
        rows = self._matrix @ values
        gaps = rows - self._lower, self._upper - rows, values, self._bounds - values
        return all((gap > -TOLERANCE).all() for gap in gaps)

    def _some(self, first: int, end: int) -> np.ndarray:
        return first + np.flatnonzero(self._rng.random(end - first) < 0.35)

    def _add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._lp.add_rows(lower.copy(), upper.copy(), matrix.copy())
        self._matrix = np.vstack([self._matrix, matrix])
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)

    def _delete_rows(self, rows: np.ndarray) -> None:
        self._lp.delete_rows(rows)
        self._matrix = np.delete(self._matrix, rows, axis=0)
        self._lower, self._upper = np.delete(self._lower, rows), np.delete(self._upper, rows)
