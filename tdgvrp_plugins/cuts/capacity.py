"""Rounded capacity cuts."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from tdgvrp_core import CutSeparator, FlowRow, PluginOptions, Problem, Relaxation, kernel
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.cuts.progress import fleet_is_undecided, tailing_off

MIN_VIOLATION = 0.02
ROUNDING = 1e-9


class CapacityCuts(CutSeparator):
    """A set of stops is entered at least once, and as often as it takes vehicles to carry its demand."""

    name = "capacity"
    summary = "Each group of stops gets enough vehicles for its demand"

    class Options(PluginOptions):
        per_round: int = Field(20, ge=1, description="The most cuts to add at once")

    options: Options

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        overloaded_sets(np.zeros((2, 2)), np.zeros(2), 1)

    def separate(self, relaxation: Relaxation) -> Sequence[FlowRow]:
        if fleet_is_undecided(relaxation) or tailing_off(relaxation, rounds=3, share=0.05):
            return ()
        shares = load_shares(relaxation.problem)
        sets = overloaded_sets(relaxation.flows.sum(axis=0), shares, self.options.per_round)
        return [entry_row(*pair) for pair in zip(sets, vehicles_for(sets, shares).tolist(), strict=True)]


def load_shares(problem: Problem) -> Floats:
    """By vertex: its demand, as a share of the largest vehicle."""
    capacity = max(tables.capacity for tables, count in zip(problem.tables, problem.counts, strict=True) if count)
    return problem.tables[0].demand / capacity


def vehicles_for(sets: Bools, shares: Floats) -> Floats:
    needs: Floats = np.ceil(sets @ shares - ROUNDING).clip(1)
    return needs


def entry_row(inside: Bools, at_least: float) -> FlowRow:
    """Single precision holds zeros and ones exactly, in half the memory."""
    weights: np.ndarray = np.outer(~inside, inside).astype(np.float32)
    return FlowRow(weights, float(at_least))


def overloaded_sets(flows: Floats, shares: Floats, count: int) -> Bools:
    """By (set, vertex): up to so many sets that the flows enter too seldom, the most violated first."""
    size, edges = len(shares), flows + flows.T
    edges[:, 0] = 0.0
    ends, others = np.nonzero(edges > 1e-9)
    sets, violations = np.zeros((size, size), np.bool_), np.zeros(size)
    first, scratch = np.searchsorted(ends, np.arange(size + 1)), np.empty((2, size), np.int64)
    _grow_sets(first, others.copy(), edges[ends, others], shares, sets, violations, np.empty(size), scratch)
    seeds = np.argsort(-violations, kind="stable")[: np.count_nonzero(violations >= MIN_VIOLATION)]
    distinct = list({sets[seed].tobytes(): seed for seed in seeds}.values())
    return sets[distinct[:count]]


@kernel
def _grow_sets(
    first: Ints,
    others: Ints,
    edges: Floats,
    shares: Floats,
    sets: Bools,
    violations: Floats,
    pull: Floats,
    scratch: Ints,
) -> None:
    """From each stop, keep adding the most strongly tied one; leave the most violated set in its row of `sets`."""
    size, joined, border = len(shares), scratch[0], scratch[1]
    for seed in range(1, size):
        for stop in range(size):
            pull[stop], joined[stop] = 0.0, size  # the flow between the stop and the set, and the step that took it in
        entries, demand, best_step, border[0], bordering = 0.0, 0.0, -1, seed, 1
        for step in range(size - 1):
            if bordering == 0:
                break
            nearest = 0
            for place in range(1, bordering):
                if pull[border[place]] > pull[border[nearest]]:
                    nearest = place
            stop, bordering = border[nearest], bordering - 1
            border[nearest], joined[stop] = border[bordering], step
            entries += 1 - pull[stop]
            demand += shares[stop]
            violation = max(np.ceil(demand - ROUNDING), 1.0) - entries
            if violation > violations[seed] + 1e-6:
                violations[seed], best_step = violation, step
            for entry in range(first[stop], first[stop + 1]):
                other = others[entry]
                if joined[other] == size and pull[other] == 0:
                    border[bordering] = other
                    bordering += 1
                pull[other] += edges[entry]
        for stop in range(1, size):
            sets[seed, stop] = joined[stop] <= best_step
