"""Pricing by segments alone: which passes to run, and when. The plugin builds on it, in `two_way`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from tdgvrp_core import PluginOptions, Pricer, PricingRequest, PricingResult, Problem, Reduction
from tdgvrp_plugins.pricers.segments.layout import Completion
from tdgvrp_plugins.pricers.segments.passes import COARSE, Labeller, Pass
from tdgvrp_plugins.pricers.segments.reduction import reduce_node

Stops = tuple[int, ...]

ROUTES_RETURNED = 50
BEAM = Pass(compare_stops=False, compare_load=False, compare_parities=False, beam=True)


class Segments(Pricer):
    """Three levels: a beam over the best arcs; full dominance under guessed bounds; and the same under proved ones."""

    name = "segments"
    title = "Compiled labelling"
    summary = "Compiled labelling over linear segments, with ng-routes and completion bounds"
    exact = True
    supports = frozenset({"free-waiting", "load-dependence", "subset-rows"})

    class Options(PluginOptions):
        ng_size: int = Field(7, ge=0, description="How many of its nearest stops each stop remembers at first")
        grow_ng: bool = Field(True, description="Remember more stops where the master uses a route with a cycle")
        heuristic_levels: bool = Field(True, description="Try quick, inexact passes before the exact one")
        completion_bounds: bool = Field(True, description="Drop labels that no first part of a route can save")
        lazy_capacity: bool = Field(True, description="Leave capacity out of exact passes until routes break it")
        arc_fixing: bool = Field(True, description="Remove arcs that no better plan can use")
        enumeration: bool = Field(True, description="List all routes that a better plan can use, once they are few")

    options: Options
    _labeller: Labeller | None = None
    _capacity_binds = False
    _exact_work = 0.0

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        prices = np.full(problem.arc_shape[1:], -1e3)
        cls(heuristic_levels=False).price(PricingRequest(tables=problem.tables[0], prices=prices))

    def levels(self) -> int:
        return 3 if self.options.heuristic_levels else 1

    def price(self, request: PricingRequest) -> PricingResult:
        labeller = self._labeller_for(request)
        if request.level == self.levels() - 1:
            return self._price_exactly(labeller, request)
        if request.level == 0:
            labeller.run(request, replace(BEAM, arcs_per_stop=8, keep_routes=True))
        else:
            labeller.run(request, replace(BEAM, arcs_per_stop=15, mirrored=True))
            guess = labeller.completion(request, partners=False)
            labeller.run(
                request, Pass(compare_load=self._capacity_binds, focus=0.3, keep_routes=True, max_work=0.05), guess
            )
        return PricingResult(routes=labeller.workspace.best_routes(ROUTES_RETURNED))

    def tighten(self, used: Sequence[Stops], known: Sequence[Stops]) -> Collection[Stops]:
        if self._labeller is None or not self.options.grow_ng:
            return ()
        neighbourhoods = self._labeller.neighbourhoods
        for stops in used:
            neighbourhoods.forbid(stops, longest=5)
        return [stops for stops in known if not neighbourhoods.admit(stops)]

    def reduce(self, request: PricingRequest) -> Reduction:
        if not (self.options.arc_fixing or self.options.enumeration):
            return Reduction()
        return reduce_node(
            self._labeller_for(request),
            request,
            capacity=self._capacity_binds,
            pricing_work=self._exact_work,
            fix_arcs=self.options.arc_fixing,
            list_routes=self.options.enumeration and request.orders == "cheapest",
        )

    def _price_exactly(self, labeller: Labeller, request: PricingRequest) -> PricingResult:
        if not self.options.completion_bounds:
            return self._price_within(request, None)
        if not labeller.run(request, replace(COARSE, mirrored=True, max_work=request.max_work)):
            return PricingResult()
        if labeller.workspace.best >= request.threshold:
            return PricingResult(bound=labeller.workspace.best - labeller.rounding)
        return self._price_within(request, labeller.completion(request))

    def _price_within(self, request: PricingRequest, rest: Completion | None, rounding: float = 0.0) -> PricingResult:
        """The exact pass, under bounds on the rest of a route that may be off by `rounding`."""
        labeller, tables = self._labeller_for(request), request.tables
        while True:
            how = Pass(capacity=self._capacity_binds, focus=0.2, keep_routes=True, max_work=request.max_work)
            finished = labeller.run(request, how, rest)
            self._exact_work = labeller.workspace.work
            found = labeller.workspace.best_routes(ROUTES_RETURNED)
            routes = [stops for stops in found if tables.demand[list(stops)].sum() <= tables.capacity]
            if self._capacity_binds or len(routes) == len(found) or len(routes) > max(len(found) / 2, 5):
                bound = labeller.workspace.best - labeller.rounding - rounding
                return PricingResult(routes=routes, bound=bound if finished else None)
            self._capacity_binds = True

    def _labeller_for(self, request: PricingRequest) -> Labeller:
        tables = request.tables
        if self._labeller is None or self._labeller.tables is not tables:
            self._labeller = Labeller(tables, self.options.ng_size, request.control)
            self._capacity_binds = tables.load_dependent or not self.options.lazy_capacity
        return self._labeller
