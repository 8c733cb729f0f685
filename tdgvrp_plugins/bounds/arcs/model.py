"""The LP itself. It holds only the arcs and the cuts that have been of use."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tdgvrp_core import Control, Estimate, FlowRow, LpBackend, LpSolution, PluginError
from tdgvrp_plugins.arrays import Bools, Floats, Ints
from tdgvrp_plugins.bounds.arcs.copies import Copies
from tdgvrp_plugins.cuts.capacity import EntryRow

FIRST_ARCS, NEW_ARCS = 5, 3  # into and out of each copy: at the start, and at most in each round
IDLE_ROUNDS = 3  # without a dual, after which a cut is dropped
# The nominal work of a solve, of a simplex iteration, and of its part for each row.
SOLVE_SECONDS, ITERATION_SECONDS, ROW_SECONDS = 1e-3, 1e-5, 1.5e-7
WHOLE = 1e-6  # a flow this near a whole number is one


@dataclass(frozen=True, eq=False)
class Split:
    """One side of a branch: a set is entered at least so often if the sign is 1, and at most so often if it is -1."""

    inside: Bools  # by (type, copy)
    sign: float
    count: int


class Cuts(NamedTuple):
    """Rows that read: so much for each entry into a set of copies, plus so much for each visit, is at least a need."""

    inside: Bools  # by (cut, type, copy)
    per_entry: Floats  # by (cut, type)
    per_visit: Floats  # by (cut, type, copy)
    needs: Floats

    @classmethod
    def of_entries(cls, inside: Bools, per_entry: Floats, needs: Floats) -> "Cuts":
        return cls(inside, np.tile(per_entry, (len(inside), 1)), np.zeros(inside.shape), needs)

    @classmethod
    def joined(cls, parts: Sequence["Cuts"]) -> "Cuts":
        return cls._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))

    def where(self, keep: Bools) -> "Cuts":
        return Cuts(self.inside[keep], self.per_entry[keep], self.per_visit[keep], self.needs[keep])

    def weights(self, kinds: Ints, tails: Ints, heads: Ints) -> Floats:
        """By (cut, arc)."""
        weights: Floats = _entries(self.inside, kinds, tails, heads) * self.per_entry[:, kinds]
        if (visiting := self.per_visit.any(axis=(1, 2))).any():
            weights[visiting] += self.per_visit[visiting][:, kinds, heads]
        return weights


class Duals(NamedTuple):
    stops: Floats
    copies: Floats  # by (type, copy)
    limits: Floats
    cuts: Floats


class ArcLp:
    """Rows: each stop is entered once; each copy is left as often as it is entered; the limits; and the cuts.

    Column 0 is artificial and equals the right-hand side."""

    def __init__(self, copies: Copies, lp: LpBackend, ceiling: float, control: Control) -> None:
        self.copies, self.ceiling, self._lp, self._control = copies, ceiling, lp, control
        self._costs = self._usable_costs = copies.costs
        kinds, size, _ = copies.costs.shape
        self._stops, self._unit = copies.problem.stop_count, ceiling / copies.problem.stop_count
        self.arcs: tuple[Ints, ...] = (np.zeros(0, np.int64),) * 3  # the type, the tail and the head of each column
        self.flows, self.work = np.zeros(0), 0.0
        self._listed = np.zeros(copies.costs.shape, np.bool_)
        self._cuts = Cuts.of_entries(np.zeros((0, kinds, size), np.bool_), np.ones(kinds), np.zeros(0))
        self._idle, self._splits = np.zeros(0, np.int64), np.zeros(0, object)  # by cut; None but for a branch
        equal = np.concatenate([np.ones(self._stops), np.zeros(kinds * size)])
        sides = np.concatenate([equal, [limit.at_least for limit in copies.limits]])
        self._fixed_rows, self._fixed_sides = len(sides), sides
        lp.add_rows(sides, np.append(equal, [np.inf] * len(copies.limits)), np.zeros((len(sides), 0)))
        lp.add_columns(np.array([ceiling / self._unit]), sides[None, :])
        first = _cheapest(copies.costs, FIRST_ARCS)
        first[:, 0, :] = first[:, :, 0] = True
        self._add_arcs(first & np.isfinite(copies.costs))

    def solve(self) -> tuple[float, float]:
        """Return the LP's value, and the bound that its duals prove over all arcs."""
        solution = self._optimum()
        sides = np.append(self._fixed_sides, self._cuts.needs)
        if solution.duals.shape != sides.shape or not np.isclose(
            solution.duals @ sides, solution.objective, 1e-3, 1e-3
        ):
            raise PluginError(self._lp.name, "gave duals that do not add up to its objective")
        self.flows, copies = solution.values[1:], self.copies
        ends = np.cumsum([self._stops, copies.costs[..., 0].size, len(copies.limits)])
        stops, balances, limits, cuts = np.split(solution.duals * self._unit, ends)
        self._duals = Duals(stops, balances.reshape(copies.costs.shape[:2]), limits.clip(0), cuts.clip(0))
        self._idle = np.where((cuts > 1e-9 * self._unit) | self._splits.astype(np.bool_), 0, self._idle + 1)
        self._price()
        self._spend(5e-4 + 1e-7 * copies.costs.size)
        return solution.objective * self._unit, self._bound

    def add_priced_arcs(self) -> int:
        wanted = np.where(self._listed, np.inf, self._reduced)
        chosen = _cheapest(wanted, NEW_ARCS) & (wanted < -1e-7 * self._unit)
        self._add_arcs(chosen)
        return int(chosen.sum())

    def add_cuts(self, cuts: Cuts) -> None:
        if not self.is_whole():  # cutting those off goes on to the end, so it must not go round in circles
            self._drop_rows(self._idle >= IDLE_ROUNDS)
        self._add_rows(cuts)

    def estimate(self) -> Estimate:
        """The last solution's duals, for a master that knows no copies.

        Rows that treat a stop's copies alike are rows over its arcs. The others are added up into one, in which an arc
        has the largest weight of any of its copies.
        """
        copies, duals, problem = self.copies, self._duals, self.copies.problem
        cuts, by_stop = self._cuts, self._cuts.inside[:, 0, copies.first]
        plain = ((cuts.inside == by_stop[:, None, copies.stop]) & (cuts.per_visit == 0)).all(axis=(1, 2))
        kept = np.flatnonzero(plain & (duals.cuts > 0))
        rows: list[tuple[FlowRow, float]] = [
            (EntryRow(by_stop[cut], cuts.per_entry[cut], cuts.needs[cut]), float(duals.cuts[cut])) for cut in kept
        ]
        layered = np.array([limit.layered for limit in copies.limits], np.bool_)
        for limit, dual in zip(copies.limits, duals.limits.tolist(), strict=True):
            if not limit.layered:
                weights = copies.least_by_stop(np.broadcast_to(limit.weights, copies.costs.shape))
                rows.append((FlowRow(weights, limit.at_least), dual))
        rest = duals._replace(limits=duals.limits * layered, cuts=duals.cuts * ~plain)
        if rest.limits.any() or rest.cuts.any():
            weights = -copies.least_by_stop(np.where(np.isfinite(copies.costs), -self._paid(rest), np.inf))
            weights, at_least = np.nan_to_num(weights, neginf=0.0), self._worth(rest)
            # Taking what each stop is entered for off its arcs leaves a row in which a route has about one.
            share = at_least / self._stops
            weights[:, :, 1:] -= share
            scale = self._unit
            rows.append((FlowRow(weights.reshape(problem.arc_shape) / scale, 0.0), scale))
            stop_duals = self._feasible_stops + share
        else:
            stop_duals = self._feasible_stops
        return Estimate(
            bound=self._bound, arc_bounds=copies.least_by_stop(self.copy_arc_bounds()), stop_duals=stop_duals, rows=rows
        )

    def copy_arc_bounds(self) -> Floats:
        """By (type, tail copy, head copy): no plan with that arc costs less."""
        bounds: Floats = self._bound + self._reduced - self._into - self._home
        return bounds

    def stop_flows(self) -> Floats:
        """By (type, tail, head)."""
        flows, (kinds, tails, heads) = np.zeros(self.copies.problem.arc_shape), self.arcs
        np.add.at(flows, (kinds, self.copies.stop[tails], self.copies.stop[heads]), self.flows)
        return flows

    def entries(self, inside: Bools) -> Floats:
        """How often the flows enter each set."""
        used = self.flows > 0
        entries: Floats = _entries(inside, *(ends[used] for ends in self.arcs)) @ self.flows[used]
        return entries

    def activities(self, cuts: Cuts) -> Floats:
        """Each cut's left-hand side."""
        used = self.flows > 0
        return cuts.weights(*(ends[used] for ends in self.arcs)) @ self.flows[used]

    def is_whole(self) -> bool:
        """Whether the flows between stops are, whatever the layers."""
        flows = self.stop_flows()
        return bool(np.abs(flows - np.rint(flows)).max() < WHOLE)

    def restrict(self, allowed: Bools, splits: Sequence[Split]) -> None:
        """Take on a node's arcs, by (type, tail, head), and its branches."""
        stop = self.copies.stop
        self._costs = np.where(allowed[:, stop[:, None], stop], self._usable_costs, np.inf)
        upper = np.where(np.isfinite(self._costs[self.arcs]), np.inf, 0.0)
        self._lp.set_upper_bounds(1 + np.arange(len(upper)), upper)
        self._drop_rows(np.array([split is not None and split not in splits for split in self._splits], np.bool_))
        present = set(self._splits.tolist())
        for split in (split for split in splits if split not in present):
            self._add_split(split)

    def discard(self, hopeless: Bools) -> None:
        """Take arcs out for good. Call `restrict` next."""
        self._usable_costs = np.where(hopeless, np.inf, self._usable_costs)
        if (gone := hopeless[self.arcs]).any():
            self._lp.delete_columns(1 + np.flatnonzero(gone))
            self.arcs = tuple(ends[~gone] for ends in self.arcs)

    def value_under(self, split: Split) -> float:
        """Over the listed arcs and cuts, which makes it an estimate. The flows are left as they were."""
        self._add_split(split)
        value = self._optimum().objective * self._unit
        self._drop_rows(np.arange(len(self._cuts.needs)) == len(self._cuts.needs) - 1)
        return value

    def _optimum(self) -> LpSolution:
        solution = self._lp.solve(self._control)
        if solution is None:
            raise PluginError(self._lp.name, "called an LP infeasible that has a solution")
        self._spend(SOLVE_SECONDS + solution.iterations * (ITERATION_SECONDS + ROW_SECONDS * len(solution.duals)))
        return solution

    def _spend(self, work: float) -> None:
        self.work += work
        self._control.checkpoint(work)

    def _add_split(self, split: Split) -> None:
        per_entry = np.full(len(split.inside), split.sign)
        self._add_rows(Cuts.of_entries(split.inside[None], per_entry, np.array([split.sign * split.count])))
        self._splits[-1] = split

    def _add_rows(self, cuts: Cuts) -> None:
        count = len(cuts.needs)
        self._lp.add_rows(cuts.needs, np.full(count, np.inf), np.column_stack([cuts.needs, cuts.weights(*self.arcs)]))
        self._cuts = Cuts.joined([self._cuts, cuts])
        self._splits, self._idle = np.append(self._splits, [None] * count), np.append(self._idle, [0] * count)

    def _drop_rows(self, gone: Bools) -> None:
        if gone.any():
            self._lp.delete_rows(self._fixed_rows + np.flatnonzero(gone))
            self._cuts, self._splits, self._idle = self._cuts.where(~gone), self._splits[~gone], self._idle[~gone]

    def _price(self) -> None:
        """Find the reduced costs. Each stop is entered once and goes home at most once, which mends negative ones."""
        copies, duals = self.copies, self._duals
        self._reduced = self._costs - self._paid(duals) - np.append(0.0, duals.stops)[copies.stop]
        into = np.minimum.reduceat(self._reduced.min(axis=(0, 1)), copies.first).clip(max=0.0)
        home = np.minimum.reduceat(self._reduced[:, :, 0].min(axis=0), copies.first).clip(max=0.0)
        into[0] = 0.0
        self._into, self._home = into[copies.stop], np.outer(home[copies.stop], copies.stop == 0)
        self._feasible_stops = duals.stops + into[1:] + home[1:]
        self._bound = float(self._feasible_stops.sum()) + self._worth(duals)

    def _paid(self, duals: Duals) -> Floats:
        """By (type, tail copy, head copy): the duals times the weights, in all rows but the stops'."""
        potentials = duals.copies * (self.copies.stop > 0)
        paid: Floats = potentials[:, None, :] - potentials[:, :, None]
        for limit, dual in zip(self.copies.limits, duals.limits, strict=True):
            if dual > 0:
                paid += dual * limit.weights
        cuts, prices = self._cuts.where(duals.cuts > 0), duals.cuts[duals.cuts > 0]
        for kind, inside in enumerate(cuts.inside.swapaxes(0, 1)):
            paid[kind] += (~inside.T * (prices * cuts.per_entry[:, kind])) @ inside.astype(np.float64)
            paid[kind] += prices @ cuts.per_visit[:, kind]
        return paid

    def _worth(self, duals: Duals) -> float:
        return float(duals.cuts @ self._cuts.needs + duals.limits @ [limit.at_least for limit in self.copies.limits])

    def _add_arcs(self, chosen: Bools) -> None:
        copies, (kinds, tails, heads) = self.copies, np.nonzero(chosen)
        self._control.reserve(16 * len(kinds) * (self._fixed_rows + len(self._cuts.needs)))
        matrix, columns = np.zeros((len(kinds), self._fixed_rows + len(self._cuts.needs))), np.arange(len(kinds))
        balance = self._stops + kinds * len(copies.stop)
        matrix[columns[heads > 0], copies.stop[heads[heads > 0]] - 1] = 1.0
        matrix[columns, balance + heads] = heads > 0
        matrix[columns, balance + tails] = -1.0 * (tails > 0)
        for row, limit in enumerate(copies.limits, self._fixed_rows - len(copies.limits)):
            matrix[:, row] = np.broadcast_to(limit.weights, chosen.shape)[kinds, tails, heads]
        matrix[:, self._fixed_rows :] = self._cuts.weights(kinds, tails, heads).T
        if len(kinds):
            self._lp.add_columns(copies.costs[chosen] / self._unit, matrix)
        self._listed |= chosen
        self.arcs = tuple(np.concatenate(pair) for pair in zip(self.arcs, (kinds, tails, heads), strict=True))


def _entries(inside: Bools, kinds: Ints, tails: Ints, heads: Ints) -> Bools:
    """By (cut, arc)."""
    return inside[:, kinds, heads] & ~inside[:, kinds, tails]


def _cheapest(costs: Floats, count: int) -> Bools:
    """The cheapest arcs into each copy, and out of it."""
    chosen = np.zeros(costs.shape, np.bool_)
    count = min(count, costs.shape[1] - 1)
    for axis in (1, 2):
        np.put_along_axis(chosen, np.argpartition(costs, count, axis=axis).take(range(count), axis=axis), True, axis)
    return chosen
