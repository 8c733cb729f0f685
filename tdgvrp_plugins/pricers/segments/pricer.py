"""The compiled pricer as a plugin: which passes to run, and when."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from tdgvrp_core import PluginOptions, Pricer, PricingRequest, PricingResult, Problem, Reduction
from tdgvrp_plugins.pricers.segments import layout
from tdgvrp_plugins.pricers.segments.layout import Completion
from tdgvrp_plugins.pricers.segments.passes import Labeller, Pass

Stops = tuple[int, ...]

import os
E=lambda k,d: type(d)(os.environ.get(k,d))
COARSE_NG_SIZE = E("CNG",3)
ROUTES_RETURNED = E("RR",50)
QUICK = Pass(compare_stops=False, compare_load=False, compare_parities=False, keep_routes=True)
HEURISTIC_PASSES = (replace(QUICK, arcs_per_stop=E("APS",8)), QUICK)


class Segments(Pricer):
    """Heuristic passes first; then a mirrored pass for completion bounds, and an exact one."""

    name = "segments"
    summary = "Compiled labelling over linear segments, with ng-routes and completion bounds"
    exact = True
    supports = frozenset({"free-waiting", "load-dependence", "subset-rows"})

    class Options(PluginOptions):
        ng_size: int = Field(7, ge=0, description="How many of its nearest stops each stop remembers at first")
        grow_ng: bool = Field(True, description="Remember more stops where the master uses a route with a cycle")
        heuristic_levels: bool = Field(True, description="Try quick, inexact passes before the exact one")
        completion_bounds: bool = Field(True, description="Drop labels that no first part of a route can save")
        lazy_capacity: bool = Field(True, description="Leave capacity out of exact passes until a route breaks it")
        arc_fixing: bool = Field(True, description="Remove arcs that no better plan can use")
        enumeration: bool = Field(True, description="List all routes that a better plan can use, once they are few")

    options: Options
    _labeller: Labeller | None = None
    _capacity_binds = False

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        cls(heuristic_levels=False).price(PricingRequest(tables=problem.tables[0], prices=np.full(problem.arc_shape[1:], -1e3)))

    def levels(self) -> int:
        return 1 + len(HEURISTIC_PASSES) * self.options.heuristic_levels

    def price(self, request: PricingRequest) -> PricingResult:
        labeller = self._labeller_for(request)
        if request.level < self.levels() - 1:
            labeller.run(request, HEURISTIC_PASSES[request.level])
            return PricingResult(routes=self._best_routes(labeller))
        rest = None
        if self.options.completion_bounds:
            labeller.run(request, Pass(mirrored=True, coarse=True, capacity=False))
            if labeller.workspace.best >= request.threshold:
                return PricingResult(bound=self._bound(labeller))
            rest = labeller.completion(request, E("PART",1)==1)
        while True:
            labeller.run(request, Pass(capacity=self._capacity_binds, focus=E("FOC",0.2), keep_routes=True), rest)
            found = self._best_routes(labeller)
            routes = [stops for stops in found if request.tables.demand[list(stops)].sum() <= request.tables.capacity]
            if self._capacity_binds or len(routes) == len(found) or len(routes) > len(found) / 2:
                return PricingResult(routes=routes, bound=self._bound(labeller))
            self._capacity_binds = True

    def tighten(self, used: Sequence[Stops], known: Sequence[Stops]) -> Collection[Stops]:
        if self._labeller is None or not self.options.grow_ng:
            return ()
        neighbourhoods = self._labeller.neighbourhoods
        for stops in used:
            neighbourhoods.forbid(stops, longest=5)
        return [stops for stops in known if not neighbourhoods.admit(stops)]

    def _labeller_for(self, request: PricingRequest) -> Labeller:
        tables = request.tables
        if self._labeller is None or self._labeller.tables is not tables:
            self._labeller = Labeller(tables, self.options.ng_size, COARSE_NG_SIZE, request.control)
            self._capacity_binds = tables.load_dependent or not self.options.lazy_capacity
        return self._labeller

    @staticmethod
    def _bound(labeller: Labeller) -> float:
        """Each leg may have given away one tie."""
        return labeller.workspace.best - labeller.tie * labeller.tables.size

    @staticmethod
    def _best_routes(labeller: Labeller) -> list[Stops]:
        workspace = labeller.workspace
        finished = workspace.labels(layout.FINISHED)
        best = finished[np.argsort(workspace.store.numbers[finished, layout.COST], kind="stable")[: 4 * ROUTES_RETURNED]]
        return list(dict.fromkeys(workspace.paths(best)))[:ROUTES_RETURNED]
