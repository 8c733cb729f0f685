"""Setting up and running single passes of the sweep for one vehicle type."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tdgvrp_core import ArcTables, Control, PricingRequest
from tdgvrp_plugins.arrays import pack
from tdgvrp_plugins.pricers.neighbourhoods import Neighbourhoods
from tdgvrp_plugins.pricers.segments import layout
from tdgvrp_plugins.pricers.segments.direction import Direction
from tdgvrp_plugins.pricers.segments.layout import Completion, Job
from tdgvrp_plugins.pricers.segments.workspace import FirstParts, Workspace, completion, no_completion

COARSE_NG_SIZE = 3
MOST_SIEVED_NEIGHBOURS = 6


@dataclass(frozen=True, kw_only=True)
class Pass:
    """How to run the sweep. The defaults are exact."""

    mirrored: bool = False
    coarse: bool = False  # small neighbourhoods and no subset rows: a quick relaxation
    capacity: bool = True
    arcs_per_stop: int | None = None
    compare_stops: bool = True
    compare_load: bool = True
    compare_parities: bool = True
    beam: bool = False
    focus: float = 0.0
    keep_routes: bool = False
    mark_arcs: bool = False
    enumerating: bool = False
    max_work: float = math.inf


COARSE = Pass(coarse=True, capacity=False)


class Labeller:
    """The state that lasts between the passes over one vehicle type's tables."""

    def __init__(self, tables: ArcTables, ng_size: int, control: Control) -> None:
        self.tables, self._control = tables, control
        self.workspace = Workspace(tables.size)
        self._backward = Direction(tables, False, control)
        nearness = self._backward.cheapest, self._backward.can_precede
        self.neighbourhoods = Neighbourhoods(*nearness, ng_size)
        self._coarse_neighbourhoods = Neighbourhoods(*nearness, min(ng_size, COARSE_NG_SIZE))
        self._dearest_arc = float(tables.points[:, layout.ARC_COST].max(initial=0.0))
        self._last = Pass()
        self._tie = 0.0

    @property
    def rounding(self) -> float:
        """What a route's reduced cost may be off by: each leg of up to four passes may have given away one tie."""
        return 4 * self.tables.size * self._tie

    @cached_property
    def _mirrored(self) -> Direction:
        return Direction(self.tables, True, self._control)

    def run(self, request: PricingRequest, how: Pass, rest: Completion | None = None) -> bool:
        """Leave the labels in the workspace, and say whether the pass ran to its end."""
        self._control, self._last = request.control, how
        direction = self._mirrored if how.mirrored else self._backward
        neighbourhoods = self._coarse_neighbourhoods if how.coarse else self.neighbourhoods
        rest = rest or no_completion(direction)
        while True:
            job = self._job(request, how, direction, neighbourhoods)
            status = self.workspace.run(direction, job, rest, request.threshold, request.control, how.max_work)
            if status != layout.ENDLESS_CYCLE:
                return status == layout.DONE
            # Stops that take no time to go between can be circled for ever.
            neighbourhoods.forbid(self.workspace.paths(self.workspace.store.counters[[layout.CULPRIT]])[0])

    def completion(self, request: PricingRequest, partners: bool = True) -> Completion:
        """The last pass, as bounds for one in the opposite direction."""
        words = self.neighbourhoods.words.shape[1] + -(-len(request.penalties) // 64)
        opposite = self._backward if self._last.mirrored else self._mirrored
        return completion(
            self.workspace.first_parts(opposite, words, request.control), opposite, request.control, partners
        )

    def completion_from(self, parts: FirstParts, request: PricingRequest) -> Completion:
        """Bounds for a backward pass, from labels that were found another way."""
        return completion(parts, self._backward, request.control)

    def _job(self, request: PricingRequest, how: Pass, direction: Direction, neighbourhoods: Neighbourhoods) -> Job:
        size = self.tables.size
        prices = direction.orient(request.prices)
        cheapest = prices + direction.cheapest
        usable = np.isfinite(cheapest)
        if how.arcs_per_stop is not None and how.arcs_per_stop < size - 1:
            # The dual of a stop is on the arcs into it, so the best arcs out of each stop are the telling ones.
            out_of = direction.orient(cheapest)
            chosen = out_of <= np.partition(out_of, how.arcs_per_stop, axis=1)[:, how.arcs_per_stop, None]
            chosen[0, :] = chosen[:, 0] = True
            usable &= direction.orient(chosen)
        heads, tails = np.nonzero(usable.T)
        penalties = () if how.coarse else request.penalties
        member, memory = direction.subset_rows([row for row, _ in penalties])
        self._tie = 1e-12 * (self._dearest_arc + float(np.abs(prices[usable]).max(initial=0.0)))
        neighbours = neighbourhoods.lists() if how.coarse else np.empty((size, 0), np.int64)
        sieve = how.coarse and not how.capacity and neighbours.shape[1] <= MOST_SIEVED_NEIGHBOURS
        return Job(
            first=np.searchsorted(heads, np.arange(size + 1)),
            tails=np.ascontiguousarray(tails),
            prices=prices[tails, heads],
            cheapest=cheapest[tails, heads],
            quickest=direction.quickest[tails, heads],
            ng=pack(np.ones((size, size), np.bool_)) if how.enumerating else neighbourhoods.words,
            reach=direction.reach,
            member=member,
            memory=memory,
            penalties=np.array([penalty for _, penalty in penalties], np.float64),
            demand=self.tables.demand if how.capacity else np.zeros(size),
            tie=self._tie,
            focus=how.focus,
            beam=how.beam,
            linger=direction.linger or sieve,
            sieve=sieve,
            neighbours=neighbours if sieve else np.empty((size, 0), np.int64),
            cheapest_untimed=prices[tails, heads] + direction.cheapest_untimed[tails, heads],
            compare_stops=how.compare_stops,
            compare_load=how.compare_load,
            compare_parities=how.compare_parities,
            enumerating=how.enumerating,
            keep_routes=how.keep_routes,
            mark_arcs=how.mark_arcs,
        )
