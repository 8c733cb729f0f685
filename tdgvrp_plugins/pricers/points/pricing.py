"""Which passes to run for a request, and along which resource."""

import math
from dataclasses import replace
from typing import NamedTuple

from tdgvrp_core import PricingRequest
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods
from tdgvrp_plugins.pricers.points.checking import Checker
from tdgvrp_plugins.pricers.points.labeller import Effort, Labeller, Stops
from tdgvrp_plugins.pricers.points.layout import MOST_NEIGHBOURS, WIDEST_BEAM
from tdgvrp_plugins.pricers.points.shape import Shape

NARROW_ARCS, WIDE_ARCS = 12, 60  # out of each stop, in the two beams
BAND_BITS = 3
FIRST_WIDTH, LEAST_WIDTH, WIDTH_FACTOR = 8.0, 4.0, 1.3  # of the wide beam, in labels for each step
MOST_WIDENING = 4.0
LEAST_BEAM_SHARE, MOST_BEAM_SHARE = 0.1, 0.25  # of exact pricing's work, which sets the width of the wide beam
MOST_ROUTES = 120
# Links are a little too quick. Once this share of the routes of so many beams in a row is late, beams get slower ones.
MOST_LATE, MOST_LATE_BEAMS, CAUTION = 0.5, 3, 0.6
# Other ways of labelling are tried after this much exact pricing, and again whenever that or a single call has grown by
# the factor. One takes over if it needs less than a share of the work.
FIRST_TRIAL_WORK, TRIAL_GROWTH, WINNING_SHARE = 0.05, 4.0, 0.65
TRIAL_WORK, TRIAL_SHARE = 0.5, 0.15  # a trial takes no more than so many nominal seconds and this share
PER_LOAD_WORK = 0.02  # a bound for each unit of load is worth finding once exact pricing takes this long
COARSE_NG_SIZE = 4
MOST_STOPS_FOR_RIVAL = 250  # beyond them, laying out the other resource costs more than a trial should
MOST_LOSSES = 2  # in a row, after which the other resource is not tried again


class Found(NamedTuple):
    routes: list[Stops]  # feasible and below the threshold, on the true tables
    cheapest: float  # among them, or zero
    per_load: float | None  # the same as the next, for each unit of load
    least: float  # over all routes on the links, or else the threshold


class PointPricing:
    """Prices one vehicle type's links."""

    def __init__(self, shape: Shape, neighbourhoods: Neighbourhoods, lazy_side: bool) -> None:
        self.shape, self._neighbourhoods, self._lazy_side = shape, neighbourhoods, lazy_side
        self.checker = Checker(shape.tables, shape.rules)
        self.labeller = self._new_labeller(shape.load_ends_routes())
        self.exact_work = self._total_work = 0.0
        self._rival_losses = 0
        self._rival: Labeller | None = None
        self._next_trial = self._work_at_trial = FIRST_TRIAL_WORK
        self._width, self._beam_work = FIRST_WIDTH, 0.0
        self._cautious: Labeller | None = None
        self._late_beams = 0
        self._without_side: float | None = None  # the bound that the last exact request had before it needed the side

    def price_quickly(self, request: PricingRequest) -> list[Stops]:
        if not self.labeller.side_binds:
            effort = Effort(width=int(self._width) if request.level else 2, compare_side=False)
        elif request.level:  # about a quarter of the bands are in use at a time
            effort = Effort(width=int(self._width / 4), band_bits=BAND_BITS)
        else:
            effort = Effort(width=1, band_bits=BAND_BITS, compare_stops=bool(request.penalties))
        effort = replace(effort, arcs_per_stop=WIDE_ARCS if request.level else NARROW_ARCS)
        labeller = self._cautious or self.labeller
        routes, _ = labeller.best_routes(replace(request, max_work=math.inf), effort) or ([], 0.0)
        self._beam_work = labeller.work if request.level else self._beam_work
        wanted, _, late = self.checker.wanted(request, labeller.graphs, routes[:MOST_ROUTES])
        self._late_beams = self._late_beams + 1 if late > MOST_LATE * MOST_ROUTES else 0
        if self._late_beams >= MOST_LATE_BEAMS and self._cautious is None:
            shape = Shape(self.shape.tables, request.control, self.shape.rules, self.shape.enforced, CAUTION)
            self._cautious = Labeller(shape, self._neighbourhoods, labeller.load_is_main, labeller.side_binds)
        return wanted

    def price_exactly(self, request: PricingRequest) -> Found | None:
        """None if that takes more than the request's `max_work`."""
        self._without_side = None
        found = self._price(self.labeller, request)
        self.exact_work = self.labeller.work
        self._total_work += self.exact_work
        if self._total_work >= self._next_trial or self.exact_work > TRIAL_GROWTH * self._work_at_trial:
            found = self._try_other_ways(request, both=found is not None) or found
            self._next_trial, self._work_at_trial = (
                TRIAL_GROWTH * self._total_work,
                max(self.exact_work, FIRST_TRIAL_WORK),
            )
        if self._beam_work < LEAST_BEAM_SHARE * self.exact_work:
            wider = min(
                max(LEAST_BEAM_SHARE / 2 * self.exact_work / (self._beam_work + 1e-9), WIDTH_FACTOR), MOST_WIDENING
            )
            self._width = min(wider * self._width, WIDEST_BEAM)
        elif self._beam_work > MOST_BEAM_SHARE * self.exact_work:
            self._width = max(self._width / WIDTH_FACTOR, LEAST_WIDTH)
        return found

    def relaxed_bound(self, request: PricingRequest) -> float | None:
        """Without the side resource and the subset rows, and then with small neighbourhoods too. That is far quicker,
        and may do for a vehicle type of which there are few."""
        labeller, shape = self.labeller, self.shape
        if self._without_side is not None:
            return self._without_side
        if shape.load_costs and not labeller.load_is_main:
            return None
        ways = [self._neighbourhoods] if labeller.side_binds else []
        for neighbourhoods in (
            *ways,
            Neighbourhoods(shape.least_cost, shape.can_precede, COARSE_NG_SIZE, MOST_NEIGHBOURS),
        ):
            coarse = Labeller(shape, neighbourhoods, labeller.load_is_main, side_binds=False)
            if best := coarse.best_routes(replace(request, penalties=()), Effort(with_side=False)):
                return best[1] - coarse.rounding
        return None

    def _try_other_ways(self, request: PricingRequest, both: bool) -> Found | None:
        """With and without a guide, and along `both` resources. Return what the winner found, if there is a new one."""
        ways, best, found = [(self.labeller, not self.labeller.guided)], (self.labeller, self.labeller.guided), None
        both = both and self.shape.tables.size <= MOST_STOPS_FOR_RIVAL
        if both and self.shape.has_two_resources and self._rival_losses < MOST_LOSSES:
            self._rival_losses += 1
            self._rival = self._rival or self._new_labeller(not self.labeller.load_is_main)
            ways += [(self._rival, self.labeller.guided and self._rival.side_binds)]
        for labeller, guided in ways:
            labeller.guided = guided
            if guided and not (labeller.side_binds or request.penalties):
                continue
            other = self._price(
                labeller,
                replace(
                    request, max_work=min(WINNING_SHARE * self.exact_work, TRIAL_WORK + TRIAL_SHARE * self.exact_work)
                ),
            )
            if other and labeller.work < WINNING_SHARE * self.exact_work:
                best, found, self.exact_work = (labeller, guided), other, labeller.work
        if best[0] is not self.labeller:
            self.labeller, self._rival, self._rival_losses = best[0], self.labeller, 0
        self.labeller.guided = best[1]
        return found

    def _price(self, labeller: Labeller, request: PricingRequest) -> Found | None:
        """The side resource is left out until most routes break it."""
        while best := labeller.best_routes(request, Effort(with_side=labeller.side_binds)):
            listed = list(dict.fromkeys(best[0][:MOST_ROUTES]))
            routes, cheapest, _ = self.checker.wanted(request, labeller.graphs, listed)
            if labeller.side_binds or len(routes) > len(listed) / 2 or not labeller.mostly_break_side(listed):
                per_load = labeller.least_per_load(request, best[1]) if labeller.work >= PER_LOAD_WORK else None
                return Found(routes, cheapest, per_load, best[1])
            labeller.side_binds, self._without_side = True, best[1] - labeller.rounding
        return None

    def _new_labeller(self, load_is_main: bool) -> Labeller:
        side_costs = not self.shape.exact if load_is_main else self.shape.load_costs
        side_costs |= bool(self.shape.enforced)  # amounts are kept only with the side resource
        return Labeller(self.shape, self._neighbourhoods, load_is_main, side_costs or not self._lazy_side)
