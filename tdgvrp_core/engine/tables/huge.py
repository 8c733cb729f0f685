"""Huge numbers that stand for "no way" or "no deadline", which must not set the scale of any tolerance."""

from dataclasses import replace

import numpy as np

from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.note import Note
from tdgvrp_core.problem.tables import Floats

# A way is closed if it is so many times longer, or slower, than the longest that is needed to join all places.
# No detour through a thousand stops comes near that.
HUGE_FACTOR = 1e4


def without_huge_arcs(network: Network, places: int) -> tuple[Network, list[Note]]:
    """The network with such ways closed, and a note if there were any."""
    huge = np.zeros(places**2, np.bool_)
    for by_section in (network.lengths, network.lengths / network.speeds.max(axis=1)[network.profiles]):
        by_arc = arc_sums(by_section, network.first_section)
        matrix = by_arc.reshape(places, places)
        needed = max(_widest_step(matrix), _widest_step(matrix.T))
        huge |= (by_arc > HUGE_FACTOR * needed) & np.isfinite(by_arc) & (needed > 0)
    huge[:: places + 1] = False
    if not huge.any():
        return network, []
    lengths = np.where(np.repeat(huge, np.diff(network.first_section)), np.inf, network.lengths)
    cause = (
        f"Ways over {HUGE_FACTOR:,.0f} times as long as any that is needed count as closed; there are {huge.sum():,}."
    )
    return replace(network, lengths=lengths), [Note("huge-ways", cause, subject="roads")]


def arc_sums(by_section: Floats, first_section: np.ndarray) -> Floats:
    """Added arc by arc, since a running total would lose the small ones after a huge one."""
    arcs = np.repeat(np.arange(len(first_section) - 1), np.diff(first_section))
    return np.bincount(arcs, by_section, len(first_section) - 1).astype(np.float64)


def _widest_step(matrix: Floats) -> float:
    """The least length such that arcs no longer than it reach every place that can be reached from the first."""
    steps, unreached, widest = matrix[0].copy(), np.arange(len(matrix)) > 0, 0.0
    while (open_steps := np.where(unreached, steps, np.inf)).min() < np.inf:
        nearest = int(open_steps.argmin())
        widest, unreached[nearest] = max(widest, float(steps[nearest])), False
        np.minimum(steps, matrix[nearest], out=steps)
    return widest
