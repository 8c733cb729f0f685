"""Even hours: first the best plan, and then the shortest longest shift among the plans within a share of it.

The second aim is a bisection over a cap on every shift. Each trial is an ordinary search, which ends as soon as it has
a plan within the budget or a bound above it. A last search finds the best plan under the least cap that served.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from tdgvrp_core.engine.limits import Limits, Stopped
from tdgvrp_core.engine.pilot import Course
from tdgvrp_core.engine.replan.recast import Recast
from tdgvrp_core.engine.replan.start import first_plan
from tdgvrp_core.engine.runner import Runner
from tdgvrp_core.engine.search.incumbent import Best
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.model.instance import Instance
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.result import Balance, Progress, Result
from tdgvrp_core.model.wording import STOPPED
from tdgvrp_core.problem import tolerances
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.tables import Route

FIRST_SHARE, TRIALS_UNTIL, TRIAL_SHARE = 0.4, 0.9, 0.12  # of a time limit
BOLDEST = 0.85  # of the longest shift so far: the least cap that a trial gets
CLOSE = 0.002  # once the caps that served and failed are this close, trials ask for any gain at all
HALVINGS = 28  # that find the least cap of one plan
ROOM = 1 + 1e-7  # a replayed shift times this is a cap that it surely keeps
ROUNDING = 1e-9  # of a plan's cost


def with_shifts_up_to(instance: Instance, hours: float) -> Instance:
    """Unchecked, since a cap may be shorter than a break that no route then takes."""
    kinds = (
        kind.model_copy(update={"max_hours": min(kind.max_hours or hours, hours)}) for kind in instance.vehicle_types
    )
    return instance.model_copy(update={"vehicle_types": tuple(kinds)})


def even_hours(
    day: Recast, toolkit: Toolkit, capped: Toolkit, limits: Limits, progress: Callable[[Progress], None] | None
) -> tuple[Result, Runner]:
    """`capped` has the plugins for a day with a longest shift. Return the last runner too."""

    def has_had_its_time(runner: Runner) -> bool:
        is_late = limits.seconds() > FIRST_SHARE * (toolkit.settings.time_limit or math.inf)
        return is_late and any(kind < len(day.instance.vehicle_types) for kind, _ in runner.best.plan or ())

    first = Runner(day, toolkit, limits, progress, has_had_its_time)
    if not (result := first.to_end()).routes:
        return result, first
    if result.stopped_by == "gap" and has_had_its_time(first):
        result = result.replace(stopped_by="time-limit")
    try:
        limits.check()
        balancer = _Balancer(day, capped, limits, progress, first, result)
    except (Stopped, MemoryError) as error:
        cause = error.cause if isinstance(error, Stopped) else "memory-limit"
        text = f"the hours are not evened out, since the search was {STOPPED[cause]} before that."
        note = Note.warning("hours-not-even", text, subject="search")
        return result.replace(status="feasible", stopped_by=cause, notes=(*result.notes, note)), first
    return balancer.to_end()


class _Balancer:
    """At all times, its best plan is within the budget under its cap."""

    def __init__(
        self,
        day: Recast,
        toolkit: Toolkit,
        limits: Limits,
        progress: Callable[[Progress], None] | None,
        first: Runner,
        result: Result,
    ) -> None:
        assert first.scenario is not None and first.course is not None and toolkit.settings.balance is not None
        self._day, self._toolkit, self._limits, self._progress = day, toolkit, limits, progress
        self._seconds = toolkit.settings.time_limit or math.inf
        self._first, self._course, self._left_out = result, first.course, first.best.left_out
        self._best, self._shown, self._cap = first.best, result, ROOM * _longest(result)
        self._notes = (*first.scenario.fields["notes"], *toolkit.notes)
        self._nodes, self._cause = result.nodes, result.stopped_by
        with_caps = with_shifts_up_to(day.instance, self._cap)
        self._problem = first.scenario.changed(with_caps, self._course.tabulated, limits, toolkit.settings).problem
        # Locked routes count in the budget, and no cap below their longest shift gains anything.
        locked_cost, self._floor = day.locks.cost_and_longest_shift
        self._budget = (first.best.cost + locked_cost) * (1 + toolkit.settings.balance / 100 + ROUNDING) - locked_cost
        self._too_short = self._floor  # the longest cap that is proved to allow no plan within the budget

    def to_end(self) -> tuple[Result, Runner]:
        if self._progress:
            self._show_best()
        with suppress(Stopped):
            self._bisect()
        last = Runner(self._day, self._toolkit, self._limits, self._show if self._progress else None)
        return self._described(last.to_end(self._under(self._cap, self._best.plan))), last

    def _bisect(self) -> None:
        failed = self._floor  # the longest cap under which no plan was found
        self._squeeze()
        while (cap := self._cap * (1 - tolerances.OPTIMAL_GAP)) > failed:
            self._limits.check()
            if self._limits.seconds() >= TRIALS_UNTIL * self._seconds:
                self._cause = "time-limit"
                return
            if self._cap - failed > CLOSE * self._cap:
                cap = max((failed + self._cap) / 2, BOLDEST * self._cap)
            if not self._try(cap):
                failed = cap
            elif self._cap <= failed:  # that trial had only run out of time
                failed = self._too_short

    def _try(self, cap: float) -> bool:
        """Say whether there is now a plan within the budget under this cap."""
        deadline = min(self._limits.seconds() + TRIAL_SHARE * self._seconds, TRIALS_UNTIL * self._seconds)

        def has_enough(trial: Runner) -> bool:
            return self._will_do(trial.best) or self._rules_out(trial) or self._limits.seconds() > deadline

        course, show = self._under(cap, self._what_fits(cap)), (lambda _: self._show_best()) if self._progress else None
        trial = Runner(self._day, self._toolkit, self._limits, show, has_enough)
        result = trial.to_end(course)
        self._nodes += result.nodes
        if self._will_do(trial.best):
            self._best, self._shown, self._cap = trial.best, result, min(ROOM * _longest(result), cap)
            self._squeeze()
            return True
        is_too_dear = result.status == "optimal" and trial.best.left_out == self._left_out
        if is_too_dear or result.status == "infeasible" or self._rules_out(trial):
            self._too_short = max(self._too_short, cap)
        else:
            self._cause = "time-limit" if self._limits.seconds() > deadline else result.stopped_by
        return False

    def _will_do(self, best: Best) -> bool:
        return best.plan is not None and best.left_out <= self._left_out and best.cost <= self._budget

    def _rules_out(self, trial: Runner) -> bool:
        """Whether it has proved that no plan within the budget serves as many stops."""
        left_out = trial.best.left_out
        if left_out > self._left_out:
            return trial.best.plan is not None and trial.fewest_are_left_out()
        return left_out == self._left_out and trial.bound() > self._budget

    def _squeeze(self) -> None:
        """Lower the cap for as long as other schedules of the same routes stay within the budget."""
        low = min(self._floor, self._cap)
        for _ in range(HALVINGS):
            middle = (low + self._cap) / 2
            if self._capped(middle).costs(self._best.plan or ()).sum() <= self._budget:
                self._cap = middle
            else:
                low = middle

    def _capped(self, cap: float) -> Problem:
        """Its instance is the day's own, so that no reason for leaving a stop out speaks of the cap."""
        rules = {
            kind: own._replace(max_hours=min(own.max_hours, cap + own.tables.time_tolerance))
            for kind, own in self._problem.route_rules.items()
        }
        return replace(self._problem, instance=self._day.instance, route_rules=rules)

    def _under(self, cap: float, plan: Sequence[Route] | None) -> Course:
        tabulated = self._course.tabulated._replace(problem=self._capped(cap))
        return self._course._replace(tabulated=tabulated, plan=plan)

    def _what_fits(self, cap: float) -> list[Route] | None:
        """The best plan so far, with the stops that no longer fit put elsewhere."""
        routes = [OwnRoute(stops=route.stops, vehicle_type=route.vehicle_type) for route in self._shown.routes]
        names = [[kind.name] for kind in self._day.instance.vehicle_types]
        return first_plan(self._capped(cap), routes, names, self._limits.without_duties())

    def _show_best(self) -> None:
        self._show(Progress(phase="searching", result=self._shown.replace(seconds=self._limits.seconds(), nodes=0)))

    def _show(self, progress: Progress) -> None:
        assert self._progress is not None
        self._progress(progress.replace(result=self._described(progress.result).replace(stopped_by=None)))

    def _described(self, result: Result) -> Result:
        """With what is known of the day, and what each step has proved."""
        first = self._first
        assert first.totals is not None and first.objective is not None and result.objective is not None
        balance = Balance(
            best=first.totals,
            best_objective=first.objective,
            best_gap=first.gap if first.lower_bound or first.status == "optimal" else None,
            longest_before=_longest(first),
            longest=_longest(result),
            shortest_possible=min(self._too_short, _longest(result)),
        )
        bound = min(max(first.lower_bound or 0.0, result.lower_bound or 0.0), result.objective)
        gap = (result.objective - bound) / (bound if bound > tolerances.NEAR_ZERO else 1.0)
        is_proved = first.status == "optimal" and balance.is_shortest and gap <= tolerances.OPTIMAL_GAP
        return first.replace(
            **{field: getattr(result, field) for field in ("objective", "totals", "routes", "unserved", "seconds")},
            status="optimal" if is_proved else "feasible",
            lower_bound=bound,
            gap=None if first.gap is None else gap,
            nodes=self._nodes + result.nodes,
            stopped_by=None if is_proved else result.stopped_by or self._cause,
            notes=tuple(dict.fromkeys((*self._notes, *result.notes))),
            balance=balance,
        )


def _longest(result: Result) -> float:
    return max((route.totals.duration for route in result.routes), default=0.0)
