"""Running the passes over one vehicle type's links."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tdgvrp_core import Control, PricingRequest
from tdgvrp_plugins.arrays import Bools, Floats
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods
from tdgvrp_plugins.pricers.points import layout
from tdgvrp_plugins.pricers.points.fronts import SLICE_STEPS, STEP_SECONDS, Labels
from tdgvrp_plugins.pricers.points.graphs import Graphs
from tdgvrp_plugins.pricers.points.join import join
from tdgvrp_plugins.pricers.points.layout import FULL, Graph, Records, Rules
from tdgvrp_plugins.pricers.points.shape import Shape

Stops = tuple[int, ...]
ROUTES_PER_STOP = 3  # the cheapest that are joined at each
GUIDED_ROUTES = 60  # which are all joined at the depot
LIGHTER, LIGHTEST = 0.8, 0.01  # shares of the capacity: from one join to the next, and for the last
UNLIMITED = 1 << 30
NO_ARCS = np.zeros(0, np.bool_)


class UnbrokenCycleError(Exception):
    """Stops that take nothing to go between can be circled for ever, and the neighbourhoods are full."""


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How thoroughly to label. The defaults are exact."""

    arcs_per_stop: int | None = None
    width: int = UNLIMITED
    band_bits: int = 0
    compare_side: bool = True
    compare_stops: bool = True
    with_side: bool = True  # without it, routes may break the side resource

    @property
    def exact(self) -> bool:
        return self.width == UNLIMITED


class Labeller:
    """The state that lasts between requests, for one choice of the main resource."""

    def __init__(self, shape: Shape, neighbourhoods: Neighbourhoods, load_is_main: bool, side_binds: bool) -> None:
        self.shape, self.load_is_main, self.side_binds = shape, load_is_main, side_binds
        self._neighbourhoods = neighbourhoods
        self.graphs = Graphs(shape, neighbourhoods, load_is_main)
        self.forward, self.backward = (Labels(shape.tables.size, self.graphs.shift) for _ in range(2))
        self.middle = FULL // 2
        self.guided = False  # label forward all the way, under the bounds of a relaxed backward pass
        self.met_cycle = False  # in the last pass
        self.work = 0.0
        self._dearest_arc = float(shape.cost.max(initial=0.0))
        self._tie = self._tolerance = 0.0

    @cached_property
    def listed(self) -> Labels:
        return Labels(self.shape.tables.size, self.graphs.shift, listing=True)

    @property
    def rounding(self) -> float:
        """What a route's reduced cost may be off by: each leg of up to three passes may have given away one tie."""
        return 3 * self.shape.tables.size * self._tie

    def best_routes(self, request: PricingRequest, effort: Effort) -> tuple[list[Stops], float] | None:
        """Routes below the threshold, cheapest first, and the least reduced cost or else the threshold.

        None if that takes more than the request's `max_work`.
        """
        prices, status = self._best_arcs(request.prices, effort.arcs_per_stop), layout.ENDLESS_CYCLE
        guided = self.guided and effort.exact
        middle = FULL if guided else self.middle
        while status == layout.ENDLESS_CYCLE:
            ahead, behind = self.both_graphs(request, prices, effort)
            forward_rules = self.rules(effort, middle)
            if guided:
                behind = self.guide(prices)
                forward_rules = forward_rules._replace(partners_from=0, threshold=request.threshold)
            status = self.run(behind, self.rules(effort, FULL if guided else FULL - middle - 1), request)
            self.work = self.backward.work
            if status == layout.DONE:
                status = self.run(ahead, forward_rules, replace(request, max_work=request.max_work - self.work))
                self.work += self.forward.work
        if effort.exact and not guided:
            self._balance(self.work - self.backward.work, self.backward.work)
        if status != layout.DONE:
            return None
        joints = np.zeros((len(prices), GUIDED_ROUTES if guided else ROUTES_PER_STOP), layout.JOINT)
        joints["cost"] = request.threshold
        self.join(ahead, middle, joints, NO_ARCS, request.control)
        self.work, self._joined = self.forward.work + self.backward.work, (ahead, middle)
        return self._routes(joints, request.threshold), float(joints["cost"].min())

    def least_per_load(self, request: PricingRequest, least: float) -> float | None:
        """After exact pricing: the same labels, joined to ever lighter routes until none is below the threshold."""
        if not (self.shape.room and (self.load_is_main or self.side_binds)) or self.shape.reloads.any():
            return None
        (ahead, middle), demands = self._joined, self.shape.tables.demand[1:]
        share, per_load = 1.0, 0.0
        while least < request.threshold:
            share *= LIGHTER if share > LIGHTER**3 else LIGHTER**3
            if share < LIGHTEST:
                break
            per_load = min(per_load, (least - self.rounding) / (share * self.shape.room))
            joints = np.zeros((len(request.prices), 1), layout.JOINT)
            joints["cost"] = request.threshold
            self.join(ahead, middle, joints, NO_ARCS, request.control, ballast=int((1 - share) * FULL))
            least = float(joints["cost"].min())
        return min(per_load, (least - self.rounding) / float(demands.min())) if demands.min() > 0 else None

    def guide(self, prices: Floats) -> Graph:
        """A backward graph with no side resource and no subset rows. Its labels are few, and bound the true ones."""
        side_costs = self.shape.load_costs and not self.load_is_main
        return self.graphs.build(prices, (), backward=True, with_side=side_costs)

    def mostly_break_side(self, routes: list[Stops]) -> bool:
        """For routes that are not wanted. With time as the side resource the tables are flat, so that is why."""
        tables = self.shape.tables
        overloaded = sum(tables.demand[list(stops)].sum() > tables.capacity for stops in routes)
        return bool(routes) and (self.load_is_main or 2 * overloaded >= len(routes))

    def both_graphs(self, request: PricingRequest, prices: Floats, effort: Effort) -> tuple[Graph, Graph]:
        self._tie = 1e-12 * (self._dearest_arc + float(np.abs(prices[prices < np.inf]).max(initial=0.0)))
        self._tolerance = request.tolerance
        ahead, behind = (
            self.graphs.build(prices, request.penalties, backward=backward, with_side=effort.with_side)
            for backward in (False, True)
        )
        return ahead, behind

    def rules(self, effort: Effort, last: int) -> Rules:
        size = self.shape.tables.size
        return Rules(
            last=last,
            width=effort.width,
            band_bits=effort.band_bits,
            deepest=4 * size if effort.exact else size,
            exact=effort.exact,
            compare_side=effort.compare_side,
            compare_stops=effort.compare_stops,
            partners_from=UNLIMITED,
            threshold=0.0,
            listing=layout.PRICING,
            tie=self._tie + self._tolerance,
        )

    def run(self, graph: Graph, rules: Rules, request: PricingRequest) -> int:
        """Run one pass, and return why it ended. If a cycle ended it, that is now ruled out."""
        labels, opposite = (self.backward, self.forward) if graph.backward else (self.forward, self.backward)
        labels = self.listed if rules.listing else labels
        self.met_cycle = False
        try:
            status = labels.run(graph, rules, opposite, request.control, request.max_work)
        except MemoryError:
            if request.max_work == math.inf:
                raise
            labels.release()
            return layout.PAUSED
        self.met_cycle = status == layout.ENDLESS_CYCLE
        if self.met_cycle and not self._neighbourhoods.forbid(labels.last_path()):
            raise UnbrokenCycleError
        return status

    def join(self, ahead: Graph, middle: int, joints: Records, used: Bools, control: Control, ballast: int = 0) -> None:
        forward, done = self.forward, False
        forward.front.progress["visit"] = 0
        while not done:
            before = forward.work
            until = int(before / STEP_SECONDS) + SLICE_STEPS
            done = join(ahead, forward.front, self.backward.front, middle, ballast, joints, used, until)
            control.checkpoint(forward.work - before)

    def _best_arcs(self, prices: Floats, per_stop: int | None) -> Floats:
        """The dual of a stop is on the arcs into it, so the best arcs out of each stop are the telling ones."""
        if per_stop is None or per_stop >= len(prices) - 1:
            return prices
        reduced = prices + self.shape.least_cost
        chosen = reduced <= np.partition(reduced, per_stop, axis=1)[:, per_stop, None]
        chosen[0, :] = chosen[:, 0] = True
        return np.where(chosen, prices, np.inf)

    def _balance(self, forward_work: float, backward_work: float) -> None:
        """Move the middle away from the half that took longer."""
        lead = (forward_work - backward_work) / (forward_work + backward_work + 1e-12)
        self.middle = int(
            np.clip(self.middle - 0.1 * lead * min(self.middle, FULL - self.middle), FULL / 64, FULL * 63 / 64)
        )

    def _routes(self, joints: Records, threshold: float) -> list[Stops]:
        heads, ranks = np.nonzero(joints["cost"] < threshold)
        order = np.argsort(joints["cost"][heads, ranks], kind="stable")
        heads, found = heads[order], joints[heads[order], ranks[order]]
        firsts = self.forward.paths(found["tail"], found["slot"])
        rests = self.backward.paths(heads, found["partner"])
        return [(*first[::-1], *rest) for first, rest in zip(firsts, rests, strict=True)]
