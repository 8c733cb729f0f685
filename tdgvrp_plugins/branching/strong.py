"""Strong branching, guided by pseudo-costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from tdgvrp_core import DAY_RULES, Branch, BranchingRule, FlowRow, PluginOptions, Problem, Relaxation
from tdgvrp_plugins.arrays import Bools
from tdgvrp_plugins.branching.arc import INTEGRALITY
from tdgvrp_plugins.branching.vehicles import vehicle_splits

SHARED_DAY = 0.6  # two stops that are both open for this share of the day are branched on as a pair


class StrongBranching(BranchingRule):
    """Half of the arcs tried are those that scored best before, and half are new ones with a flow near 0.5."""

    name = "strong"
    title = "Try several arcs"
    summary = "Vehicle counts first; then try several arcs on the master, and take the one that lifts it most"
    day_rules = DAY_RULES

    class Options(PluginOptions):
        candidates: int = Field(10, ge=1, description="How many arcs to try at a node")

    options: Options

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._scores: dict[tuple[int, int], float] = {}

    def branch(self, relaxation: Relaxation) -> Sequence[Branch]:
        if splits := vehicle_splits(relaxation):
            return splits[0] if len(splits) == 1 else max(splits, key=lambda split: _score(relaxation, split))
        flows, either_way = relaxation.flows.sum(axis=0), _either_way(relaxation.problem)
        off_centre = np.abs(np.where(either_way, np.triu(flows + flows.T), flows) - 0.5)
        order = np.argsort(off_centre, axis=None, kind="stable")[: np.count_nonzero(off_centre < 0.5 - INTEGRALITY)]
        arcs = [divmod(index, len(off_centre)) for index in order.tolist()]
        tried = sorted(
            (arc for arc in arcs if arc in self._scores), key=lambda arc: -self._scores[arc] * (0.5 - off_centre[arc])
        )
        new = [arc for arc in arcs if arc not in self._scores]
        chosen = [*tried[: self.options.candidates // 2], *new, *tried[self.options.candidates // 2 :]]
        best: Sequence[Branch] = ()
        best_score = -1.0
        for arc in chosen[: self.options.candidates]:
            split = _split_on_edge(relaxation, *arc) if either_way[arc] else relaxation.split_on_arc(*arc)
            score = _score(relaxation, split)
            self._scores[arc] = (score + self._scores.get(arc, score)) / 2
            if score > best_score:
                best, best_score = split, score
        return best


def _either_way(problem: Problem) -> Bools:
    """The pairs of stops whose windows hardly mind the order. Forbidding one direction only turns a route round."""
    tables = problem.tables[0]
    shared = np.minimum.outer(tables.latest, tables.latest) - np.maximum.outer(tables.earliest, tables.earliest)
    either_way: Bools = shared > SHARED_DAY * (tables.latest[0] - tables.earliest[0])
    either_way[0, :] = either_way[:, 0] = False
    return either_way


def _split_on_edge(relaxation: Relaxation, one: int, other: int) -> tuple[Branch, Branch]:
    edge = np.zeros(relaxation.problem.arc_shape[1:], np.bool_)
    edge[one, other] = edge[other, one] = True
    return Branch(forbidden=edge), Branch(rows=(FlowRow(edge.astype(np.float64), 1.0),))


def _score(relaxation: Relaxation, split: tuple[Branch, Branch]) -> float:
    """The product of the children's gains, each as a share of the gap."""
    value = relaxation.history[-1]
    gap = max(min(relaxation.best - value, 0.1 * value), 1e-12)
    gains = [min(max((relaxation.try_branch(branch) - value) / gap, 1e-4), 1.0) for branch in split]
    return gains[0] * gains[1]
