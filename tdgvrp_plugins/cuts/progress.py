"""Telling when cuts have stopped paying."""

from tdgvrp_core import Relaxation
from tdgvrp_plugins.branching.vehicles import vehicle_splits

SLOW_PRICING = 0.05  # nominal seconds


def fleet_is_undecided(relaxation: Relaxation) -> bool:
    """Whether rounds are slow and a mixed fleet has a fraction of some type. A branch on that gains more than cuts."""
    mixed = len(relaxation.problem.tables) > 1
    return mixed and relaxation.pricing_work > SLOW_PRICING and bool(vehicle_splits(relaxation))


def tailing_off(relaxation: Relaxation, rounds: int, share: float) -> bool:
    """Whether the last few rounds together closed less than this share of the gap."""
    history = relaxation.history
    if len(history) <= rounds:
        return False
    before = history[-1 - rounds]
    gap = min(relaxation.best - before, 0.05 * abs(before))
    return history[-1] - before <= share * gap
