"""Stabilised column generation, as a proximal bundle method.

The duals stay near a centre, where few routes are worth anything and pricing is quick. The centre moves once pricing
finds little beside what the move gains.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tdgvrp_core.engine.search.columns import ColumnGeneration
from tdgvrp_core.engine.search.node import Node, Solved
from tdgvrp_core.engine.search.proximal import NumericalTroubleError, ProximalMaster, Step
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Duals, RowSet, fleet_rows
from tdgvrp_core.interfaces.rows import Branch
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.tables import Route

# Strides, as shares of the cost per stop. A long one needs few moves of the centre, and many columns for each.
FIRST_STRIDE, SHORTEST_STRIDE, LONGEST_STRIDE, TRIAL_STRIDE = 0.8, 0.1, 300.0, 3.0
SETTLING_STRIDE = 1e6  # the longest, when no pricing follows
QUICK_MOVE, SLOW_MOVE = 3, 12  # rounds of pricing for one move, which lengthen and shorten the stride
WIDEST_GAP = 0.06  # of the value: the gap counts as no more than this, since the plan may be poor
# The share of the gap that the bound may fall short of the master's value. It grows with the nominal seconds that exact
# pricing takes, at this rate, and is spent in these parts: on the last move, on shrinking, and by the pricer.
LEAST_SLACK, MOST_SLACK, SLACK_RATE = 0.08, 0.16, 0.15
GAIN_PART, SHRINK_PART, GIVE_PART = 0.15, 0.3, 0.15
BOUNDING_SHARE = 0.3  # of the work, for exact pricing that only reports progress
# Exact pricing is given up after this many nominal seconds and a share of all work so far, until that is very much.
# It gets so many times longer when it may end the ascent.
LEAST_EXACT_WORK, EXACT_SHARE, PATIENT_AFTER, LAST_PATIENCE = 0.2, 0.3, 1000.0, 5.0
SHRINK_MARGIN = 1.3  # exact pricing is expected to find routes this much better than quick pricing did
WORTHWHILE_RISE = 0.15  # of the gap, for such pricing to be tried
# The duals shrink by at least this share after exact pricing was given up, and by this factor less after a success.
GIVEN_UP_SHARE, DECAY = 0.01, 0.4
MOST_STALLS = 12  # tries at finishing, before the simplex method takes over


@dataclass(frozen=True, eq=False)
class _Proof:
    duals: Duals
    bound: float
    work: float


class Ascent:
    """Solves nodes for one thread on one problem. `simplex` shares its pricing, and takes over in numerical trouble."""

    def __init__(self, simplex: ColumnGeneration, cost_per_stop: float, always_simplex: bool) -> None:
        self._simplex, self._unit, self._always_simplex = simplex, cost_per_stop, always_simplex
        self.problem, self.pricing = simplex.problem, simplex.pricing
        self._limits, self._statistics, self._incumbent = simplex.limits, simplex.statistics, simplex.incumbent
        self._fleet_rows = fleet_rows(self.problem)
        self._bounding_credit = self._exact_work = 0.0
        self._too_hard = 0.0  # how far the duals must shrink for exact pricing to end within its work
        self._unseen = 0.0  # what the routes that quick pricing misses have lately been worth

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
        rounds = stalls = 0
        while stalls < MOST_STALLS:
            step, work, rounds = master.step(), self._limits.work, rounds + 1
            self._statistics["master_solves"] += 1
            slack = self._slack(step.value)
            ending = step.gain <= GAIN_PART * slack or step.value >= self._incumbent.cutoff
            duals, vehicles = master.duals(step), max(float(step.values.sum()), 1.0)
            harmless = max(step.gain, GAIN_PART * slack)  # what missing routes may be worth, over all vehicles
            missing = -vehicles * self._price_quickly(node, master, duals, -harmless / vehicles)
            self._bounding_credit += BOUNDING_SHARE * (self._limits.work - work)
            proof, last_step = None, ending and missing <= harmless
            if last_step or self._bounding_pays(node, step.value, missing):
                proof, found = self._prove(node, master, duals, missing, vehicles, last_step)
                missing = max(missing, -vehicles * found)
                if last_step and found < 0 and step.value - proof.bound > slack:
                    continue
            if node.bound >= self._incumbent.cutoff:
                return None
            if missing > harmless:
                if rounds % SLOW_MOVE == 0:
                    master.stride = max(0.7 * master.stride, SHORTEST_STRIDE * self._unit)
                continue
            master.centre = step.row_duals
            if last_step and proof:
                if solved := self._finish(node, master, step, proof):
                    return solved
                stalls += not (missing or self._too_hard)
            if ending or rounds <= QUICK_MOVE:
                master.stride = min(2 * master.stride, LONGEST_STRIDE * self._unit)
            master, rounds = self._cleaned(master), 0
        node.start = master.start(self._simplex.columns_kept)
        raise NumericalTroubleError

    def _slack(self, value: float) -> float:
        gap = max(min(self._incumbent.cutoff - value, WIDEST_GAP * abs(value)), 0.0)
        return gap * min(LEAST_SLACK + SLACK_RATE * self._exact_work, MOST_SLACK)

    def _bounding_pays(self, node: Node, value: float, missing: float) -> bool:
        rise = value - SHRINK_MARGIN * missing - max(self._unseen, self._too_hard) - node.bound
        return self._bounding_credit > 0 and rise > WORTHWHILE_RISE * min(self._incumbent.cutoff - node.bound, value)

    def _price_quickly(self, node: Node, master: ProximalMaster, duals: Duals, enough: float) -> float:
        """Try the levels before the last until one adds a route below `enough`. Return the least, or zero."""
        least = 0.0
        for level in range(self.pricing.levels(node) - 1):
            routes, _ = self.pricing.price(node, duals, level)
            least = min(least, self._add(master, routes, duals))
            if least < enough:
                break
        return least

    def _prove(
        self, node: Node, master: ProximalMaster, duals: Duals, missing: float, vehicles: float, last_step: bool
    ) -> tuple[_Proof, float]:
        """Price exactly, and return the least reduced cost that was added, or zero.

        The Lagrangian bound charges the best missing route once for every vehicle that there might be. Shrinking the
        duals until none is missing costs far less. They need not be worth more than the best plan either.
        """
        unseen = max(self._too_hard, 0.0 if last_step else self._unseen)
        lost = max(SHRINK_MARGIN * missing + unseen, duals.value - self._incumbent.just_past_cutoff)
        give = 0.0
        if node.candidates is None:
            slack = self._slack(duals.value)
            lost, give = max(lost, SHRINK_PART * slack), GIVE_PART * (slack if last_step else lost)
        shrunk = duals.scaled(1 - lost / duals.value) if 0 < lost < duals.value else duals
        work = self._limits.work
        max_work = (LAST_PATIENCE if last_step else 1) * (LEAST_EXACT_WORK + EXACT_SHARE * work)
        level = self.pricing.levels(node) - 1
        routes, least = self.pricing.price(node, shrunk, level, max_work if work < PATIENT_AFTER else math.inf, give)
        proof = _Proof(shrunk, shrunk.value + least, self._limits.work - work)
        node.raise_bound(proof.bound)
        self._exact_work = proof.work
        if least == -math.inf:
            self._too_hard = max(2 * unseen, GIVEN_UP_SHARE * duals.value)
        else:
            self._too_hard *= DECAY if self._too_hard > GIVEN_UP_SHARE * duals.value / 10 else 0.0
        if not last_step:
            self._bounding_credit = -proof.work
            self._unseen = self._next_unseen(shrunk, routes, least + give, vehicles)
        return proof, self._add(master, routes, duals)

    def _next_unseen(self, shrunk: Duals, routes: RouteSet, least: float, vehicles: float) -> float:
        if least == -math.inf:
            return self._unseen
        if least > -tolerances.OPTIMAL_GAP * shrunk.value:
            return DECAY * self._unseen
        worst_route = float(shrunk.reduced_costs(routes).min(initial=least / self.problem.max_vehicles))
        return self._unseen - SHRINK_MARGIN * vehicles * worst_route

    def _add(self, master: ProximalMaster, routes: RouteSet, duals: Duals) -> float:
        added = master.add(routes)
        self._statistics["columns"] += added
        return float(duals.reduced_costs(routes).min(initial=0.0)) if added else 0.0

    def _finish(self, node: Node, master: ProximalMaster, step: Step, proof: _Proof) -> Solved | None:
        """The optimum over the known routes, if the bound is near enough to it."""
        if proof.bound == -math.inf:
            return None
        optimum = master.settle(SETTLING_STRIDE * self._unit)
        if optimum is None:
            return None
        used = optimum.values > tolerances.INTEGRALITY**1.5
        routes, values = master.routes.where(used), optimum.values[used]
        self._simplex.round(routes, values)
        if optimum.value - proof.bound > 1.5 * self._slack(proof.bound):
            return None
        node.start = master.start(self._simplex.columns_kept)
        node.start = replace(node.start, stride=min(node.start.stride, TRIAL_STRIDE * self._unit))
        priced = master.priced_rows(step) | master.priced_rows(optimum)
        solved = Solved(
            routes=routes,
            values=values,
            value=optimum.value,
            known=master.routes,
            duals=proof.duals,
            bound=proof.bound,
            binding=tuple(cut for cut in node.cuts if cut in priced),
            work=proof.work,
            try_branch=self._trials(master, optimum),
        )
        return self._simplex.confirm(node, solved) if self._always_simplex else solved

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
