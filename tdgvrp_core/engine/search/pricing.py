"""Asking the pricers of all vehicle types, and checking what they return."""

import math
from collections.abc import Sequence

import numpy as np

from tdgvrp_core.engine.search.master import Duals
from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.control import Control
from tdgvrp_core.interfaces.pricer import Pricer, PricingRequest
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

CANDIDATES_PER_ROUND = 100


class Pricing:
    """Prices a node by its pricers or, once it is enumerated, by looking through its candidates."""

    def __init__(self, problem: Problem, pricers: Sequence[Pricer], control: Control) -> None:
        self._problem, self._control = problem, control
        self._pricers = {kind: pricer for kind, pricer in enumerate(pricers) if problem.counts[kind]}
        self._any = pricers[0]
        self.exact = self._any.exact
        with blaming(self._any):
            self._levels = max(1, self._any.levels())

    def levels(self, node: Node) -> int:
        return self._levels if node.candidates is None else 1

    def price(self, node: Node, duals: Duals, level: int) -> tuple[RouteSet, float]:
        """Routes of negative reduced cost, and a bound on any route's (minus infinity if nothing is proved)."""
        threshold = -tolerances.PRICING * max(abs(duals.value), tolerances.NEAR_ZERO) / self._problem.max_vehicles
        if node.candidates is not None:
            costs = duals.reduced_costs(node.candidates)
            self._control.checkpoint(1e-7 * len(costs))
            if len(costs) > CANDIDATES_PER_ROUND:
                threshold = min(threshold, np.partition(costs, CANDIDATES_PER_ROUND)[CANDIDATES_PER_ROUND] * (1 - 1e-9))
            return node.candidates.where(costs < threshold), float(costs.min(initial=0.0))
        routes, bound = [], 0.0
        for kind, pricer in self._pricers.items():
            with blaming(pricer):
                found = pricer.price(self._request(node, duals, kind, threshold, level))
                routes += [Route(kind, tuple(stops)) for stops in found.routes]
                proved = pricer.exact and found.bound is not None and not math.isnan(found.bound)
                bound = min(bound, found.bound if proved and found.bound is not None else -math.inf)
        return self._checked(routes, node), bound

    def tighten(self, used: Sequence[Route], known: Sequence[Route]) -> set[Route]:
        """Let pricers rule out the routes in use that repeat a stop, and return all that they ruled out."""
        ruled_out: set[Route] = set()
        for kind, pricer in self._pricers.items():
            if cyclic := _repeating(used, kind):
                with blaming(pricer):
                    suspects = _repeating(known, kind)
                    ruled_out |= {Route(kind, stops) for stops in {*pricer.tighten(cyclic, suspects)} & {*suspects}}
        return ruled_out

    def reduce(self, node: Node, duals: Duals, slack: float) -> None:
        """Take from the node whatever only routes with a reduced cost of `slack` or more would use."""
        if node.candidates is not None:
            node.candidates = node.candidates.where(duals.reduced_costs(node.candidates) < slack)
            return
        allowed, routes, complete = node.allowed.copy(), [], True
        for kind, pricer in self._pricers.items():
            with blaming(pricer):
                left = pricer.reduce(self._request(node, duals, kind, slack, self._levels - 1))
                if left.arcs is not None:
                    allowed[kind] &= left.arcs
                complete &= left.routes is not None
                routes += [Route(kind, tuple(stops)) for stops in left.routes or ()]
        # Keeping only the cheapest order of each set of stops is safe while no branch row can tell orders apart.
        if complete and all(_counts_vehicles(row.weights) for row in node.branch_rows):
            node.candidates = self._checked(routes, node)
        else:
            node.allowed = allowed

    def _request(self, node: Node, duals: Duals, kind: int, threshold: float, level: int) -> PricingRequest:
        return PricingRequest(
            tables=self._problem.tables[kind],
            prices=np.where(node.allowed[kind], duals.prices[kind], np.inf),
            penalties=list(zip(duals.subset_rows, duals.penalties.tolist(), strict=True)),
            threshold=threshold,
            level=level,
            control=self._control,
        )

    def _checked(self, routes: list[Route], node: Node) -> RouteSet:
        if not all(route.stops for route in routes):
            raise PluginError(self._any.name, "returned a route without stops")
        with blaming(self._any):
            found = RouteSet.of(self._problem, routes)
        faults = {"breaks a time window or the capacity": np.isinf(found.costs)}
        faults["uses a forbidden arc"] = ~found.within(node.allowed)
        for fault, guilty in faults.items():
            if guilty.any():
                raise PluginError(self._any.name, f"returned the route {found.routes[guilty][0].stops}, which {fault}")
        return found


def _repeating(routes: Sequence[Route], kind: int) -> list[tuple[int, ...]]:
    return [stops for vehicle_type, stops in routes if vehicle_type == kind and len(set(stops)) < len(stops)]


def _counts_vehicles(weights: np.ndarray) -> bool:
    return not weights[..., 1:, :].any() and not np.ptp(weights[..., 0, 1:], axis=-1).any()
