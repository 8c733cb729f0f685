"""Testing cuts, branches and bounds against routes, so that a faulty one is noticed."""

from collections.abc import Sequence

import numpy as np

from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Row
from tdgvrp_core.interfaces.bounds import Estimate
from tdgvrp_core.interfaces.rows import Branch, FlowRow, SubsetRow
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Bools, Floats

ROUNDING = 1e-9


def shortfalls(problem: Problem, rows: Sequence[Row], routes: RouteSet, values: Floats) -> Floats:
    """By how much each row is broken. The last axis of `values` is by route, and that of the result by row."""
    coefficients, sides = np.empty((len(routes), len(rows))), np.empty(len(rows))
    subsets = {index: row for index, row in enumerate(rows) if isinstance(row, SubsetRow)}
    for row in subsets.values():
        if len(set(row.stops)) < len(row.stops) or not set(row.stops) <= set(range(1, problem.stop_count + 1)):
            raise ValueError(f"a subset row needs different stops from 1 to {problem.stop_count}, not {row.stops}")
        if row.memory.shape != problem.arc_shape[1:] or row.memory.dtype != np.bool_:
            raise ValueError("the memory of a subset row must be a matrix of booleans by (tail, head)")
    coefficients[:, list(subsets)] = -routes.scores(list(subsets.values()))
    sides[list(subsets)] = [-(len(row.stops) // 2) for row in subsets.values()]
    for index, other in enumerate(rows):
        if isinstance(other, FlowRow):
            coefficients[:, index] = routes.total(np.broadcast_to(other.weights, problem.arc_shape).ravel())
            sides[index] = other.at_least
        elif index not in subsets:
            raise TypeError(f"a cut must be a FlowRow or a SubsetRow, not a {type(other).__name__}")
    return np.asarray(sides - values @ coefficients)


def admits(problem: Problem, branch: Branch, routes: RouteSet, values: Floats) -> Bools:
    """Whether the child holds each of these solutions."""
    held = (shortfalls(problem, branch.rows, routes, values) <= ROUNDING).all(axis=-1)
    if branch.forbidden is not None:
        held &= values @ ~routes.within(~np.broadcast_to(branch.forbidden, problem.arc_shape)) <= ROUNDING
    return np.asarray(held)


def branching_fault(
    problem: Problem, branches: Sequence[Branch], point: tuple[RouteSet, Floats], plans: tuple[RouteSet, Floats]
) -> str | None:
    """`point` is the fractional solution, and `plans` has a row of zeros and ones for each plan that is known."""
    if len(branches) == 1:
        return "gave one child, which would lose the plans of the other; a valid row on its own is a cut"
    if any(admits(problem, branch, *point) for branch in branches):
        return "gave a child that does not cut off the fractional solution"
    lost = ~np.logical_or.reduce([admits(problem, branch, *plans) for branch in branches])
    return f"gave children that lose the plan {_first(plans, lost)}" if lost.any() else None


def cutting_fault(problem: Problem, cuts: Sequence[Row], plans: tuple[RouteSet, Floats]) -> str | None:
    lost = np.asarray((shortfalls(problem, cuts, *plans) > 1e3 * ROUNDING).any(axis=-1))
    return f"gave a cut that loses the plan {_first(plans, lost)}" if lost.any() else None


def estimate_fault(problem: Problem, estimate: Estimate, plans: tuple[RouteSet, Floats]) -> str | None:
    routes, values = plans
    reach = values @ routes.costs * (1 + ROUNDING) + ROUNDING
    if np.isnan(estimate.bound):
        return "gave a bound that is not a number"
    if (lost := estimate.bound > reach).any():
        return f"gave the bound {estimate.bound:g}, above the cost of the plan {_first(plans, lost)}"
    if estimate.arc_bounds is not None and len(routes):
        arc_bounds = np.broadcast_to(estimate.arc_bounds, problem.arc_shape).ravel()
        by_route = np.maximum.reduceat(arc_bounds[routes.arcs], routes.starts)
        if (lost := ~(np.where(values > 0, by_route, 0.0).max(axis=1) <= reach)).any():
            return f"gave a bound on an arc that is above the cost of the plan {_first(plans, lost)}"
    duals = estimate.stop_duals
    if duals is not None and (np.shape(duals) != (problem.stop_count,) or not np.isfinite(duals).all()):
        return "did not give one finite dual for each stop"
    return cutting_fault(problem, [row for row, _ in estimate.rows], plans) if estimate.rows else None


def relaxing_fault(problem: Problem, relaxed: Problem, routes: RouteSet) -> str | None:
    if relaxed.arc_shape != problem.arc_shape or any(tables.size != routes.size for tables in relaxed.tables):
        return "did not give tables of the same size for each vehicle type"
    dearer = relaxed.costs(routes.routes.tolist()) > routes.costs * (1 + ROUNDING) + ROUNDING
    return f"gave tables on which the route {routes.routes[dearer][0].stops} is dearer" if dearer.any() else None


def _first(plans: tuple[RouteSet, Floats], chosen: Bools) -> str:
    routes, values = plans
    return " ".join(str(list(route.stops)) for route in routes.routes[values[chosen.argmax()] > 0])
