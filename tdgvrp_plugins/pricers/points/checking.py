"""Pricing routes on the true tables, since the links and the whole numbers are a relaxation."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from tdgvrp_core import ArcTables, Coster, PricingRequest, RouteRules, kernel
from tdgvrp_plugins.arrays import Floats, Ints, Words
from tdgvrp_plugins.pricers.points.graphs import Graphs
from tdgvrp_plugins.pricers.points.labeller import Stops
from tdgvrp_plugins.pricers.points.scans import penalty
from tdgvrp_plugins.pricers.points.shape import padded

SLICE_LEGS = 100_000  # that are costed between two checkpoints
LEG_SECONDS = 1e-7  # the nominal work of costing one
RULED_FACTOR = 15  # rules make that so many times more


class Checked(NamedTuple):
    routes: list[Stops]  # feasible and below the threshold
    cheapest: float  # the least reduced cost among them, or zero
    infeasible: int


class Checker:
    def __init__(self, tables: ArcTables, rules: RouteRules | None) -> None:
        self._coster, self._effort = Coster(tables, rules), 1 if rules is None else RULED_FACTOR
        self.unwanted: list[Stops] = []  # of the last routes that `wanted` was asked about
        self.asked = 0

    def reduced_costs(self, request: PricingRequest, graphs: Graphs, routes: Ints) -> Floats:
        """For each row of stops, which is padded with zeros; infinity if it is infeasible."""
        costs, batch = np.empty(len(routes)), 1 + SLICE_LEGS // (self._effort * (routes.shape[1] + 1))
        member, memory, penalties = graphs.subset_rows(request.penalties)
        prices, odd = np.ascontiguousarray(request.prices, np.float64), np.empty(member.shape[1], np.uint64)
        for first in range(0, len(routes), batch):
            some = routes[first : first + batch]
            _price(prices, member, memory, penalties, some, odd, costs[first:])
            is_stop, starts = some > 0, np.zeros(len(some) + 1, np.int64)
            is_stop.sum(axis=1).cumsum(out=starts[1:])
            costs[first : first + batch] += self._coster.costs(starts, some[is_stop])
            request.control.checkpoint(self._effort * LEG_SECONDS * some.size)
        return costs

    def wanted(self, request: PricingRequest, graphs: Graphs, routes: Sequence[Stops]) -> Checked:
        routes = list(dict.fromkeys(routes))
        costs = self.reduced_costs(request, graphs, padded(routes))
        below = list(compress(routes, costs < request.threshold))
        self.unwanted, self.asked = list(compress(routes, costs >= request.threshold)), len(routes)
        return Checked(below, float(costs.min(initial=0.0)), int(np.isinf(costs).sum()))


@kernel
def _price(
    prices: Floats,
    member: Words,
    memory: Words,
    penalties: Floats,
    routes: Ints,
    odd: Words,
    costs: Floats,
) -> None:
    for row in range(len(routes)):
        length, tail, total = 0, 0, 0.0
        for word in range(len(odd)):
            odd[word] = 0
        while length < routes.shape[1] and routes[row, length]:
            head = routes[row, length]
            total += prices[tail, head]
            for word in range(len(odd)):
                odd[word] &= memory[tail * len(prices) + head, word]
                total = penalty(penalties, word, odd[word] & member[head, word], total, np.inf)
                odd[word] ^= member[head, word]
            length, tail = length + 1, head
        costs[row] = total + prices[tail, 0]
