"""The plugin `segments`: point labels from both ends of a route, and segments for what those cannot settle."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from tdgvrp_core import (
    DAY_RULES,
    DRIVER_RULES,
    FAMILIES,
    Coster,
    PluginOptions,
    Pricer,
    PricingRequest,
    PricingResult,
    Problem,
    Reduction,
    SubsetRow,
)
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.breakpoints import COST
from tdgvrp_plugins.pricers import parameters
from tdgvrp_plugins.pricers.checking import Driven, Stops, reduced_costs
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods, UnbrokenCycleError
from tdgvrp_plugins.pricers.points.pricing import PointPricing
from tdgvrp_plugins.pricers.segments.first_parts import FirstParts, forward_points
from tdgvrp_plugins.pricers.segments.labeller import SegmentLabeller

COSTED_AT_ONCE = 50  # of the segments' routes


class TwoWay(Pricer):
    """Points are exact on flat tables. On others they find most routes, and leave a pass over segments little to do."""

    name = "segments"
    title = "Labelling from both ends"
    summary = "Compiled labelling from both ends of a route, finished over linear segments where traffic matters"
    exact = True
    day_rules = DAY_RULES | DRIVER_RULES | {FAMILIES}
    supports = frozenset({"free-waiting", "load-dependence", "subset-rows", "every-order"})

    class Options(PluginOptions):
        ng_size: int = Field(7, ge=0, description="How many of its nearest stops each stop remembers at first")
        grow_ng: bool = Field(True, description="Remember more stops where the master uses a route with a cycle")
        heuristic_levels: bool = Field(True, description="Try quick, inexact passes before the exact one")
        completion_bounds: bool = Field(True, description="Drop segments that no first part of a route can save")
        lazy_capacity: bool = Field(True, description="Leave capacity and rules out until routes break them")
        arc_fixing: bool = Field(True, description="Remove arcs that no better plan can use")
        enumeration: bool = Field(True, description="List all routes that a better plan can use, once they are few")
        points: bool = Field(True, description="Label points from both ends of a route first")

    options: Options
    _first: PricingRequest | None = None  # whose tables all later requests have
    _points: PointPricing | None = None
    _listing_gap = _fixing_gap = math.inf
    _segments_work = 0.0

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        prices = np.full(problem.arc_shape[1:], -1e3)
        request = PricingRequest(
            tables=problem.tables[0], prices=prices, penalties=[(SubsetRow((1, 2, 3), prices < 0), 1.0)]
        )
        cls().reduce(request)
        cls().reduce(replace(request, orders="every"))  # which the points list
        cls(points=False).price(request)

    def levels(self) -> int:
        return 3 if self.options.heuristic_levels and self.options.points else 1

    def price(self, request: PricingRequest) -> PricingResult:
        request, is_last = self._prepared(request), request.level >= self.levels() - 1
        if points := self._points:
            try:
                return self._price_exactly(points, request) if is_last else _result(points.price_quickly(request))
            except UnbrokenCycleError:
                self._points = None  # the segments alone have neighbourhoods that can grow without limit
        if not is_last or _has_stretches(request):
            return PricingResult(bound=-math.inf if is_last else None)
        return _result(*self._price_segments(request, self._own_neighbourhoods, None, True))

    def tighten(self, used: Sequence[Stops], known: Sequence[Stops]) -> Collection[Stops]:
        if self._first is None or not self.options.grow_ng:
            return ()
        neighbourhoods = self._points.neighbourhoods if self._points else self._own_neighbourhoods
        if self._points is None or self._points.exact_work < parameters.EXACT.growing_work:
            for stops in used:
                neighbourhoods.forbid(stops, longest=5)
        return [stops for stops in known if not neighbourhoods.admit(stops)]

    def reduce(self, request: PricingRequest) -> Reduction:
        request, points, reducing = self._prepared(request), self._points, parameters.REDUCING
        self._listing_gap *= reducing.listing_hope
        self._fixing_gap *= reducing.listing_hope
        listing = self.options.enumeration and request.orders is not None and request.threshold < self._listing_gap
        arcs = routes = None
        has_tried = listing or (self.options.arc_fixing and request.threshold < self._fixing_gap)
        points_work = points.exact_work if points else 0.0
        with suppress(UnbrokenCycleError):
            if points and has_tried:
                most = min(reducing.least_work + reducing.fixing_factor * points_work, 1.0 + 2 * points_work)
                arcs = points.labeller.used_arcs(replace(request, max_work=most))
            if listing and (points is None or arcs is not None):
                most = reducing.least_work + reducing.listing_factor * (points_work + self._segments_work)
                prices = request.prices if arcs is None else np.where(arcs, request.prices, np.inf)
                routes = self._listed(points, replace(request, prices=prices, max_work=most))
        if has_tried and (arcs is None or arcs.sum() > reducing.poor_share * np.isfinite(request.prices).sum()):
            self._fixing_gap = min(self._fixing_gap, reducing.listing_again * request.threshold)
        if listing and routes is None:
            self._listing_gap = reducing.listing_again * request.threshold
        return Reduction(arcs=arcs if self.options.arc_fixing else None, routes=routes)

    def _price_exactly(self, points: PointPricing, request: PricingRequest) -> PricingResult:
        if (found := points.price_exactly(request)) is None:
            return PricingResult(bound=points.relaxed_bound(request))
        routes, bound, labeller = found.routes, found.least, points.labeller
        if _has_stretches(request):
            if not found.is_enough and (listed := self._price_every_order(points, request)):
                routes, bound = [*listed[0], *routes], max(bound, listed[1])
        elif not found.is_enough and labeller.label_all_the_way(request):
            parts = forward_points(labeller, request) if self.options.completion_bounds else None
            more, least = self._price_segments(request, points.neighbourhoods, parts, labeller.has_load)
            routes, bound = [*more, *routes], bound if least is None else max(bound, least - labeller.rounding)
        return replace(_result(routes, bound), bound_per_load=found.per_load)

    def _price_every_order(self, points: PointPricing, request: PricingRequest) -> tuple[list[Driven], float] | None:
        """No label knows of breaks by hours worked, so none can stand for another. None if there are too many."""
        reducing = parameters.REDUCING
        most = min(request.max_work, reducing.least_work + reducing.listing_factor * points.exact_work)
        request = replace(request, orders="every", max_work=most)
        routes = None if points.labeller.used_arcs(request) is None else points.labeller.listed_routes(request)
        if routes is None or len(routes) > parameters.EXACT.most_orders:
            return None
        costs = self._by_vehicle(request, routes)
        return _below(request.threshold, routes, costs), float(costs.min(initial=request.threshold))

    def _price_segments(
        self, request: PricingRequest, neighbourhoods: Neighbourhoods, parts: FirstParts | None, with_load: bool
    ) -> tuple[list[Driven], float | None]:
        """If what looked best turns out too dear or too heavy, the pass is run again without those short cuts."""
        segments = self._segments
        for focus, has_load in ((parameters.EXACT.focus, with_load), (0.0, True)):
            has_ended = segments.run(request, neighbourhoods, parts, with_load=has_load, focus=focus)
            self._segments_work, (routes, hoped) = segments.work, segments.routes()
            wanted, least = list[Driven](), segments.threshold
            for first in range(0, len(routes), COSTED_AT_ONCE):
                if wanted:
                    least = min(least, hoped[first])
                    break
                costs = self._by_vehicle(request, some := routes[first : first + COSTED_AT_ONCE])
                least, wanted = min(least, costs.min()), _below(request.threshold, some, costs)
            if len(routes) and not has_load:
                least = min(least, hoped[0])  # a route that is too heavy may have displaced one that is not
            if wanted or least >= request.threshold or not has_ended:
                break
        return wanted, least - segments.rounding if has_ended else None

    def _listed(self, points: PointPricing | None, request: PricingRequest) -> Ints | None:
        rounding = points.labeller.rounding if points else 0.0
        request = replace(request, orders="every") if _has_stretches(request) else request
        if points and (points.shape.exact or request.orders == "every"):
            routes = points.labeller.listed_routes(request)
        elif request.orders == "every":
            return None
        else:
            parts = forward_points(points.labeller, request) if points else None
            widened = request.threshold + 2 * rounding
            has_ended = self._segments.run(replace(request, threshold=widened), None, parts)
            routes = self._segments.routes()[0] if has_ended else None
        if routes is None or routes.size > 2 * parameters.REDUCING.most_legs:
            return None
        if _has_stretches(request) and len(routes) > parameters.EXACT.most_orders:
            return None
        costs = self._by_vehicle(request, routes).min(axis=0, initial=np.inf)
        if points and points.shape.exact and request.orders == "cheapest" and np.isinf(costs).any():
            return None  # a route that fits only in whole numbers may have displaced an order that really does
        wanted: Ints = routes[costs < request.threshold + rounding]
        return wanted

    def _by_vehicle(self, request: PricingRequest, routes: Ints) -> Floats:
        vehicles = range(len(request.vehicles))
        return np.array([reduced_costs(request, np.full(len(routes), own), routes) for own in vehicles])

    def _prepared(self, request: PricingRequest) -> PricingRequest:
        """With its vehicles, and the largest penalties first, which ends most comparisons early."""
        if self._first is None:
            self._first, self._coster = request, Coster(request.tables, request.rules)
            if self.options.points or _has_stretches(request):
                self._points = PointPricing(request, self.options.ng_size, self.options.lazy_capacity)
        penalties = sorted(request.penalties, key=lambda pair: -pair[1])
        return replace(request, penalties=penalties, vehicles=request.vehicles or [(self._coster, 0.0)])

    @cached_property
    def _segments(self) -> SegmentLabeller:
        assert self._first is not None
        return SegmentLabeller(self._first.tables, self._first.rules)

    @cached_property
    def _own_neighbourhoods(self) -> Neighbourhoods:
        assert self._first is not None
        costs = self._first.tables.least(self._first.tables.points[:, COST])
        return Neighbourhoods(costs, np.ones(costs.shape, np.bool_), self.options.ng_size)


def _has_stretches(request: PricingRequest) -> bool:
    return request.rules is not None and request.rules.stretches.break_hours > 0


def _below(threshold: float, routes: Ints, by_vehicle: Floats) -> list[Driven]:
    """Each with its best vehicle."""
    rows = np.flatnonzero(by_vehicle.min(axis=0) < threshold).tolist()
    return [(int(by_vehicle[:, row].argmin()), tuple(routes[row][routes[row] > 0].tolist())) for row in rows]


def _result(routes: Sequence[Driven], bound: float | None = None) -> PricingResult:
    return PricingResult(routes=[stops for _, stops in routes], vehicles=[own for own, _ in routes], bound=bound)
