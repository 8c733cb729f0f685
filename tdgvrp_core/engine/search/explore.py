"""Branch-cut-and-price: what happens at one node."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tdgvrp_core.engine.limits import Limits
from tdgvrp_core.engine.search import audit
from tdgvrp_core.engine.search.columns import ColumnGeneration, Priced
from tdgvrp_core.engine.search.incumbent import Incumbent
from tdgvrp_core.engine.search.master import Master, MasterSolution
from tdgvrp_core.engine.search.node import Node
from tdgvrp_core.engine.search.pricing import Pricing
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.engine.search.tree import Tree
from tdgvrp_core.engine.tables.extremes import cost_ceiling
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.interfaces.rows import Branch
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats, Route

# Narrowing a node takes several rounds of exact pricing, so it waits until the gap has shrunk to this share.
REDUCE_AGAIN = 0.85


class Search:
    """The exact search over one problem."""

    def __init__(self, problem: Problem, toolkit: Toolkit, primal: Primal, limits: Limits, floor: float) -> None:
        self._problem, self._toolkit, self._primal, self._limits = problem, toolkit, primal, limits
        self._incumbent: Incumbent = primal.incumbent
        self._ceiling = cost_ceiling(problem)
        self._master = Master(problem, toolkit.lp, max(floor, self._ceiling / 1000), limits)
        self._pricing = Pricing(problem, toolkit.pricers, limits)
        self.statistics: Counter[str] = Counter()
        kept = (toolkit.settings.columns_per_stop or 0) * problem.stop_count
        self._generation = ColumnGeneration(
            problem, self._master, self._pricing, limits, self.statistics, self._cutoff, self._round, kept
        )
        usable = np.array(
            [tables.usable() & (count > 0) for tables, count in zip(problem.tables, problem.counts, strict=True)]
        )
        self.root = Node(allowed=usable, bound=floor, estimate=floor)
        self.root_seconds: float | None = None
        self.tree = Tree(self.root)

    def run(self) -> None:
        kinds, size, _ = self._problem.arc_shape
        alone = [Route(kind, (stop,)) for kind in range(kinds) for stop in range(1, size)]
        self._master.enter(self.root, self._cutoff())
        starters = RouteSet.of(self._problem, alone)
        self._master.add(starters.where(np.isfinite(starters.costs)))
        self.tree.search(self._explore, self._cutoff)

    @property
    def proved_infeasible(self) -> bool:
        return self.tree.bound >= self._ceiling

    def _explore(self, node: Node) -> Sequence[Node]:
        """Solve a node, and return its children."""
        self._limits.reserve(0)
        history: list[float] = []
        children: list[Node] = []
        while True:
            self._enter(node)
            priced = self._generation.run(node)
            if priced is None or node.estimate >= self._cutoff():
                break
            if self._tighten(priced.solution):
                continue
            history.append(priced.solution.value)
            relaxation = self._relaxation(node, priced, history)
            node.cuts = self._master.binding(priced.solution, node.cuts)
            if self._reduce(node, priced) or self._cut(node, relaxation, priced.solution):
                continue
            self._primal.plan_from(relaxation)
            if node.estimate < self._cutoff():
                children = [node.child(branch) for branch in self._branch(relaxation, priced.solution)]
            break
        if node is self.root:
            self.root_seconds = self._limits.seconds()
        return children

    def _cutoff(self) -> float:
        return min(self._incumbent.cutoff, self._ceiling)

    def _enter(self, node: Node) -> None:
        if node.candidates is not None and not (allowed := node.candidates.within(node.allowed)).all():
            node.candidates = node.candidates.where(allowed)
        self._master.enter(node, min(self._incumbent.cost, self._ceiling))
        suggested = self._primal.take_columns()
        if node.candidates is None:
            self._master.add(suggested)

    def _round(self, solution: MasterSolution) -> None:
        """Try the routes that are more than half in use as a plan."""
        chosen = solution.values > 0.5
        if (solution.columns.legs[chosen] - 1).sum() == self._problem.stop_count:
            self._incumbent.offer(solution.columns.routes[chosen].tolist())

    def _tighten(self, solution: MasterSolution) -> bool:
        """Have the pricers rule out routes in use that repeat a stop, and say whether they did."""
        used = solution.columns.routes[solution.values > tolerances.INTEGRALITY].tolist()
        ruled_out = self._pricing.tighten(used, self._master.columns.routes.tolist())
        if ruled_out.isdisjoint(used):
            return False
        self._master.remove(ruled_out)
        return True

    def _reduce(self, node: Node, priced: Priced) -> bool:
        """Narrow the node by reduced cost, and say whether that enumerated it."""
        cutoff, enumerated = self._incumbent.cutoff, node.candidates is not None
        slack = cutoff - priced.bound
        if slack == math.inf or not (enumerated or slack < REDUCE_AGAIN * node.reduced_at):
            return False
        self.tree.concede(cutoff)
        node.reduced_at = slack
        self._pricing.reduce(node, priced.duals, slack)
        if enumerated or node.candidates is None:
            return False
        self.statistics["enumerated_routes"] += len(node.candidates)
        return True

    def _cut(self, node: Node, relaxation: Relaxation, solution: MasterSolution) -> bool:
        """Add the cuts of the first separator that has any. Cuts that change nothing would be found for ever."""
        for separator in self._toolkit.separators:
            with blaming(separator):
                cuts = tuple(separator.separate(relaxation))
                if not cuts or audit.shortfalls(self._problem, cuts, *solution.in_use()).max() < tolerances.INTEGRALITY:
                    continue
                if fault := audit.cutting_fault(self._problem, cuts, self._known_plans()):
                    raise PluginError(separator.name, fault)
            self.statistics[f"cuts_{separator.name}"] += len(cuts)
            node.cuts += cuts
            return True
        return False

    def _known_plans(self) -> tuple[RouteSet, Floats]:
        plan = self._incumbent.plan or ()
        return RouteSet.of(self._problem, plan), np.ones((int(bool(plan)), len(plan)))

    def _branch(self, relaxation: Relaxation, solution: MasterSolution) -> Sequence[Branch]:
        with blaming(rule := self._toolkit.branching):
            if branches := tuple(rule.branch(relaxation)):
                if fault := audit.branching_fault(self._problem, branches, solution.in_use(), self._known_plans()):
                    raise PluginError(rule.name, fault)
                return branches
        # Whole flows of each type make a plan, so this is complete whatever the rule leaves out.
        distance = np.abs(relaxation.flows - np.round(relaxation.flows))
        if distance.max() < tolerances.INTEGRALITY**2:
            return ()
        kind, tail, head = map(int, np.unravel_index(distance.argmax(), distance.shape))
        return relaxation.split_on_arc(tail, head, kind)

    def _relaxation(self, node: Node, priced: Priced, history: list[float]) -> Relaxation:
        solution = priced.solution
        routes, values = solution.in_use()

        def columns() -> list[Route]:
            known = solution.columns if node.candidates is None else node.candidates
            return list(known.routes[np.argsort(priced.duals.reduced_costs(known), kind="stable")])

        return Relaxation(
            problem=self._problem,
            routes=routes.routes.tolist(),
            values=values,
            history=tuple(history),
            best=self._incumbent.cost,
            depth=node.depth,
            cuts=self._master.binding(solution, node.cuts),
            enumerated=node.candidates is not None,
            pricing_work=priced.work,
            control=self._limits,
            try_branch=self._master.try_branch,
            columns=columns,
            new_lp=self._toolkit.new_lp,
        )
