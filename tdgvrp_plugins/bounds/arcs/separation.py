"""Solving the LP in rounds of new arcs and new cuts."""

from collections.abc import Callable, Iterator

import numpy as np

from tdgvrp_plugins.arrays import Bools, Floats
from tdgvrp_plugins.bounds.arcs.model import ArcLp
from tdgvrp_plugins.bounds.arcs.reach import unreached_sets
from tdgvrp_plugins.cuts.capacity import load_shares, overloaded_sets, vehicles_for

CAPACITY_CUTS = 40  # in one round
UNPRICED_SHARE = 0.05  # of the gap: while missing arcs may be worth more, they are added before any cut


def rising_bounds(lp: ArcLp, cutoff: Callable[[], float], rounds: int, share: float) -> Iterator[float]:
    """The bound after each solve, until so many rounds of cuts have closed less than this share of the gap."""
    values: list[float] = []
    while True:
        value, bound = lp.solve()
        yield bound
        gap = min(cutoff(), lp.ceiling) - bound
        if gap <= 0:
            return
        if value - bound > UNPRICED_SHARE * gap and lp.add_priced_arcs():
            continue
        values.append(value)
        stalled = len(values) > rounds and value - values[-1 - rounds] < share * gap and not lp.is_whole()
        if not stalled and len((cuts := _violated_cuts(lp))[1]):
            lp.add_cuts(*cuts)
        elif not lp.add_priced_arcs():
            return


def _violated_cuts(lp: ArcLp) -> tuple[Bools, Floats]:
    """Sets by (cut, type, copy), and how often each must be entered."""
    copies, (kinds, tails, heads), problem = lp.copies, lp.arcs, lp.copies.problem
    types, size, _ = copies.costs.shape
    unreached = unreached_sets(np.tile(copies.stop, types), kinds * size + tails, kinds * size + heads, lp.flows)
    unreached, shares = unreached.reshape(-1, types, size), load_shares(problem)
    overloaded = overloaded_sets(lp.stop_flows().sum(axis=0), shares, CAPACITY_CUTS)
    whole = np.logical_and.reduceat(unreached.all(axis=1), copies.first, axis=1)  # the stops that a set has in full
    inside = np.concatenate([unreached, np.repeat(overloaded[:, None, copies.stop], types, axis=1)])
    needs = vehicles_for(np.concatenate([whole, overloaded]), shares)
    violated = lp.entries(inside) < needs - 1e-3
    return inside[violated], needs[violated]
