"""A solved node of the tree, as branching rules, cut separators and heuristics see it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.lp import LpBackend
from tdgvrp_core.interfaces.rows import Branch, FlowRow, SubsetRow
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route


@dataclass(frozen=True, eq=False, kw_only=True)
class Relaxation:
    """The fractional optimum of the master. Valid only during the call that receives it."""

    problem: Problem
    routes: Sequence[Route]  # those in use; one may repeat a stop
    values: Floats  # by route, above zero
    history: Sequence[float]  # the master's value after each round of cuts at this node; the last is the current one
    best: float  # the cost of the best plan so far, or infinity
    depth: int
    cuts: Sequence[FlowRow | SubsetRow]  # those in the master
    enumerated: bool  # every route still of use is listed, so cuts no longer slow pricing down
    pricing_work: float  # what the last round of pricing took, in the nominal seconds of `Control.checkpoint`
    control: Control
    try_branch: Callable[[Branch], float]  # the master's value under a branch, without pricing: an estimate
    columns: Callable[[], Sequence[Route]]  # the known routes, from the lowest reduced cost up
    new_lp: Callable[[], LpBackend]  # an empty LP on the backend in use

    @cached_property
    def flows(self) -> Floats:
        """How much each (vehicle type, tail, head) is used."""
        flows = np.zeros(self.problem.arc_shape)
        for (kind, stops), value in zip(self.routes, self.values, strict=True):
            np.add.at(flows[kind], ((0, *stops), (*stops, 0)), value)
        return flows

    def split_on_arc(self, tail: int, head: int, vehicle_type: int | None = None) -> tuple[Branch, Branch]:
        """The two children that forbid and force an arc, for one vehicle type or for all."""
        arc = np.zeros(self.problem.arc_shape, np.bool_)
        arc[slice(None) if vehicle_type is None else vehicle_type, tail, head] = True
        rivals = np.zeros_like(arc)
        rivals[:, tail, :] |= tail > 0
        rivals[:, :, head] |= head > 0
        return Branch(forbidden=arc), Branch(forbidden=rivals & ~arc)

    def split_on_vehicles(self, vehicle_type: int | None = None) -> tuple[Branch, Branch]:
        """The two children with fewer and with more vehicles than now, of one type or in all."""
        weights = np.zeros(self.problem.arc_shape)
        weights[slice(None) if vehicle_type is None else vehicle_type, 0, :] = 1.0
        fewer = math.floor(float((weights * self.flows).sum()))
        below = Branch(rows=(FlowRow(-weights, -fewer),), forbidden=None if fewer else weights > 0)
        return below, Branch(rows=(FlowRow(weights, fewer + 1),))
