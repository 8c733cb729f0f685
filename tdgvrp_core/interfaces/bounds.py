"""Bounders."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.plugin import Plugin
from tdgvrp_core.interfaces.rows import FlowRow
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route


@dataclass(frozen=True, eq=False, kw_only=True)
class BoundRequest:
    """What a bounder works from."""

    problem: Problem
    new_lp: Callable[[], LpBackend]  # an empty LP on the backend in use
    # A bound that reaches this leaves nothing worth finding, or no plan at all. Other threads may change it.
    cutoff: Callable[[], float]
    best: Callable[[], Sequence[Route] | None] = field(default=lambda: None)  # the best plan so far
    control: Control = field(default_factory=Control)


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """What is proved so far, and optionally the duals that prove it, from which column generation then starts."""

    bound: float  # no plan costs less
    arc_bounds: Floats | None = None  # by (vehicle type, tail, head): nor does a plan with that arc cost less than this
    stop_duals: Floats | None = None  # one for each stop; only a guess, so they need not be feasible
    rows: Sequence[tuple[FlowRow, float]] = ()  # cuts that every plan satisfies, with their duals
    plan: Sequence[Route] | None = None  # one that it came across
    search_may_start: bool = False  # if so, later estimates are drawn beside the search, and only raise the bound


class Bounder(Plugin):
    """Bounds the optimum by an easier problem, before the search or within it. Implement either method or both."""

    kind = "bound"

    def estimates(self, request: BoundRequest) -> Iterator[Estimate]:
        """Yield ever better estimates, several a second. The search waits until they end or let it start."""
        return iter(())

    def relax(self, request: BoundRequest) -> Problem | None:
        """The problem with tables that are quicker to price, and on which no route is dearer or infeasible.

        The search prices a node on them for as long as little of its gap is due to them.
        """
        return None
