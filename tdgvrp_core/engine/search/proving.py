"""Exact pricing for the ascent: when it is worth its time, at which duals, and for how long."""

import math
from dataclasses import dataclass

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.pricing import Pricing
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Duals
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem

WIDEST_GAP = 0.06  # of the value: the gap counts as no more than this, since the plan may be poor
# The slack is the share of the gap by which a node's bound may fall short of the master's value. It grows at this rate
# with the nominal seconds of exact pricing. Parts of it are spent on shrinking the duals, and by the pricer.
LEAST_SLACK, MOST_SLACK, SLACK_RATE = 0.08, 0.16, 0.15
SHRINK_PART, GIVE_PART = 0.3, 0.15
SHRINK_MARGIN = 1.3  # exact pricing is expected to find routes this much better than quick pricing did
# Exact pricing that only reports progress gets this share of the work. It must promise to close a share of the gap,
# while shrinking loses no more than another.
REPORTING_SHARE, LEAST_RISE, MOST_LOSS = 0.5, 0.3, 0.15
WIDE_GAP, MOST_LOSS_IF_WIDE = 0.12, 0.6  # with such a gap, more may go to the routes that only exact pricing finds
# Exact pricing is given up after this many nominal seconds and a share of all work so far, until that is very much.
# It gets so many times longer when it may end the ascent.
LEAST_WORK, WORK_SHARE, PATIENT_AFTER, LAST_PATIENCE = 0.3, 0.4, 1000.0, 3.0
SMALL_DAY = 150  # stops; beyond them the least work, which is for each vehicle type, grows with the square
# The duals shrink by at least this share after exact pricing was given up, and by this factor less after a success.
GIVEN_UP_SHARE, DECAY = 0.005, 0.4
GIVEN_UP_GAP = 0.25  # of a wide gap, which the next report gives away to be sure of a bound


@dataclass(frozen=True, eq=False)
class Proof:
    duals: Duals
    bound: float  # minus infinity if nothing was proved
    routes: RouteSet
    work: float
    given_up: bool  # for some vehicle type, which may still have given a weaker bound


class Prover:
    """The Lagrangian bound charges the best missing route once for every vehicle that there might be. Shrinking the
    duals until none is missing costs far less, and makes pricing quicker too."""

    def __init__(self, problem: Problem, pricing: Pricing, incumbent: Incumbent, limits: Limits) -> None:
        self._pricing, self._incumbent, self._limits = pricing, incumbent, limits
        self._problem = problem
        self._least_work = LEAST_WORK * len(problem.tables) * max(1.0, problem.stop_count / SMALL_DAY) ** 2
        self._last_work = self._next_report = 0.0
        self._unseen = 0.0  # what the routes that quick pricing misses have lately been worth
        self.too_hard = 0.0  # how far the duals must shrink for exact pricing to end in time

    def slack(self, value: float) -> float:
        gap = max(min(self._incumbent.cutoff - value, WIDEST_GAP * abs(value)), 0.0)
        return gap * min(LEAST_SLACK + SLACK_RATE * self._last_work, MOST_SLACK)

    def reporting_pays(self, node: Node, value: float, missing: float) -> bool:
        gap, lost = min(self._incumbent.cutoff - node.bound, value), self._loss(missing, self._unseen)
        is_due = self._limits.work >= self._next_report
        most_loss = MOST_LOSS if gap < WIDE_GAP * value else MOST_LOSS_IF_WIDE
        is_near = self._loss(missing, 0.0) < MOST_LOSS * gap and lost < most_loss * gap
        return is_due and is_near and value - lost - node.bound > LEAST_RISE * gap

    def is_far_from_the_end(self, value: float) -> bool:
        """Whether exact pricing has lately found much that quick pricing missed."""
        return self._unseen > WIDEST_GAP * MOST_SLACK * abs(value)

    def report(self, node: Node, duals: Duals, missing: float, vehicles: float) -> Proof:
        """Raise the node's bound, though the ascent is far from its end. `missing` is what quick pricing found."""
        lost = self._loss(missing, self._unseen)
        proof, least = self._prove(node, duals, lost, GIVE_PART * lost, self._patience())
        self._next_report = self._limits.work + proof.work / REPORTING_SHARE
        if least > -tolerances.OPTIMAL_GAP * duals.value:
            self._unseen *= DECAY
        elif not proof.given_up:
            self._unseen += SHRINK_MARGIN * self._worth(proof, least, vehicles)
        self._learn(node, proof)
        return proof

    def conclude(self, node: Node, duals: Duals, missing: float, vehicles: float, hurried: bool) -> Proof:
        """Raise the node's bound to within the slack of the duals' value, if no route is missing."""
        max_work = self._least_work if hurried else LAST_PATIENCE * self._patience()
        give = GIVE_PART * self.slack(duals.value)
        proof, least = self._prove(node, duals, self._loss(missing, 0.0), give, max_work)
        if not proof.given_up:
            self._unseen = SHRINK_MARGIN * self._worth(proof, least, vehicles)
        if not (hurried and proof.given_up):
            self._learn(node, proof)
        return proof

    def _worth(self, proof: Proof, least: float, vehicles: float) -> float:
        """How much further the duals must shrink for the routes that exact pricing found to be worth nothing."""
        gains = -proof.duals.reduced_costs(proof.routes)
        if not (gains > 0).any():
            return -vehicles * least / self._problem.max_vehicles
        return proof.duals.value * float((gains / (gains + proof.routes.costs))[gains > 0].max())

    def _loss(self, missing: float, unseen: float) -> float:
        return SHRINK_MARGIN * missing + max(unseen, self.too_hard)

    def _patience(self) -> float:
        work = self._limits.work
        return self._least_work + WORK_SHARE * work if work < PATIENT_AFTER else math.inf

    def _prove(self, node: Node, duals: Duals, lost: float, give: float, max_work: float) -> tuple[Proof, float]:
        """The proof, and what its bound was charged for missing routes."""
        if node.candidates is None:
            lost = max(lost, SHRINK_PART * self.slack(duals.value))
        else:
            give = 0.0
        lost = max(lost, duals.value - self._incumbent.just_past_cutoff)  # more than the cutoff is of no use
        shrunk, before = duals.scaled(1 - lost / duals.value) if 0 < lost < duals.value else duals, self._limits.work
        routes, least, given_up = self._pricing.price(node, shrunk, self._pricing.levels(node) - 1, max_work, give)
        self._last_work = self._limits.work - before
        node.raise_bound(shrunk.value + least)
        return Proof(shrunk, shrunk.value + least, routes, self._last_work, given_up), least + give

    def _learn(self, node: Node, proof: Proof) -> None:
        least = GIVEN_UP_SHARE * abs(proof.duals.value)
        if proof.given_up and (gap := self._incumbent.cutoff - node.bound) > WIDE_GAP * proof.duals.value:
            self._unseen = max(self._unseen, GIVEN_UP_GAP * min(gap, proof.duals.value))
        if proof.given_up:
            self.too_hard = min(max(2 * self.too_hard, least), 10 * least)
        else:
            self.too_hard *= DECAY if self.too_hard > least / 5 else 0.0
