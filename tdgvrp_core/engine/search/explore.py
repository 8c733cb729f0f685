"""Branch-cut-and-price: what happens at one node."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search import audit
from tdgvrp_core.engine.search.ascent import Ascent
from tdgvrp_core.engine.search.chores import Chores
from tdgvrp_core.engine.search.columns import ColumnGeneration
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.master import Master
from tdgvrp_core.engine.search.node import Node, Solved
from tdgvrp_core.engine.search.pricing import Pricing
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.tree import Tree
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.interfaces.rows import Branch
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route

# Narrowing a node takes several rounds of exact pricing, so it waits until the gap has shrunk to this share, and
# until it is no more than a share of the work; or else until the gap has shrunk much further.
REDUCE_AGAIN, REDUCING_SHARE, REDUCE_AT_ONCE = 0.85, 0.3, 0.45
WIDEST_REDUCTION = 2.5  # with a gap of more than the cost of so many stops, hardly anything is ruled out
# A node leaves the relaxed tables once they cause this share of its gap. A route that is infeasible on the true ones
# counts as dearer by a share of its cost.
RELAXED_SHARE, INFEASIBLE_SHARE = 0.4, 0.05
# Ruling out cycles starts another round only if pricing takes less than this, and the last round closed this share.
SLOW_PRICING, LEAST_RISE = 0.5, 0.03
MOST_COLUMNS_SHOWN = 50_000  # to plugins, which get an object for each


@dataclass(frozen=True, eq=False, kw_only=True)
class Shared:
    """What the threads of one search have in common."""

    problem: Problem
    relaxed: Problem | None
    toolkit: Toolkit
    tree: Tree
    incumbent: Incumbent
    typical_cost: float  # of a plan
    cycles: list[Route]  # the routes with repeats that the masters have used, for each pricer to learn from
    chores: Chores | None


class Explorer:
    """One thread's part in the search, with plugin objects of its own."""

    def __init__(self, shared: Shared, primal: Primal, limits: Limits) -> None:
        self._shared, self._primal, self._limits = shared, primal, limits
        self._problem, self._toolkit, self._incumbent = shared.problem, shared.toolkit, shared.incumbent
        self._branching, self._separators = self._toolkit.new_branching(), self._toolkit.new_separators()
        self._solvers: dict[bool, Ascent | ColumnGeneration] = {}
        self._next_reduction = 0.0
        self.statistics: Counter[str] = Counter()

    def explore(self, node: Node) -> Sequence[Node]:
        """Solve a node, and return its children."""
        self._limits.reserve(0)
        history: list[float] = []
        while (solved := self._solve(node)) and node.estimate < self._incumbent.cutoff:
            if solved.is_preview:
                self._primal.plan_from(
                    self._relaxation(node, solved, [solved.value]), self._incumbent, may_fail=node.relaxed
                )
                continue
            if self._outgrew_relaxation(node, solved):
                self._leave_relaxation(node)
                history.clear()
                continue
            history.append(solved.value)
            relaxation, node.cuts = self._relaxation(node, solved, history), solved.binding
            self._primal.plan_from(relaxation, self._incumbent, may_fail=node.relaxed)
            if node.estimate >= self._incumbent.cutoff:
                break
            if self._reduce(node, solved):
                history.clear()
                continue
            tightened = self._tighten(node, solved) and self._rounds_pay(solved, history)
            if not (self._cut(node, relaxation, solved) or tightened):
                return [
                    node.child(branch)
                    for branch in self._branch(relaxation, solved) or self._split_whole(node, relaxation)
                ]
        return ()

    def _solve(self, node: Node) -> Solved | None:
        if node.candidates is not None and not (allowed := node.candidates.within(node.allowed)).all():
            node.candidates = node.candidates.where(allowed)
        suggested = [*self._incumbent.as_columns(self._primal.take_columns()), *(self._incumbent.plan or ())]
        if node.relaxed not in self._solvers:
            suggested = [*node.start.routes.routes, *suggested]
        solver = self._solver(node)
        solver.pricing.catch_up(self._shared.cycles)
        return solver.run(node, RouteSet.of(solver.problem, suggested).feasible())

    def _solver(self, node: Node) -> Ascent | ColumnGeneration:
        if node.relaxed not in self._solvers:
            shared, toolkit, limits = self._shared, self._toolkit, self._limits
            problem = shared.relaxed if node.relaxed and shared.relaxed else shared.problem
            simplex = ColumnGeneration(
                problem,
                Master(problem, toolkit.new_lp(), shared.typical_cost, limits),
                Pricing(problem, shared.problem, toolkit.new_pricers(), limits, self.statistics, shared.chores),
                limits,
                self.statistics,
                self._incumbent,
                (toolkit.settings.columns_per_stop or 0) * problem.stop_count,
            )
            cost_per_stop = shared.typical_cost / problem.stop_count
            stabilised = Ascent(simplex, cost_per_stop, toolkit.has_own("lp"))
            self._solvers[node.relaxed] = stabilised if toolkit.settings.stabilise else simplex
        return self._solvers[node.relaxed]

    def _outgrew_relaxation(self, node: Node, solved: Solved) -> bool:
        """Whether the true tables are needed: to raise the bound much further, or to cut off a whole solution."""
        if not node.relaxed:
            return False
        if (np.abs(solved.values - np.round(solved.values)) < tolerances.INTEGRALITY).all():
            return True
        relaxed, true = solved.routes.costs, self._problem.costs(solved.routes.routes.tolist())
        loss = solved.values @ np.where(np.isfinite(true), true - relaxed, INFEASIBLE_SHARE * relaxed)
        return bool(loss > RELAXED_SHARE * (self._incumbent.cutoff - solved.value))

    def _leave_relaxation(self, node: Node) -> None:
        self.statistics["nodes_off_the_relaxation"] += 1
        routes = RouteSet.of(self._problem, node.start.routes.routes.tolist())
        node.start = replace(node.start, routes=routes).where(np.isfinite(routes.costs))
        node.relaxed, node.reduced_at = False, math.inf

    def _tighten(self, node: Node, solved: Solved) -> bool:
        """Have the pricers rule out routes in use that repeat a stop, and say whether they did."""
        solver, used = self._solver(node), solved.routes.where(solved.values > tolerances.INTEGRALITY).repeating()
        if not used:
            return False
        self._shared.cycles.extend(used)
        ruled_out = solver.pricing.catch_up(self._shared.cycles, solved.known.repeating())
        solver.remove(node, ruled_out)
        return not ruled_out.isdisjoint(used)

    def _rounds_pay(self, solved: Solved, history: list[float]) -> bool:
        """Whether to solve the node again for no more than that some cycles were ruled out."""
        if solved.work > SLOW_PRICING:
            return False
        return len(history) < 2 or history[-1] - history[-2] > LEAST_RISE * (self._incumbent.cutoff - history[-2])

    def _reduce(self, node: Node, solved: Solved) -> bool:
        """Narrow the node by reduced cost, and say whether that enumerated it."""
        cutoff, enumerated = self._incumbent.plan_cutoff, node.candidates is not None
        slack = cutoff - solved.bound
        if slack == math.inf or not (enumerated or self._reducing_pays(node, slack)):
            return False
        self._shared.tree.concede(cutoff)
        node.reduced_at = slack
        before = self._limits.work
        self._solver(node).pricing.reduce(node, solved.duals, slack)
        if not enumerated:
            self._next_reduction = self._limits.work + (self._limits.work - before) / REDUCING_SHARE
        if enumerated or node.candidates is None:
            return False
        self.statistics["enumerated_routes"] += len(node.candidates)
        node.relaxed = False
        nothing = node.start.where(np.zeros(len(node.start.routes), np.bool_))
        node.start = nothing.with_more(
            node.candidates.cheapest(solved.duals.reduced_costs(node.candidates), len(solved.known))
        )
        return True

    def _reducing_pays(self, node: Node, slack: float) -> bool:
        if slack > WIDEST_REDUCTION * self._incumbent.cost / self._problem.stop_count:
            return False
        is_due = self._limits.work >= self._next_reduction
        return slack < node.reduced_at * (REDUCE_AGAIN if is_due else REDUCE_AT_ONCE)

    def _cut(self, node: Node, relaxation: Relaxation, solved: Solved) -> bool:
        """Add the cuts of every separator. Cuts that change nothing would be found for ever."""
        before = len(node.cuts)
        for separator in self._separators:
            with blaming(separator):
                cuts = tuple(separator.separate(relaxation))
                if not cuts:
                    continue
                if audit.shortfalls(self._problem, cuts, solved.routes, solved.values).max() < tolerances.INTEGRALITY:
                    continue
                if fault := audit.cutting_fault(self._problem, cuts, self._incumbent.known_plans()):
                    raise PluginError(separator.name, fault)
            self.statistics[f"cuts_{separator.name}"] += len(cuts)
            node.cuts += cuts
        return len(node.cuts) > before

    def _branch(self, relaxation: Relaxation, solved: Solved) -> Sequence[Branch]:
        with blaming(rule := self._branching):
            if branches := tuple(rule.branch(relaxation)):
                point: tuple[RouteSet, Floats] = solved.routes, solved.values
                if fault := audit.branching_fault(self._problem, branches, point, self._incumbent.known_plans()):
                    raise PluginError(rule.name, fault)
                return branches
        # Whole flows of each type make a plan, so this is complete whatever the rule leaves out.
        distance = np.abs(relaxation.flows - np.round(relaxation.flows))
        if distance.max() < tolerances.INTEGRALITY**2:
            return ()
        kind, tail, head = map(int, np.unravel_index(distance.argmax(), distance.shape))
        return relaxation.split_on_arc(tail, head, kind)

    def _split_whole(self, node: Node, relaxation: Relaxation) -> Sequence[Branch]:
        """Under rules, pricing may fall short of a whole solution's value. It cannot once every arc is decided."""
        if not self._problem.route_rules or node.bound * (1 + tolerances.OPTIMAL_GAP / 2) >= self._incumbent.cutoff:
            return ()
        ways_out, ways_in = node.allowed.sum(axis=(0, 2)), node.allowed.sum(axis=(0, 1))
        ways_out[0] = ways_in[0] = 0
        undecided = node.allowed & ((ways_out > 1)[:, None] | (ways_in > 1))
        if not undecided.any():
            return ()
        chosen = np.where(undecided, relaxation.flows, -1.0).argmax()
        kind, tail, head = map(int, np.unravel_index(chosen, undecided.shape))
        return relaxation.split_on_arc(tail, head, kind)

    def _relaxation(self, node: Node, solved: Solved, history: list[float]) -> Relaxation:
        def columns() -> list[Route]:
            known = solved.known if node.candidates is None else node.candidates
            known = known.cheapest(solved.duals.reduced_costs(known), MOST_COLUMNS_SHOWN)
            return list(known.routes[np.argsort(solved.duals.reduced_costs(known), kind="stable")])

        return Relaxation(
            problem=self._solver(node).problem,
            routes=solved.routes.routes.tolist(),
            values=solved.values,
            history=tuple(history),
            best=self._incumbent.cost,
            depth=node.depth,
            cuts=solved.binding,
            enumerated=node.candidates is not None,
            pricing_work=solved.work,
            control=self._limits,
            try_branch=solved.try_branch,
            columns=columns,
            new_lp=self._toolkit.new_lp,
        )
