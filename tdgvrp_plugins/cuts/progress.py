"""Telling when cuts have stopped paying."""

from tdgvrp_core import Relaxation


def tailing_off(relaxation: Relaxation, rounds: int, share: float) -> bool:
    """Whether the last few rounds together closed less than this share of the gap."""
    history = relaxation.history
    if len(history) <= rounds:
        return False
    before = history[-1 - rounds]
    gap = min(relaxation.best - before, 0.05 * abs(before))
    return history[-1] - before <= share * gap
