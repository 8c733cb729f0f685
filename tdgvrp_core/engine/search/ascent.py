"""Stabilised column generation, as a proximal bundle method.

The duals stay near a centre, where few routes are worth anything and pricing is quick. The centre moves once pricing
finds little beside what the move gains.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tdgvrp_core.engine.search.columns import ColumnGeneration
from tdgvrp_core.engine.search.node import Node, Solved
from tdgvrp_core.engine.search.proving import Proof, Prover
from tdgvrp_core.engine.search.proximal import NumericalTroubleError, ProximalMaster, Step
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Duals, RowSet, fleet_rows
from tdgvrp_core.interfaces.rows import Branch
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.tables import Route

# Strides, as shares of the cost per stop. A long one needs few moves of the centre, and many columns for each.
SHORTEST_STRIDE, LONGEST_STRIDE, TRIAL_STRIDE = 0.3, 300.0, 3.0
SETTLING_STRIDE = 1e6  # the longest, when no pricing follows
QUICK_MOVE, SLOW_MOVE = 4, 20  # rounds of pricing for one move, which lengthen and shorten the stride
GAIN_PART = 0.15  # of the prover's slack: a move that gains less may be the last
FINISHING_SLACK = 1.5  # the master's value may be this many slacks above the bound
NOT_IN_USE = 1e-9  # a route's value that is only rounding
UNDECIDED = 0.02  # of a vehicle
MOST_STALLS = 12  # tries at finishing, before the simplex method takes over
# The heuristics see an ascent's routes before it is proved, after so many nominal seconds and this near its end.
PREVIEW_WORK, PREVIEW_SHARE = 2.0, 0.015
PREVIEW_GROWTH = 1.3  # of all work, from one such preview to the next


class Ascent:
    """Solves nodes for one thread on one problem. `simplex` shares its pricing, and takes over in numerical trouble."""

    def __init__(self, simplex: ColumnGeneration, cost_per_stop: float, always_simplex: bool) -> None:
        self._simplex, self._unit, self._always_simplex = simplex, cost_per_stop, always_simplex
        self.problem, self.pricing = simplex.problem, simplex.pricing
        self._limits, self._statistics, self._incumbent = simplex.limits, simplex.statistics, simplex.incumbent
        self._fleet_rows = fleet_rows(self.problem)
        self._prover = Prover(self.problem, self.pricing, self._incumbent, self._limits)
        self._next_preview = 0.0

    def run(self, node: Node, suggested: RouteSet) -> Solved | None:
        """Raise the node's bound until it is near the relaxation's value. Return None once it reaches the cutoff."""
        start = node.start.with_more(suggested) if node.candidates is None else node.start
        rows = RowSet(self.problem, [*self._fleet_rows, *node.branch_rows, *node.cuts])
        ceiling = 1.2 * self._incumbent.upper_bound + self._unit
        tolerance = 0.3 * tolerances.PRICING * self._unit
        node.start = start = start.where(start.routes.within(node.allowed))
        try:
            return self._ascend(node, ProximalMaster(rows, start, ceiling, tolerance, self._limits))
        except NumericalTroubleError:
            self._statistics["simplex_takeovers"] += 1
            return self._simplex.run(node, node.start.routes)

    def remove(self, node: Node, routes: set[Route]) -> None:
        node.start = node.start.where(np.array([route not in routes for route in node.start.routes.routes], np.bool_))
        self._simplex.remove(node, routes)

    def _ascend(self, node: Node, master: ProximalMaster) -> Solved | None:
        prover, rounds, stalls, began = self._prover, 0, 0, self._limits.work
        while stalls < MOST_STALLS:
            step, rounds = master.step(), rounds + 1
            self._statistics["master_solves"] += 1
            duals, slack = master.duals(step), prover.slack(step.value)
            vehicles = max(float(step.values.sum()), 1.0)
            harmless = max(step.gain, GAIN_PART * slack)  # what missing routes may be worth, over all vehicles
            missing = -vehicles * self._price_quickly(node, master, duals, -harmless / vehicles)
            ending = step.gain <= GAIN_PART * slack or step.value >= self._incumbent.cutoff
            proof, hurried, found = None, False, 0.0
            is_slow = self._limits.work - began > PREVIEW_WORK and max(step.gain, missing) < PREVIEW_SHARE * step.value
            if is_slow and (preview := self._preview(node, master, step)):
                return preview
            reporting = prover.reporting_pays(node, step.value, missing)
            if ending and missing <= harmless and not (reporting and prover.is_far_from_the_end(step.value)):
                near_root = node.relaxed and node.depth < len(self.problem.counts)
                hurried = near_root and self._fleet_is_undecided(master, step)
                proof = prover.conclude(node, duals, missing, vehicles, hurried)
                found = -vehicles * self._add(master, proof.routes, duals)
            elif reporting:
                found = -vehicles * self._add(master, prover.report(node, duals, missing, vehicles).routes, duals)
            if node.bound >= self._incumbent.cutoff:
                return None
            # A branch on the fleet may spare both children the vehicle type that is too slow to price.
            must_branch = hurried and proof is not None and proof.given_up
            falls_short = proof is not None and found > 0 and step.value - proof.bound > slack
            if (max(missing, found) > harmless or falls_short) and not must_branch:
                if rounds % SLOW_MOVE == 0:
                    master.stride = max(0.7 * master.stride, SHORTEST_STRIDE * self._unit)
                continue
            master.centre = step.row_duals
            if proof and (solved := self._finish(node, master, step, proof, must_branch)):
                return solved
            stalls += proof is not None and not (missing or found or prover.too_hard)
            if ending or rounds <= QUICK_MOVE:
                master.stride = min(2 * master.stride, LONGEST_STRIDE * self._unit)
            master, rounds = self._cleaned(master), 0
        node.start = master.start(self._simplex.columns_kept)
        raise NumericalTroubleError

    def _fleet_is_undecided(self, master: ProximalMaster, step: Step) -> bool:
        """Whether a mixed fleet has a fraction of a vehicle of some limited type."""
        routes, problem = master.routes, self.problem
        kinds = routes.arcs[routes.starts[: len(step.values)]] // routes.size**2
        used = np.bincount(kinds, step.values, len(problem.counts))[np.array(problem.counts) < problem.max_vehicles]
        return bool((np.abs(used - np.rint(used)) > UNDECIDED).any())

    def _price_quickly(self, node: Node, master: ProximalMaster, duals: Duals, enough: float) -> float:
        """Try the levels before the last until one adds a route below `enough`. Return the least, or zero."""
        least = 0.0
        for level in range(self.pricing.levels(node) - 1):
            routes = self.pricing.price(node, duals, level).routes
            least = min(least, self._add(master, routes, duals))
            if least < enough:
                break
        return least

    def _add(self, master: ProximalMaster, routes: RouteSet, duals: Duals) -> float:
        added = master.add(routes)
        self._statistics["columns"] += added
        return float(duals.reduced_costs(routes).min(initial=0.0)) if added else 0.0

    def _preview(self, node: Node, master: ProximalMaster, step: Step) -> Solved | None:
        """Now and then, the node's solution with nothing proved. The ascent carries on when it is run again."""
        if self._limits.work < self._next_preview or not (optimum := master.settle(SETTLING_STRIDE * self._unit)):
            return None
        self._next_preview = PREVIEW_GROWTH * self._limits.work
        unproved = Proof(master.duals(step), -math.inf, master.routes, math.inf, given_up=True)
        return replace(self._solved(node, master, step, optimum, unproved), is_preview=True)

    def _finish(self, node: Node, master: ProximalMaster, step: Step, proof: Proof, must_branch: bool) -> Solved | None:
        """The optimum over the known routes, if the bound is near enough to it."""
        if not (optimum := master.settle(SETTLING_STRIDE * self._unit)):
            return None
        self._simplex.round(master.routes, optimum.values)
        if must_branch and self._fleet_is_undecided(master, optimum):
            proof = replace(proof, work=math.inf)
        elif optimum.value - proof.bound > FINISHING_SLACK * self._prover.slack(max(proof.bound, node.bound)):
            return None
        solved = self._solved(node, master, step, optimum, proof)
        return self._simplex.confirm(node, solved) if self._always_simplex else solved

    def _solved(self, node: Node, master: ProximalMaster, step: Step, optimum: Step, proof: Proof) -> Solved:
        start = master.start(self._simplex.columns_kept)
        node.start = replace(start, stride=min(start.stride, TRIAL_STRIDE * self._unit))
        used, priced = optimum.values > NOT_IN_USE, master.priced_rows(step) | master.priced_rows(optimum)
        return Solved(
            routes=master.routes.where(used),
            values=optimum.values[used],
            value=optimum.value,
            known=master.routes,
            duals=proof.duals,
            bound=proof.bound,
            binding=tuple(cut for cut in node.cuts if cut in priced),
            work=proof.work,
            try_branch=self._trials(master, optimum),
        )

    def _trials(self, master: ProximalMaster, optimum: Step) -> Callable[[Branch], float]:
        master.centre, master.stride = optimum.row_duals, TRIAL_STRIDE * self._unit
        return partial(self._try_branch, master, optimum.value)

    def _try_branch(self, master: ProximalMaster, value: float, branch: Branch) -> float:
        """One step under the branch. It stops short of the restricted master's value, as pricing would."""
        try:
            if branch.rows:
                rows = RowSet(self.problem, [*master.rows.rows, *branch.rows])
                master = master.with_rows(rows, master.start(self._simplex.columns_kept))
            forbidden = np.broadcast_to(False if branch.forbidden is None else branch.forbidden, self.problem.arc_shape)
            return master.value_without(~master.routes.within(~forbidden))
        except NumericalTroubleError:
            return value

    def _cleaned(self, master: ProximalMaster) -> ProximalMaster:
        if not 0 < 2 * self._simplex.columns_kept < len(master.routes):
            return master
        self._statistics["clean_ups"] += 1
        return master.with_rows(master.rows, master.start(self._simplex.columns_kept))
