"""Kernels that find the duals nearest to a target at which no column has a negative reduced cost.

It is the dual active-set method of Goldfarb and Idnani (1983). The duals are the target minus the active columns times
their weights, and each active column has a reduced cost of zero. `factor` is the Cholesky factor of their dot products.
"""

import math
from typing import NamedTuple

import numpy as np

from tdgvrp_core.engine.search.rowset import Columns
from tdgvrp_core.problem.jit import kernel, summing_kernel
from tdgvrp_core.problem.tables import Floats, Ints

DEPENDENT = 1e-10  # a column with less than this share of its square outside the active ones' span lies in it
SHORTLIST_SHARE = 0.25  # one look at all columns shortlists those with this share of the worst reduced cost
SOLVED, PAUSED, FAILED = range(3)


class Active(NamedTuple):
    """The active columns, and scratch space. Each array has room for one entry per row."""

    size: Ints  # one entry
    columns: Ints
    weights: Floats
    factor: Floats  # upper triangular
    duals: Floats
    half_solved: Floats
    solved: Floats
    dense: Floats  # zeros between uses
    shortlist: Ints
    work: Ints  # one entry: counted steps


@kernel
def factorise(matrix: Columns, active: Active) -> None:
    """Build the factor afresh, leaving out columns that depend on the others."""
    wanted, active.size[0] = active.size[0], 0
    for place in range(wanted):
        square = _half_solve(matrix, active, active.columns[place])
        outside = _outside(active, square)
        if outside > 0:
            _append(active, active.columns[place], outside, 0.0)


@kernel
def project(
    matrix: Columns, costs: Floats, target: Floats, active: Active, reduced: Floats, tolerance: float, work: int
) -> int:
    """Change `active` until it is solved or its work reaches `work`. Leave the reduced costs in `reduced`."""
    _restart(matrix, costs, target, active)
    while active.work[0] < work:
        worst = 0.0
        for column in range(len(costs)):
            reduced[column] = costs[column] - _dot(matrix, column, active.duals)
        for place in range(active.size[0]):
            reduced[active.columns[place]] = 0.0
        for column in range(len(costs)):
            worst = min(worst, reduced[column])
        active.work[0] += len(matrix.rows)
        if worst >= -tolerance:
            return SOLVED
        wanted, listed = min(-tolerance, SHORTLIST_SHARE * worst), 0
        for column in range(len(costs)):
            if reduced[column] < wanted and listed < len(active.shortlist):
                active.shortlist[listed] = column
                listed += 1
        while listed:
            best, least = 0, wanted
            for place in range(listed - 1, -1, -1):
                column = active.shortlist[place]
                cost = costs[column] - _dot(matrix, column, active.duals)
                active.work[0] += matrix.first[column + 1] - matrix.first[column]
                if cost < least:
                    best, least = place, cost
            if least == wanted:
                break
            if not _activate(matrix, active, active.shortlist[best], least):
                return FAILED
            _place_duals(matrix, target, active)
            listed -= 1
            active.shortlist[best] = active.shortlist[listed]
    return PAUSED


@kernel(inline=True)
def _restart(matrix: Columns, costs: Floats, target: Floats, active: Active) -> None:
    """Fit the weights to a new target or new costs, dropping columns until none has a negative weight."""
    for place in range(active.size[0] - 1, -1, -1):
        if costs[active.columns[place]] == np.inf:
            _drop(active, place)
    for place in range(active.size[0]):
        active.half_solved[place] = _dot(matrix, active.columns[place], target) - costs[active.columns[place]]
    _forward(active)
    while active.size[0]:
        _backward(active, active.weights)
        lowest = 0
        for place in range(active.size[0]):
            if active.weights[place] < active.weights[lowest]:
                lowest = place
        if active.weights[lowest] >= 0:
            break
        _drop(active, lowest)
    _place_duals(matrix, target, active)
    # Solving by dot products squares the rounding errors, and one round of refinement takes that back.
    for place in range(active.size[0]):
        active.half_solved[place] = _dot(matrix, active.columns[place], active.duals) - costs[active.columns[place]]
    _forward(active)
    _backward(active, active.solved)
    for place in range(active.size[0]):
        active.weights[place] = max(active.weights[place] + active.solved[place], 0.0)
    _place_duals(matrix, target, active)


@kernel(inline=True)
def _activate(matrix: Columns, active: Active, column: int, reduced_cost: float) -> bool:
    """Raise the column's weight until its reduced cost is zero, dropping those whose weight falls to zero."""
    square, weight = _half_solve(matrix, active, column), 0.0
    while True:
        outside = _outside(active, square)
        _backward(active, active.solved)
        step, blocking = -reduced_cost / outside if outside > 0 else np.inf, -1
        for place in range(active.size[0]):
            if active.solved[place] > DEPENDENT and active.weights[place] < step * active.solved[place]:
                step, blocking = active.weights[place] / active.solved[place], place
        if not step < np.inf:
            return False
        for place in range(active.size[0]):
            active.weights[place] = max(active.weights[place] - step * active.solved[place], 0.0)
        weight, reduced_cost = weight + step, reduced_cost + step * outside
        if blocking < 0:
            _append(active, column, outside, weight)
            return True
        _drop(active, blocking)


@summing_kernel
def _dot(matrix: Columns, column: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(matrix.first[column]), np.uint64(matrix.first[column + 1])):
        total += matrix.values[entry] * vector[np.uint32(matrix.rows[entry])]
    return total


@kernel(inline=True)
def _place_duals(matrix: Columns, target: Floats, active: Active) -> None:
    for row in range(len(target)):
        active.duals[row] = target[row]
    for place in range(active.size[0]):
        column, weight = active.columns[place], active.weights[place]
        for entry in range(np.uint64(matrix.first[column]), np.uint64(matrix.first[column + 1])):
            active.duals[np.uint32(matrix.rows[entry])] -= matrix.values[entry] * weight
        active.work[0] += 2 * (matrix.first[column + 1] - matrix.first[column])


@kernel(inline=True)
def _half_solve(matrix: Columns, active: Active, column: int) -> float:
    """Leave the column's part within the active ones' span in `half_solved`, and return its whole square."""
    for entry in range(matrix.first[column], matrix.first[column + 1]):
        active.dense[matrix.rows[entry]] = matrix.values[entry]
    for place in range(active.size[0]):
        active.half_solved[place] = _dot(matrix, active.columns[place], active.dense)
    square = _dot(matrix, column, active.dense)
    for entry in range(matrix.first[column], matrix.first[column + 1]):
        active.dense[matrix.rows[entry]] = 0.0
    _forward(active)
    return square


@kernel(inline=True)
def _outside(active: Active, square: float) -> float:
    """The square of what `_half_solve` left outside the span, or zero if that is only rounding."""
    outside = square
    for place in range(active.size[0]):
        outside -= active.half_solved[place] ** 2
    return outside if outside > DEPENDENT * square and active.size[0] < len(active.duals) else 0.0


@kernel(inline=True)
def _append(active: Active, column: int, outside: float, weight: float) -> None:
    count = active.size[0]
    for place in range(count):
        active.factor[place, count] = active.half_solved[place]
    active.factor[count, count], active.columns[count], active.weights[count] = math.sqrt(outside), column, weight
    active.size[0] += 1


@kernel(inline=True)
def _drop(active: Active, dropped: int) -> None:
    """Take a column out of the factor, and rotate that and `half_solved` back into a triangle."""
    factor, half, last = active.factor, active.half_solved, active.size[0] - 1
    for place in range(last + 1):
        row = factor[place, max(dropped, place - 1) : last + 1]
        for entry in range(len(row) - 1):
            row[entry] = row[entry + 1]
    for place in range(dropped, last):
        active.columns[place], active.weights[place] = active.columns[place + 1], active.weights[place + 1]
        upper, lower = factor[place, place:last], factor[place + 1, place:last]
        length = math.sqrt(upper[0] ** 2 + lower[0] ** 2)
        cos, sin = upper[0] / length, lower[0] / length
        for entry in range(len(upper)):
            upper[entry], lower[entry] = (
                cos * upper[entry] + sin * lower[entry],
                cos * lower[entry] - sin * upper[entry],
            )
        half[place], half[place + 1] = (
            cos * half[place] + sin * half[place + 1],
            cos * half[place + 1] - sin * half[place],
        )
    active.size[0] = last
    active.work[0] += last * last // 4


@kernel(inline=True)
def _forward(active: Active) -> None:
    """Solve with the transposed factor, in place in `half_solved`."""
    count = active.size[0]
    for place in range(count):
        value = active.half_solved[place] = active.half_solved[place] / active.factor[place, place]
        row, rest = active.factor[place, place + 1 : count], active.half_solved[place + 1 : count]
        for entry in range(len(row)):
            rest[entry] -= row[entry] * value
    active.work[0] += count * count // 4


@summing_kernel
def _backward(active: Active, into: Floats) -> None:
    """Solve with the factor, from `half_solved`."""
    count = active.size[0]
    for place in range(count - 1, -1, -1):
        row, rest = active.factor[place, place + 1 : count], into[place + 1 : count]
        total = active.half_solved[place]
        for entry in range(len(row)):
            total -= row[entry] * rest[entry]
        into[place] = total / active.factor[place, place]
    active.work[0] += count * count // 4
