"""The plugin `segments`: point labels from both ends of a route, and segments for what those cannot settle."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import Field

from tdgvrp_core import DAY_RULES, PricingRequest, PricingResult, Problem, Reduction, SubsetRow
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.pricers.handover import first_parts
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods
from tdgvrp_plugins.pricers.points.labeller import UnbrokenCycleError
from tdgvrp_plugins.pricers.points.layout import MOST_NEIGHBOURS
from tdgvrp_plugins.pricers.points.pricing import PointPricing
from tdgvrp_plugins.pricers.points.reduction import listed_routes, used_arcs
from tdgvrp_plugins.pricers.points.shape import Shape
from tdgvrp_plugins.pricers.ruled import always_enforced, blamed_rules, obeying, settled
from tdgvrp_plugins.pricers.segments.layout import Completion
from tdgvrp_plugins.pricers.segments.pricer import Segments, Stops
from tdgvrp_plugins.pricers.segments.reduction import cheapest_routes

# A pass of `reduce` may take this many nominal seconds, and so many times as long as exact pricing.
LEAST_WORK, FIXING_FACTOR, LISTING_FACTOR = 0.03, 10.0, 5.0
LONG_WORK = 1.0  # beyond this, a pass for fixing gets little longer than exact pricing
# After a list grew too long, the next is tried at this share of its gap, which rises with each request.
LISTING_AGAIN, LISTING_HOPE = 0.6, 1.03
GOOD_SHARE = 0.3  # of the points' bound: if they find no route that truly reaches it, the segments look for one
GROWING_WORK = 0.1  # neighbourhoods stop growing once exact pricing takes this many nominal seconds


class TwoWay(Segments):
    """Points are exact on flat tables. On others they find most routes, and leave a pass over segments little to do."""

    title = "Labelling from both ends"
    summary = "Compiled labelling from both ends of a route, finished over linear segments where traffic matters"
    day_rules = DAY_RULES
    supports = Segments.supports | {"every-order"}

    class Options(Segments.Options):
        points: bool = Field(True, description="Label points from both ends of a route first")

    options: Options
    _points: PointPricing | None = None
    _is_stuck = False  # on a cycle that the points cannot remember their way out of
    _listing_gap = math.inf

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        Segments.warm_up(problem)
        prices = np.full(problem.arc_shape[1:], -1e3)
        penalties = [(SubsetRow((1, 2, 3), prices < 0), 1.0)]
        cls().price(PricingRequest(tables=problem.tables[0], prices=prices, penalties=penalties))

    def price(self, request: PricingRequest) -> PricingResult:
        request = _by_penalty(request)
        if points := self._points_for(request):
            if request.level < self.levels() - 1:
                routes = points.price_quickly(request)
                return (
                    self.price(request)
                    if self._enforce_more(points, request) and not routes
                    else PricingResult(routes=routes)
                )
            with suppress(UnbrokenCycleError):
                return self._price_from_points(points, request)
            self._labeller = None  # one with neighbourhoods of its own, which can grow without limit
            self._points, self._is_stuck = None, True
        found = super().price(request)
        return found if request.rules is None else replace(found, routes=obeying(request.rules, found.routes))

    def tighten(self, used: Sequence[Stops], known: Sequence[Stops]) -> Collection[Stops]:
        if self._points is None or not self.options.grow_ng:
            return super().tighten(used, known)
        for stops in used if self._points.exact_work < GROWING_WORK else ():
            self._neighbourhoods.forbid(stops, longest=5)
        return [stops for stops in known if not self._neighbourhoods.admit(stops)]

    def reduce(self, request: PricingRequest) -> Reduction:
        request, points = _by_penalty(request), self._points_for(request)
        if points is None:
            return super().reduce(request if request.rules is None else replace(request, orders=None))
        self._listing_gap *= LISTING_HOPE
        listing = self.options.enumeration and request.orders is not None and request.threshold < self._listing_gap
        arcs = routes = None
        with suppress(UnbrokenCycleError):
            if listing or self.options.arc_fixing:
                arcs = used_arcs(
                    points.labeller,
                    replace(
                        request,
                        max_work=min(LEAST_WORK + FIXING_FACTOR * points.exact_work, LONG_WORK + 2 * points.exact_work),
                    ),
                )
            if listing and arcs is not None:
                max_work = LEAST_WORK + LISTING_FACTOR * (points.exact_work + self._exact_work)
                routes = self._listed(
                    points, replace(request, prices=np.where(arcs, request.prices, np.inf), max_work=max_work)
                )
        if listing and routes is None:
            self._listing_gap = LISTING_AGAIN * request.threshold
        return Reduction(arcs=arcs if self.options.arc_fixing else None, routes=routes)

    def _price_from_points(self, points: PointPricing, request: PricingRequest) -> PricingResult:
        if (found := points.price_exactly(request)) is None:
            return PricingResult(bound=points.relaxed_bound(request))
        relaxed = PricingResult(
            routes=found.routes, bound=found.least - points.labeller.rounding, bound_per_load=found.per_load
        )
        if found.least >= request.threshold or (found.routes and found.cheapest < GOOD_SHARE * found.least):
            return relaxed
        if request.rules is not None:
            return self.price(request) if self._enforce_more(points, request) else settled(points, request, relaxed)
        if (arcs := used_arcs(points.labeller, request)) is None:
            return relaxed
        request = replace(request, prices=np.where(arcs, request.prices, np.inf))
        exact = self._price_within(request, self._completion(points, request), points.labeller.rounding)
        return replace(
            relaxed, routes=[*exact.routes, *found.routes], bound=relaxed.bound if exact.bound is None else exact.bound
        )

    def _listed(self, points: PointPricing, request: PricingRequest) -> Sequence[Stops] | Ints | None:
        is_cheapest = request.orders == "cheapest" and request.rules is None  # under rules, every order is listed
        if is_cheapest and not points.shape.exact:
            rest = self._completion(points, request)
            return cheapest_routes(
                self._labeller_for(request), request, rest, request.max_work, points.labeller.rounding
            )
        if (routes := listed_routes(points.labeller, request)) is None:
            return None
        costs = points.checker.reduced_costs(request, points.labeller.graphs, routes)
        if is_cheapest and np.isinf(costs).any():
            return None  # a route that fits only in whole numbers may have displaced an order that really does
        wanted: Ints = routes[costs < request.threshold + points.labeller.rounding]
        return wanted

    def _completion(self, points: PointPricing, request: PricingRequest) -> Completion:
        segments = self._labeller_for(request)
        segments.neighbourhoods = self._neighbourhoods
        return segments.completion_from(first_parts(points.labeller, request), request)

    def _enforce_more(self, points: PointPricing, request: PricingRequest) -> bool:
        """Say whether the labels took on another rule."""
        if blamed := blamed_rules(points):
            shape = Shape(request.tables, request.control, request.rules, (*points.shape.enforced, *blamed))
            self._points = PointPricing(shape, self._neighbourhoods, self.options.lazy_capacity)
        return bool(blamed)

    def _points_for(self, request: PricingRequest) -> PointPricing | None:
        if self._points is None and self.options.points and not self._is_stuck:
            shape = Shape(request.tables, request.control, request.rules, always_enforced(request.rules))
            size = self.options.ng_size
            self._neighbourhoods = Neighbourhoods(shape.least_cost, shape.can_precede, size, MOST_NEIGHBOURS)
            self._points = PointPricing(shape, self._neighbourhoods, self.options.lazy_capacity)
        return self._points


def _by_penalty(request: PricingRequest) -> PricingRequest:
    """The largest penalties come first, which ends most comparisons early."""
    return replace(request, penalties=sorted(request.penalties, key=lambda pair: -pair[1]))
