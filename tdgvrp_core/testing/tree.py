"""Internal: the contracts of branching rules, cut separators and heuristics, which are watched in real solves."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from tdgvrp_core.engine.search import audit
from tdgvrp_core.engine.search.routeset import RouteSet
from tdgvrp_core.interfaces.heuristic import SearchRequest, SearchStep
from tdgvrp_core.interfaces.relaxation import Relaxation
from tdgvrp_core.model.errors import PluginError
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Floats
from tdgvrp_core.testing import samples
from tdgvrp_core.testing.brute_force import all_plans, all_routes
from tdgvrp_core.testing.subject import Subject

Weighted = tuple[RouteSet, Floats]
# Nothing else may close the gap, or the plugin would not be asked.
BARE = {
    "pricer": "segments:enumeration=false,arc_fixing=false",
    "branching": "arc",
    "cuts": (),
    "heuristics": (),
    "bounds": (),
}


def check_branching(subject: Subject) -> None:
    _watch(subject, "branch", audit.branching_fault, {"branching": subject.choice})


def check_cuts(subject: Subject) -> None:
    def fault(problem: Problem, cuts: Sequence[Any], point: Weighted, plans: Weighted) -> str | None:
        if (audit.shortfalls(problem, cuts, *point) <= audit.ROUNDING).any():
            return "gave a cut that the fractional solution satisfies"
        return audit.cutting_fault(problem, cuts, plans)

    _watch(subject, "separate", fault, {"cuts": [subject.choice]})


def check_heuristic(subject: Subject) -> None:
    """The core checks each plan as it is offered."""
    plugin: Any = subject.plugin
    offers = []

    def search(self: Any, request: SearchRequest) -> Iterable[SearchStep]:
        for step in plugin.search(self, request):
            offers.append(step.plan is not None or bool(step.columns))
            yield step

    def plan_from(self: Any, relaxation: Relaxation) -> Any:
        plan = plugin.plan_from(self, relaxation)
        offers.append(plan is not None)
        return plan

    subject.watch(search=search, plan_from=plan_from)
    usual = [*map(samples.awkward, range(20)), *map(samples.crowded, range(20))]
    for instance, needed in subject.days(usual, usual[:12]):
        subject.solve(instance, Settings.model_validate(BARE | needed | {"heuristics": [subject.choice]}))
    subject.require(any(offers), "never offered a plan or a route; pass `instances` on which it does")


def _watch(subject: Subject, method: str, fault_of: Callable[..., str | None], chosen: dict[str, Any]) -> None:
    answers = []

    @cache
    def plans_of(problem: Problem) -> Weighted:
        return (routes := all_routes(problem)), all_plans(problem, routes)

    def watched(self: Any, relaxation: Relaxation) -> Any:
        problem, answer = relaxation.problem, tuple(getattr(subject.plugin, method)(self, relaxation))
        if answer:
            answers.append(answer)
            point = RouteSet.of(problem, relaxation.routes), relaxation.values
            if fault := fault_of(problem, answer, point, plans_of(problem)):
                raise PluginError(subject.plugin.name, f"{fault}, on the instance '{problem.instance.name}'")
        return answer

    subject.watch(**{method: watched})
    usual = [samples.crowded(seed) for seed in range(12)]
    for instance, needed in subject.days(usual, (day.first(5) for day in usual)):
        subject.solve(instance, Settings.model_validate(BARE | needed | chosen))
    subject.require(answers, "never answered, so nothing was checked; pass `instances` on which it does")
