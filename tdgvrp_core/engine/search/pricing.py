"""Asking the pricers of all vehicle types, and checking what they return."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search.candidates import cheapest_orders, listed_routes
from tdgvrp_core.engine.search.chores import Chores
from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.rowset import Duals
from tdgvrp_core.engine.tables.omissions import omissions
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.pricer import Pricer, PricingRequest, Stops
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

CANDIDATES_PER_ROUND = 200
SCARCE_SHARE = 0.1  # of the most vehicles that a plan may have
SHARED_WORK = 0.02  # nominal seconds: quicker pricing is not worth handing to another thread
LEG_SECONDS = 8e-9  # the nominal work of pricing one leg of a candidate


class Priced(NamedTuple):
    routes: RouteSet  # of negative reduced cost
    least: float  # a bound on the sum of the reduced costs in any plan: minus infinity if none is proved
    given_up: bool  # some pricer used up its work


class _Answer(NamedTuple):
    """That of one vehicle type's pricer."""

    routes: list[Route]
    bound: float
    per_load: float
    given_up: bool


class Pricing:
    """Prices a node by its pricers or, once it is enumerated, by looking through its candidates.

    `problem` is the one that is priced, which may be a relaxation of the `true` one.
    """

    def __init__(
        self,
        problem: Problem,
        true: Problem,
        pricers: Sequence[Pricer],
        control: Limits,
        statistics: Counter[str],
        chores: Chores | None,
    ) -> None:
        self._problem, self._true, self._control, self._statistics = problem, true, control, statistics
        self._pricers = {kind: pricer for kind, pricer in enumerate(pricers) if problem.counts[kind]}
        self._any = pricers[0]
        self._driven = problem.max_vehicles if problem.max_driven is None else problem.max_driven
        self._omissions = RouteSet.of(problem, omissions(problem))  # few enough to look through
        self._cycles_seen, self._chores = 0, chores
        self._last_work: dict[int, float] = defaultdict(lambda: math.inf)  # by level
        with blaming(self._any):
            self._levels = max(1, self._any.levels())

    def levels(self, node: Node) -> int:
        return self._levels if node.candidates is None else 1

    def price(self, node: Node, duals: Duals, level: int, max_work: float = math.inf, give: float = 0.0) -> Priced:
        """The pricers share `max_work`, and may lose `give` of the bound where that saves them time."""
        self._statistics[f"pricing_calls_level_{level}"] += 1
        vehicles = self._problem.max_vehicles
        threshold = -tolerances.PRICING * max(abs(duals.value), tolerances.NEAR_ZERO) / vehicles
        if node.candidates is not None:
            costs = duals.reduced_costs(node.candidates)
            self._control.checkpoint(LEG_SECONDS * len(node.candidates.arcs))
            found = node.candidates.cheapest(costs, min(CANDIDATES_PER_ROUND, int((costs < threshold).sum())))
            return Priced(found, vehicles * float(costs.min(initial=0.0)), False)
        answers = self._ask_all(node, duals, threshold, level, max_work, give)
        routes = [route for answer in answers.values() for route in answer.routes]
        if not all(route.stops for route in routes):
            raise PluginError(self._any.name, "returned a route without stops")
        with blaming(self._any):
            found = RouteSet.of(self._problem, routes)
        self._control.checkpoint(1e-4 + 5e-6 * len(routes))
        given_up = any(answer.given_up for answer in answers.values())
        found, least = self._checked(found, node), self._least_sum(answers) - give
        if len(self._omissions):
            costs = np.where(self._omissions.within(node.allowed), duals.reduced_costs(self._omissions), 0.0)
            found, least = found + self._omissions.where(costs < threshold), least + float(costs.clip(max=0.0).sum())
        return Priced(found, least, given_up)

    def _ask_all(
        self, node: Node, duals: Duals, threshold: float, level: int, max_work: float, give: float
    ) -> dict[int, _Answer]:
        """By vehicle type. Slow types are priced side by side if a thread is free, the largest vehicle in this one."""
        problem = self._problem
        spent: list[float] = []

        def ask(kind: int, control: Limits) -> _Answer:
            kinds, before = len(self._pricers), control.work
            own_work = max(max_work / kinds, (max_work - sum(spent)) / (kinds - len(spent)))
            # Routes of a type with few vehicles can take little from the bound, so slight gains need not be looked for.
            is_scarce = problem.counts[kind] <= SCARCE_SHARE * self._driven and kinds > 1
            own_threshold = min(threshold, -give / problem.counts[kind]) if is_scarce else threshold
            request = self._request(node, duals, kind, own_threshold, level)
            request = replace(request, control=control, max_work=own_work, tolerance=give / problem.stop_count)
            with blaming(pricer := self._pricers[kind]):
                result = pricer.price(request)
                routes = [Route(kind, tuple(stops)) for stops in result.routes]
                bound = _at_most_zero(result.bound, pricer.exact)
                per_load = _at_most_zero(result.bound_per_load, pricer.exact)
            self._statistics["pricing_in_other_threads"] += control is not self._control
            spent.append(control.work - before)
            return _Answer(routes, bound, per_load, bound == -math.inf or control.work - before >= own_work)

        order = sorted(self._pricers, key=lambda kind: problem.tables[kind].capacity)
        if self._chores is not None and self._last_work[level] > SHARED_WORK:
            shared = self._chores.run_all([partial(ask, kind) for kind in order[::-1]], self._control)
            answers = dict(zip(order[::-1], shared, strict=True))
        else:
            answers = {kind: ask(kind, self._control) for kind in order}
        self._last_work[level] = sum(spent)
        return answers

    def _least_sum(self, answers: dict[int, _Answer]) -> float:
        """From each type's bounds for a route and for a unit of load. Scarce types go by the first, if that pays."""
        problem, best = self._problem, -math.inf
        kinds = sorted(answers, key=lambda kind: problem.counts[kind])
        for counted in range(len(kinds) + 1):
            by_route = sorted(answers[kind].bound for kind in kinds[:counted] for _ in range(problem.counts[kind]))
            per_load = min((answers[kind].per_load for kind in kinds[counted:]), default=0.0)
            if per_load > -math.inf:
                best = max(best, sum(by_route[: self._driven]) + per_load * float(problem.tables[0].demand.sum()))
        return best

    def catch_up(self, cycles: Sequence[Route], suspects: Sequence[Route] = ()) -> set[Route]:
        """Show the pricers those of the `cycles` that they have not seen. Return the suspects that they rule out."""
        new, ruled_out = cycles[self._cycles_seen :], set()
        self._cycles_seen += len(new)
        for kind, pricer in self._pricers.items():
            if used := _of_kind(new, kind):
                with blaming(pricer):
                    known = _of_kind(suspects, kind)
                    ruled_out |= {Route(kind, stops) for stops in {*pricer.tighten(used, known)} & {*known}}
        return ruled_out

    def reduce(self, node: Node, duals: Duals, slack: float) -> None:
        """Take from the node whatever only routes with a reduced cost of `slack` or more would use."""
        if node.candidates is not None:
            node.candidates = node.candidates.where(duals.reduced_costs(node.candidates) < slack)
            node.start = node.start.where(duals.reduced_costs(node.start.routes) < slack)
            return
        # The cheapest order of each set of stops is enough while costs are true and no branch row tells orders apart.
        ordered = not all(_counts_vehicles(row.weights) for row in node.branch_rows)
        every_order = ordered or self._problem is not self._true
        listing = not every_order or "every-order" in self._any.supports
        allowed = node.allowed.copy()
        lists: dict[int, Any] = {}
        for kind, pricer in self._pricers.items():
            with blaming(pricer):
                request = self._request(node, duals, kind, slack, self._levels - 1)
                left = pricer.reduce(
                    replace(request, orders=("every" if every_order else "cheapest") if listing else None)
                )
                if left.arcs is not None:
                    allowed[kind] &= left.arcs
                if listing := listing and left.routes is not None:
                    lists[kind] = left.routes
        if listing:
            for kind, stops in self._omissions.where(self._omissions.within(node.allowed)).routes:
                lists.setdefault(kind, []).append(stops)
            with blaming(self._any):
                routes = listed_routes(self._true, lists, self._control)
            routes = self._checked(routes if self._problem is self._true else routes.feasible(), node)
            routes = routes.where(duals.reduced_costs(routes) < slack)
            node.candidates = cheapest_orders(routes, keep_ties=ordered)
        else:
            node.allowed = allowed

    def _request(self, node: Node, duals: Duals, kind: int, threshold: float, level: int) -> PricingRequest:
        return PricingRequest(
            tables=self._problem.tables[kind],
            rules=self._problem.route_rules.get(kind),
            prices=np.where(node.allowed[kind], duals.prices[kind], np.inf),
            penalties=list(zip(duals.subset_rows, duals.penalties.tolist(), strict=True)),
            threshold=threshold,
            level=level,
            control=self._control,
        )

    def _checked(self, found: RouteSet, node: Node) -> RouteSet:
        limits = (
            "a time window, the capacity or a rule" if self._problem.route_rules else "a time window or the capacity"
        )
        faults = {f"breaks {limits}": np.isinf(found.costs)}
        faults["uses a forbidden arc"] = ~found.within(node.allowed)
        for fault, guilty in faults.items():
            if guilty.any():
                stops = found.where(guilty).routes[0].stops
                raise PluginError(self._any.name, f"returned the route {stops}, which {fault}")
        return found


def _at_most_zero(bound: float | None, is_trusted: bool) -> float:
    return min(bound, 0.0) if is_trusted and bound is not None and not math.isnan(bound) else -math.inf


def _of_kind(routes: Sequence[Route], kind: int) -> list[Stops]:
    return [stops for vehicle_type, stops in routes if vehicle_type == kind]


def _counts_vehicles(weights: np.ndarray) -> bool:
    return not weights[..., 1:, :].any() and not np.ptp(weights[..., 0, 1:], axis=-1).any()
