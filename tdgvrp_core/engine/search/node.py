"""A node of the tree."""

from dataclasses import dataclass, replace

from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.interfaces.rows import Branch, FlowRow, SubsetRow
from tdgvrp_core.problem.tables import Bools

Row = FlowRow | SubsetRow


@dataclass(eq=False)
class Node:
    """A part of the search space. `bound` holds for all its plans that beat the incumbent."""

    allowed: Bools  # by (vehicle type, tail, head); shared between nodes, so replaced and never edited
    bound: float
    estimate: float  # the master's value, which stands in for the bound under an inexact pricer
    depth: int = 0
    branch_rows: tuple[FlowRow, ...] = ()
    cuts: tuple[Row, ...] = ()
    candidates: RouteSet | None = None  # once enumerated: every route that a better plan may need
    reduced_at: float = float("inf")  # the gap at which the node, or an ancestor, was last narrowed

    def child(self, branch: Branch) -> "Node":
        allowed = self.allowed if branch.forbidden is None else self.allowed & ~branch.forbidden
        return replace(self, allowed=allowed, depth=self.depth + 1, branch_rows=(*self.branch_rows, *branch.rows))
