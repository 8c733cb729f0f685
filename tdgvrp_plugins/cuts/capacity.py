"""Rounded capacity cuts."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from tdgvrp_core import CutSeparator, FlowRow, PluginOptions, Problem, Relaxation, kernel
from tdgvrp_plugins.arrays import Bools, Floats
from tdgvrp_plugins.cuts.progress import tailing_off

MIN_VIOLATION = 0.02


class CapacityCuts(CutSeparator):
    """A set of stops is entered at least as often as it takes vehicles to carry its demand."""

    name = "capacity"
    summary = "Each group of stops gets enough vehicles for its demand"

    class Options(PluginOptions):
        per_round: int = Field(20, ge=1, description="The most cuts to add at once")

    options: Options

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        size = problem.stop_count + 1
        _grow_sets(
            np.zeros((size, size)), np.zeros(size), np.zeros((size, size), np.bool_), np.zeros(size), np.zeros(size)
        )

    def separate(self, relaxation: Relaxation) -> Sequence[FlowRow]:
        problem = relaxation.problem
        capacity = max(tables.capacity for tables, count in zip(problem.tables, problem.counts, strict=True) if count)
        shares = problem.tables[0].demand / capacity
        if shares.sum() <= 1 or tailing_off(relaxation, rounds=6, share=0.01):
            return ()
        flows = relaxation.flows.sum(axis=0)
        sets, violations = np.zeros(flows.shape, np.bool_), np.zeros(len(flows))
        _grow_sets(flows + flows.T, shares, sets, violations, np.empty(len(flows)))
        cuts: dict[bytes, FlowRow] = {}
        for seed in np.argsort(-violations, kind="stable"):
            if violations[seed] < MIN_VIOLATION or len(cuts) == self.options.per_round:
                break
            entering = np.outer(~sets[seed], sets[seed]).astype(np.float64)
            cuts[sets[seed].tobytes()] = FlowRow(entering, float(np.ceil(shares[sets[seed]].sum() - 1e-9)))
        return list(cuts.values())


@kernel
def _grow_sets(edges: Floats, shares: Floats, sets: Bools, violations: Floats, pull: Floats) -> None:
    """From each stop, keep adding the most strongly tied one; leave the most violated set in its row of `sets`."""
    size = len(shares)
    for seed in range(1, size):
        for stop in range(size):
            pull[stop] = 0.0  # the flow between the stop and the set or, once inside, minus the step at which it joined
        entries, demand, best_step, stop = 0.0, 0.0, 0, seed
        for step in range(1, size):
            entries += 1 - pull[stop]
            demand += shares[stop]
            pull[stop] = -step
            violation = np.ceil(demand - 1e-9) - entries
            if violation > violations[seed] + 1e-6:
                violations[seed], best_step = violation, step
            joined, stop = stop, 0
            for other in range(1, size):
                if pull[other] >= 0:
                    pull[other] += edges[joined, other]
                    if stop == 0 or pull[other] > pull[stop]:
                        stop = other
        for stop in range(1, size):
            sets[seed, stop] = -pull[stop] <= best_step
