"""LP backends."""

from abc import abstractmethod
from dataclasses import dataclass

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.problem.tables import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class LpSolution:
    """An optimum, with duals such that a column's reduced cost is its cost minus duals · column."""

    objective: float
    values: Floats
    duals: Floats
    iterations: int = 0


class LpBackend(Plugin):
    """One minimisation over non-negative columns, empty at first, edited in place and re-solved warm.

    Matrices are dense, with one line per new row or column. Deleting keeps the order of what remains.
    """

    kind = "lp"

    @abstractmethod
    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        """Append rows; `matrix` is by (new row, column). Limits may be infinite."""

    @abstractmethod
    def add_columns(self, costs: Floats, matrix: Floats) -> None:
        """Append columns with no upper bound; `matrix` is by (new column, row)."""

    @abstractmethod
    def delete_rows(self, rows: Ints) -> None:
        """Remove rows, given in increasing order."""

    @abstractmethod
    def delete_columns(self, columns: Ints) -> None:
        """Remove columns, given in increasing order."""

    @abstractmethod
    def set_upper_bounds(self, columns: Ints, upper: Floats) -> None:
        """Change the upper bounds of columns; infinity lifts one."""

    @abstractmethod
    def set_costs(self, columns: Ints, costs: Floats) -> None:
        """Change the costs of columns."""

    @abstractmethod
    def solve(self, control: Control) -> LpSolution | None:
        """Return an optimum, or None if the LP is infeasible."""

    def solve_integer(self, control: Control, cutoff: float, node_limit: int) -> Floats | None:
        """Optional: look for whole column values that cost less than `cutoff`. The LP is not used again."""
        return None
