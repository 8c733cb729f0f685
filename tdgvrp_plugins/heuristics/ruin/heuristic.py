"""Ruin and recreate as a plugin: the cooling schedule and the restarts."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field

from tdgvrp_core import Heuristic, PluginOptions, Problem, Relaxation, Route, SearchRequest, SearchStep
from tdgvrp_plugins.heuristics.ruin import state
from tdgvrp_plugins.heuristics.ruin.anneal import anneal, take_on

STEP_SECONDS = 3e-9  # the nominal work of one counted step
LONGEST_SLICE = 8_000_000  # steps
FIRST_ROUND, GROWTH = 1000.0, 1.6  # steps for each pair of stops, and the factor from one round to the next
# Temperatures, as shares of what a leg costs beyond its service.
HOT, WARM, COLD = 1.0, 0.25, 0.02
# Mending the master's routes takes this many steps for 100 stops, and waits for this factor more calls each time.
MENDING_STEPS, MENDING_GROWTH = 4e7, 1.3


class RuinRecreate(Heuristic):
    """Anneals in rounds, each longer than the last, so that whenever it is stopped it has cooled recently."""

    name = "ruin-recreate"
    summary = "Compiled ruin and recreate on the true time-dependent objective"

    class Options(PluginOptions):
        patience: int = Field(
            4,
            ge=1,
            description="Give up after this many rounds without a better plan; twice as many under a time limit",
        )

    options: Options
    _request: SearchRequest | None = None
    _mender: "_Annealer | None" = None
    _calls = 0
    _next_mending = 1.0

    @classmethod
    def warm_up(cls, problem: Problem) -> None:
        for _ in itertools.islice(cls().search(SearchRequest(problem=problem)), 3):
            pass

    def search(self, request: SearchRequest) -> Iterator[SearchStep]:
        self._request = request
        return self._rounds(request)

    def plan_from(self, relaxation: Relaxation) -> Sequence[Route] | None:
        """Start from the master's routes, which often have a shape that annealing alone is slow to find."""
        self._calls += 1
        if self._request is None or self._calls < self._next_mending:
            return None
        self._next_mending = MENDING_GROWTH * self._calls
        problem = self._request.problem
        annealer = self._mender = self._mender or _Annealer(problem, self._request.seed + 1)
        annealer.forget()
        annealer.load(_partial_plan(problem, relaxation))
        steps = MENDING_STEPS * min(problem.stop_count / 100, 2) ** 3
        slices, scale = max(4, math.ceil(steps / LONGEST_SLICE)), annealer.leg_cost()
        for temperature in np.geomspace(WARM, COLD, slices).tolist():
            relaxation.control.checkpoint(annealer.run(scale * temperature, int(steps / slices) + 1).work)
        return annealer.best_plan() if annealer.best < relaxation.best else None

    def _rounds(self, request: SearchRequest) -> Iterator[SearchStep]:
        problem = request.problem
        annealer = _Annealer(problem, request.seed)
        yield annealer.run(0.0, 1)
        steps, idle_rounds = FIRST_ROUND * (problem.stop_count + 5) ** 2, 0
        while idle_rounds < self.options.patience * (2 if request.time_limited else 1):
            before = annealer.best
            if plan := request.best() or annealer.best_plan():
                annealer.load(plan)
            slices, scale = max(10, math.ceil(steps / LONGEST_SLICE)), annealer.leg_cost()
            for temperature in np.geomspace(HOT, COLD, slices).tolist():
                yield annealer.run(scale * temperature, int(steps / slices))
            idle_rounds = 0 if annealer.best < before * (1 - 1e-7) else idle_rounds + 1
            steps *= GROWTH


def _partial_plan(problem: Problem, relaxation: Relaxation) -> list[Route]:
    """The routes most in use, each without the stops of those before it, as long as most of it is left."""
    plan: list[Route] = []
    served: set[int] = set()
    for index in np.argsort(-relaxation.values, kind="stable").tolist():
        kind, stops = relaxation.routes[index]
        rest = Route(kind, tuple(stop for stop in dict.fromkeys(stops) if stop not in served))
        spare = len(plan) < problem.max_vehicles and sum(other == kind for other, _ in plan) < problem.counts[kind]
        if spare and 2 * len(rest.stops) > len(stops) and problem.costs([rest])[0] < math.inf:
            plan.append(rest)
            served.update(rest.stops)
    return plan


class _Annealer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._fleet = problem, state.stack(problem)
        self._tours, self._search = state.empty_plan(problem, seed)

    @property
    def best(self) -> float:
        return float(self._search.costs[state.BEST])

    def best_plan(self) -> list[Route]:
        return state.routes_of(self._search.best_stops, self._search.best_facts)

    def leg_cost(self) -> float:
        fleet, tours = self._fleet, self._tours
        service = fleet.wait_cost * fleet.service[tours.tour_of >= 0].sum()
        legs = tours.facts[:, state.LENGTH].sum() + np.count_nonzero(tours.facts[:, state.LENGTH])
        return max(float(tours.costs.sum() - service), 0.0) / max(int(legs), 1)

    def run(self, temperature: float, steps: int) -> SearchStep:
        search, before = self._search, self.best
        start = int(search.counters[state.STEPS])
        anneal(self._fleet, self._tours, search, temperature, start + steps)
        return SearchStep(
            work=float(search.counters[state.STEPS] - start) * STEP_SECONDS,
            plan=self.best_plan() if self.best < before else None,
            columns=state.routes_of(search.kept_stops, search.kept_facts),
        )

    def forget(self) -> None:
        self._search.costs[state.BEST] = math.inf

    def load(self, plan: Sequence[Route]) -> None:
        """Carry on from this plan, which may leave stops out."""
        search = self._search
        search.kept_facts[:], search.kept_costs[:] = 0, 0.0
        search.kept_costs[: len(plan)] = self._problem.costs(plan)
        for row, (kind, stops) in enumerate(plan):
            search.kept_stops[row, 1 : len(stops) + 2] = *stops, 0
            search.kept_facts[row, [state.LENGTH, state.KIND]] = len(stops), kind
        self._tours.facts[:, state.CHANGED] = 1
        take_on(self._fleet, self._tours, search)
        missing = self._problem.stop_count - sum(len(route.stops) for route in plan)
        search.costs[state.CURRENT], search.counters[state.MISSING] = search.kept_costs.sum(), missing
        if not missing and search.costs[state.CURRENT] <= self.best:
            search.costs[state.BEST] = search.costs[state.CURRENT]
            search.best_stops[:], search.best_facts[:] = search.kept_stops, search.kept_facts
