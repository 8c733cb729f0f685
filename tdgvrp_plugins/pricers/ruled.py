"""Pricing a vehicle type that has rules.

The labels are a relaxation, which takes on a rule once routes break it. What they cannot see, such as the waits within
a shift, is settled by listing every order of stops that they find good enough, and costing each.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tdgvrp_core import Coster, PricingRequest, PricingResult, RouteRules
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.pricers.points.amounts import BREAK, SHIFT, Enforced
from tdgvrp_plugins.pricers.points.labeller import Stops
from tdgvrp_plugins.pricers.points.pricing import MOST_ROUTES, PointPricing
from tdgvrp_plugins.pricers.points.reduction import listed_routes, used_arcs

BLAMED_SHARE, SAMPLE = 0.3, 16  # a rule is enforced once it spoils this share of the routes, judged by so many
FIRST_DEPTHS = (0.6, 0.3)  # of the labels' bound: lists down to these are short, and may be enough
LEAST_WORK, LISTING_FACTOR = 0.3, 4.0  # a list may take so many nominal seconds, and so many times exact pricing


def always_enforced(rules: RouteRules | None) -> Enforced:
    """The number of reloads, without which a vehicle would have no end of them."""
    return (0,) if rules is not None and rules.reload else ()


def blamed_rules(points: PointPricing) -> Enforced:
    """Those that are not enforced yet, and that spoilt many of the routes which the labels gave last."""
    rules, enforced, checker = points.shape.rules, points.shape.enforced, points.checker
    if rules is None or not checker.unwanted or len(checker.unwanted) < BLAMED_SHARE * checker.asked:
        return ()
    routes = checker.unwanted[:: 1 + len(checker.unwanted) // SAMPLE]
    spoilt = {
        limit: np.array([uses[(0, *stops), (*stops, 0)].sum() > most for stops in routes])
        for limit, (uses, most) in enumerate(zip(rules.uses, rules.limits, strict=True))
        if limit not in enforced
    }
    neither = rules._replace(break_hours=0.0, max_hours=math.inf)
    for rule, field in ((BREAK, "break_hours"), (SHIFT, "max_hours")):
        if rule not in enforced and getattr(rules, field) != getattr(neither, field):
            alone = neither._replace(**{field: getattr(rules, field)})
            spoilt[rule] = _costs(alone, routes) > _costs(neither, routes) * (1 + 1e-9)
    share = len(checker.unwanted) / checker.asked
    return tuple(rule for rule, which in spoilt.items() if which.mean() * share >= BLAMED_SHARE)


def settled(points: PointPricing, request: PricingRequest, relaxed: PricingResult) -> PricingResult:
    """From what the labels proved, go on until a good route is found, none is left, or the lists grow too long."""
    assert relaxed.bound is not None
    labeller, result = points.labeller, relaxed
    max_work = min(request.max_work, LEAST_WORK + LISTING_FACTOR * points.exact_work)
    for depth in (*FIRST_DEPTHS, 0.0):
        limited = replace(request, threshold=min(depth * relaxed.bound, request.threshold), max_work=max_work)
        if (arcs := used_arcs(labeller, limited)) is None:
            break
        if (routes := listed_routes(labeller, replace(limited, prices=np.where(arcs, request.prices, np.inf)))) is None:
            break
        costs = points.checker.reduced_costs(request, labeller.graphs, routes)
        least = float(costs.min(initial=limited.threshold))
        wanted = _cheapest(routes, costs, request.threshold)
        result = replace(
            relaxed, routes=[*wanted, *relaxed.routes], bound=max(least - labeller.rounding, relaxed.bound)
        )
        if least < limited.threshold or limited.threshold == request.threshold:
            break
    return result


def obeying(rules: RouteRules, routes: Sequence[Stops]) -> list[Stops]:
    return [stops for stops, cost in zip(routes, _costs(rules, routes), strict=True) if cost < math.inf]


def _cheapest(routes: Ints, costs: Floats, threshold: float) -> list[Stops]:
    order = np.argsort(costs, kind="stable")[: min(MOST_ROUTES, int((costs < threshold).sum()))]
    return [tuple(stop for stop in row if stop) for row in routes[order].tolist()]


def _costs(rules: RouteRules, routes: Sequence[Stops]) -> Floats:
    starts = np.cumsum([0, *map(len, routes)])
    return Coster(rules.tables, rules).costs(starts, np.array([stop for stops in routes for stop in stops], np.int64))
