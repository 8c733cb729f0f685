"""Arc fixing and route enumeration: passes whose threshold is the gap, instead of zero."""

from dataclasses import replace

import numpy as np

from tdgvrp_core import PricingRequest, Reduction
from tdgvrp_plugins.arrays import Ints
from tdgvrp_plugins.pricers.segments import layout
from tdgvrp_plugins.pricers.segments.layout import Completion
from tdgvrp_plugins.pricers.segments.passes import COARSE, Labeller, Pass

MOST_ROUTES = 300_000
LEAST_BUDGET = 0.05  # nominal seconds


def reduce_node(
    labeller: Labeller,
    request: PricingRequest,
    *,
    capacity: bool,
    pricing_work: float,
    fix_arcs: bool,
    list_routes: bool,
) -> Reduction:
    """A pass that takes several times as long as exact pricing is given up: the gap is still too wide."""
    request = replace(request, threshold=request.threshold + labeller.rounding)
    fine = Pass(capacity=capacity, max_work=LEAST_BUDGET + 10 * pricing_work)
    rest = None
    for how in (COARSE, replace(fine, mirrored=True)):  # each is pruned by the one before
        if not labeller.run(request, how, rest):
            return Reduction()
        rest = labeller.completion(request)
    arcs = None
    if fix_arcs and labeller.run(request, replace(fine, mark_arcs=True), rest):
        arcs = labeller.workspace.store.used_arcs.copy()
        request = replace(request, prices=np.where(arcs, request.prices, np.inf))
    max_work = LEAST_BUDGET + 3 * pricing_work
    return Reduction(arcs=arcs, routes=cheapest_routes(labeller, request, rest, max_work) if list_routes else None)


def cheapest_routes(
    labeller: Labeller, request: PricingRequest, rest: Completion | None, max_work: float, rounding: float = 0.0
) -> list[tuple[int, ...]] | None:
    """The cheapest order of each set of stops below the threshold; None if they are too many."""
    request = replace(request, threshold=request.threshold + 2 * rounding)
    if not labeller.run(request, Pass(enumerating=True, keep_routes=True, max_work=max_work), rest):
        return None
    routes = _cheapest_orders(labeller)
    return labeller.workspace.paths(routes) if len(routes) <= MOST_ROUTES else None


def _cheapest_orders(labeller: Labeller) -> Ints:
    """Of the finished labels, the one with the least true cost for each set of stops."""
    store, finished = labeller.workspace.store, labeller.workspace.labels(layout.FINISHED)
    sets = store.bits[finished, : labeller.neighbourhoods.words.shape[1]]
    order = np.lexsort([store.numbers[finished, layout.COST] - store.numbers[finished, layout.OFFSET], *sets.T])
    first = np.ones(len(order), np.bool_)
    first[1:] = (sets[order[1:]] != sets[order[:-1]]).any(axis=1)
    cheapest: Ints = finished[order[first]]
    return cheapest
