"""The forms that branches and cuts take, all of which pricing can account for."""

from dataclasses import dataclass

from tdgvrp_core.problem.tables import Bools, Floats


@dataclass(frozen=True, eq=False)
class FlowRow:
    """The sum of `weights` times arc flows is at least `at_least`. Negate both for an upper limit."""

    weights: Floats  # by (vehicle type, tail, head), or by (tail, head) for all types alike
    at_least: float


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """Routes score a point for every second visit to `stops`; a plan scores at most len(stops) // 2.

    A route forgets an odd visit when it takes an arc outside `memory`, which weakens the cut and speeds up pricing.
    """

    stops: tuple[int, ...]
    memory: Bools  # by (tail, head)


@dataclass(frozen=True, eq=False, kw_only=True)
class Branch:
    """What one child adds to its parent's restrictions."""

    forbidden: Bools | None = None  # by (vehicle type, tail, head), or by (tail, head) for all types alike
    rows: tuple[FlowRow, ...] = ()
