"""Passes over the whole route that keep only what can end below a threshold: for arc fixing, lists and completions."""

import numpy as np

from tdgvrp_core import PricingRequest
from tdgvrp_plugins.arrays import Bools, Ints
from tdgvrp_plugins.pricers.points import layout
from tdgvrp_plugins.pricers.points.labeller import Effort, Labeller
from tdgvrp_plugins.pricers.points.layout import FULL

MOST_LEGS = 8_000_000  # in all the routes of a list


def used_arcs(labeller: Labeller, request: PricingRequest) -> Bools | None:
    """The arcs of the routes below the threshold; None if a pass takes more than the request's `max_work`.

    It leaves both fronts with only the labels of such routes.
    """
    while (arcs := _used_arcs(labeller, request)) is None and labeller.met_cycle:
        pass  # it is now ruled out
    return arcs


def _used_arcs(labeller: Labeller, request: PricingRequest) -> Bools | None:
    effort, middle = Effort(with_side=labeller.side_binds), labeller.middle
    ahead, behind = labeller.both_graphs(request, request.prices, effort)
    threshold = request.threshold + labeller.rounding
    # Each pass keeps only the labels that the one before can complete.
    passes = [(ahead, middle, FULL + 1), (behind, FULL, FULL - middle), (ahead, FULL, 0)]
    if labeller.guided:
        passes = [(labeller.guide(request.prices), FULL, FULL + 1), (ahead, FULL, 0), (behind, FULL, 0)]
    for graph, last, partners_from in passes:
        rules = labeller.rules(effort, last)._replace(partners_from=partners_from, threshold=threshold)
        if labeller.run(graph, rules, request) != layout.DONE:
            return None
    size = len(request.prices)
    joints, used = np.zeros((size, 1), layout.JOINT), np.zeros(len(ahead.arcs), np.bool_)
    joints["cost"] = threshold
    labeller.join(ahead, -1, joints, used, request.control)
    arcs = np.zeros((size, size), np.bool_)
    arcs[ahead.arcs["tail"][used], np.repeat(np.arange(size), np.diff(ahead.first))[used]] = True
    return arcs


def listed_routes(labeller: Labeller, request: PricingRequest) -> Ints | None:
    """After `used_arcs`: label backward without repeats, and take each label on to the depot. Rows end in zeros."""
    _, behind = labeller.both_graphs(request, request.prices, Effort())
    listing = layout.EVERY_ORDER if request.orders == "every" else layout.CHEAPEST_ORDER
    listing = listing if request.rules is None else layout.EACH_ORDER_ONCE
    threshold = request.threshold + labeller.rounding
    rules = labeller.rules(Effort(), FULL)._replace(partners_from=0, threshold=threshold, listing=listing)
    if labeller.run(behind, rules, request) != layout.DONE:
        return None
    front = labeller.listed.front
    vertices, slots = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for arc in behind.arcs[: behind.first[1]]:
        own = arc["tail"], slice(front.filled[arc["tail"]])
        fits = front.cost[own] + arc["cost"] + front.carry[own] * arc["per_load"] < threshold
        fits &= front.main[own] + arc["main"] <= arc["main_closes"]
        fits &= front.side[own] + arc["side"] <= arc["side_closes"]
        slots.append(np.flatnonzero(fits))
        vertices.append(np.full(len(slots[-1]), arc["tail"], np.int64))
    labels = np.concatenate(vertices), np.concatenate(slots)
    depths = front.trail["depth"][labels]
    cells = len(depths) * int(depths.max(initial=0))
    if cells > 2 * MOST_LEGS or depths.sum() > MOST_LEGS:
        return None
    request.control.reserve(8 * cells)
    routes = labeller.listed.padded_paths(*labels)
    return routes if request.rules is None else np.unique(routes, axis=0)
