"""One search for the best plan, which can give its result so far at any checkpoint."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

from tdgvrp_core.engine.limits import Limits, Stopped
from tdgvrp_core.engine.pilot import PILOT_SETTINGS, Course, Pilot
from tdgvrp_core.engine.plans import diagnosis
from tdgvrp_core.engine.plans.given import hurry_notes
from tdgvrp_core.engine.plans.replay import Simulator
from tdgvrp_core.engine.plans.report import PlanReporter
from tdgvrp_core.engine.replan.recast import Recast
from tdgvrp_core.engine.search.incumbent import Best, Incumbent
from tdgvrp_core.engine.search.primal import Primal
from tdgvrp_core.engine.search.scheduler import Scheduler
from tdgvrp_core.engine.search.search import Search
from tdgvrp_core.engine.search.stages import CountingStage, stages
from tdgvrp_core.engine.search.trips import TripStage
from tdgvrp_core.engine.tables.extremes import cost_floor
from tdgvrp_core.engine.tables.network import undrawn_legs
from tdgvrp_core.engine.tables.omissions import omissions, priorities
from tdgvrp_core.engine.tables.scenario import Scenario, Tabulated
from tdgvrp_core.engine.tables.single_trips import reloading_types
from tdgvrp_core.engine.tables.splicing import Pair
from tdgvrp_core.engine.tables.tabulation import Reach, TooLargeError
from tdgvrp_core.engine.toolkit import Toolkit
from tdgvrp_core.engine.warmup import warm_up
from tdgvrp_core.interfaces.travel import Network
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.result import Progress, Result, StopCause
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.problem.problem import Problem
from tdgvrp_core.problem.rules.stretches import may_be_dearer, without_stretches
from tdgvrp_core.problem.tables import Route

REPORT_SECONDS = 0.2
ANY_GAP = 1e9
RELAXED_SHARE = 0.4  # of the time that is left
ROUNDING_ERRORS = Note.warning(
    "rounding-errors",
    "the search ended without a proof, because rounding errors are larger than the gap that is left.",
    subject="search",
    remedy="Costs or times of very different sizes cause that; see whether a huge number can be left out.",
)


class Relaxed(NamedTuple):
    """What a search without breaks by hours worked has proved, of the plans that leave out as many stops."""

    left_out: tuple[float, ...]
    bound: float


def _too_large(size_bytes: float, settings: Settings) -> Note:
    cause = (
        f"The tables of this day need about {size_bytes / 2**20:,.0f} MB more, and the memory limit is "
        f"{settings.memory_limit_mb:,.0f} MB."
    )
    remedy = "Raise it, split the day by area, or give more vehicles the same emission model."
    return Note("too-large", cause, subject="search", remedy=remedy)


class Runner:
    """Its results are for the day as the search sees it. It stops early once it `has_enough`."""

    def __init__(
        self,
        day: Recast,
        toolkit: Toolkit,
        limits: Limits,
        progress: Callable[[Progress], None] | None,
        has_enough: Callable[["Runner"], bool] = lambda _: False,
    ) -> None:
        self.scenario: Scenario | None = None
        self.course: Course | None = None
        self._has_enough = has_enough
        self._day, self._toolkit, self._limits, self._progress = day, toolkit, limits, progress
        self._instance, self._settings = day.instance, toolkit.settings
        self._fields: dict[str, Any] = {"notes": self._instance.notes}
        self._reasons: list[diagnosis.Reason] = []
        self._floor = 0.0
        self._relaxed: Relaxed | None = None
        self._networks: list[Network] = []
        self._hurried: dict[int, set[Pair]] = {}
        self._incumbent: Incumbent | None = None
        self._scheduler: Scheduler | None = None
        self._search: Search | None = None
        self._stage: Incumbent | None = None  # what the search is judged by
        self._earlier_nodes = 0
        self._next_report = 0.0
        limits.on_checkpoint, limits.on_task = self._on_checkpoint, self._on_task

    @property
    def best(self) -> Best:
        return self._incumbent.best if self._incumbent else Best(None, (), math.inf)

    def to_end(self, course: Course | None = None) -> Result:
        """Without a course, it tabulates the day itself."""
        cause: StopCause | None = None
        try:
            self._follow(course or self._course())
        except Stopped as stop:
            cause = stop.cause
        except MemoryError as error:
            cause = "memory-limit"
            if isinstance(error, TooLargeError):
                self._fields["notes"] = (*self._fields["notes"], _too_large(error.size_bytes, self._settings))
        self._limits.on_checkpoint = lambda: None  # whatever follows this search is not stopped by it
        cause = cause or ("memory-limit" if self._limits.left_out else None)
        result = self._result(cause)
        result = result.replace(
            notes=(
                *result.notes,
                *undrawn_legs(self._networks, result.routes),
                *self._hurry_notes(),
                *self._memory_notes(),
            )
        )
        if result.status == "feasible" and not self.fewest_are_left_out():
            note = Note("unproved-stops", self._what_is_left_open(), subject="search")
            return result.replace(notes=(*result.notes, note))
        is_unexplained = result.status in ("feasible", "unknown") and result.stopped_by is None
        return result.replace(notes=(*result.notes, self._why_unproved())) if is_unexplained else result

    def fewest_are_left_out(self) -> bool:
        """Whether it is proved that no plan serves more."""
        if self._incumbent is None or not any(self._incumbent.best.left_out):
            return True
        return self._stage is not None and not isinstance(self._stage, CountingStage) and self._is_exact()

    def _is_exact(self) -> bool:
        return all(pricer.exact for pricer in self._toolkit.pricers)

    def _what_is_left_open(self) -> str:
        sentence = "It is not proved that no plan serves more stops."
        if not (isinstance(self._stage, CountingStage) and self._search and self._is_exact()) or self._settings.keep:
            return sentence
        ranks, rank = priorities(self._instance), self._stage.rank
        which = "" if len(ranks) == 1 else " with no priority" if ranks[rank] is None else f" of priority {ranks[rank]}"
        fewest, now = self._stage.fewest(self._search.bound), self._stage.best.left_out[rank]
        return f"{sentence} Of the stops{which}, this plan leaves out {now}, and the best leaves out at least {fewest}."

    def _why_unproved(self) -> Note:
        """For a search that ran to its end."""
        if not self._toolkit.pricers:
            cause = "Nothing is proved beyond a simple bound, because the method is heuristic."
        elif not self._toolkit.pricers[0].exact:
            cause = f"Nothing is proved, because the pricer '{self._toolkit.pricers[0].name}' is not exact."
        elif self._relaxed is not None:
            cause = (
                "The bound is that of the day without its breaks by hours worked. Under free waiting, a route with "
                "such breaks lingers only before them, so other times might do a little better."
            )
        else:
            return ROUNDING_ERRORS
        return Note("unproved", cause, subject="search")

    def _course(self) -> Course:
        """Tabulate the day, on the paths that the search is about."""
        day = self._day
        scenario = self.scenario = Scenario(self._instance, self._toolkit, self._limits, day.networks, day.users_names)
        self._fields, tabulated = scenario.fields, scenario.on_best_paths
        if any(tables.load_dependent for tables in tabulated.problem.tables):
            self._toolkit.require("load-dependence", "emissions that depend on the load")
        if not scenario.may_hurry or not self._instance.stops:
            return Course(tabulated, None, {})
        toolkit = self._toolkit.with_settings(PILOT_SETTINGS)
        with self._limits.preparing("Compiling"):
            warm_up(toolkit.heuristics, toolkit.kernels)
        earlier = partial(self._day.first_plan, control=self._limits)
        return Pilot(scenario, toolkit, self._limits, earlier, self._any_plan).course(self._report_on(tabulated))

    def _any_plan(self, tabulated: Tabulated) -> Sequence[Route] | None:
        """By a search of its own, while this one goes on reporting."""
        limits, toolkit = self._limits.without_duties(), self._toolkit.with_settings({"gap": ANY_GAP})
        run = Runner(self._day, toolkit, limits, lambda _: self._on_checkpoint(), self._has_enough)
        try:
            run._follow(Course(tabulated, None, {}))
        except Stopped as stop:
            if stop.cause != "gap":
                raise
        return run._incumbent.plan if run._incumbent else None

    def _report_on(self, tabulated: Tabulated) -> Incumbent:
        """From now on, the result so far is the plan that the new incumbent has on these tables."""
        (problem, reaches, self._networks, rates), settings = tabulated, self._settings
        simulator = Simulator(self._instance, self._networks, rates, settings.waiting == "free")
        why_not = cache(partial(diagnosis.why_unserved, problem, reaches))
        self._reporter = PlanReporter(problem, simulator, settings, why_not)
        self._incumbent = Incumbent(problem, settings.gap)
        return self._incumbent

    def _follow(self, course: Course) -> None:
        problem, incumbent = course.tabulated.problem, self._report_on(course.tabulated)
        self.course, self._floor, self._hurried = course, cost_floor(problem), course.hurried
        if course.plan is not None:
            incumbent.offer(course.plan)
        if self._toolkit.pricers and any(map(may_be_dearer, problem.route_rules.values())):
            self._bound_without_stretches(course)
        new_primal = partial(Primal, problem, self._toolkit, incumbent)
        with Scheduler(self._settings.threads, self._limits, new_primal) as self._scheduler:
            self._find_plan(problem, course.tabulated.reaches, self._scheduler)

    def _bound_without_stretches(self, course: Course) -> None:
        """The search's own bound is then only about the schedules that costing finds."""
        problem, begun, self._relaxed = course.tabulated.problem, self._limits.seconds(), Relaxed((), 0.0)
        deadline, offered = begun + RELAXED_SHARE * ((self._settings.time_limit or math.inf) - begun), self.best

        def take_over(run: Runner) -> bool:
            """Its bound, and its plan if that has room for the breaks. Say whether it has had its time."""
            nonlocal offered
            assert self._incumbent is not None
            if (best := run.best) is not offered and best.plan is not None:
                self._incumbent.offer((offered := best).plan or ())
            self._relaxed = Relaxed(best.left_out, run.bound())
            self._on_checkpoint()
            return self._limits.seconds() > deadline or self._has_enough(self)

        rules = {kind: without_stretches(own) for kind, own in problem.route_rules.items()}
        relaxed = course.tabulated._replace(problem=replace(problem, route_rules=rules))
        run = Runner(self._day, self._toolkit, self._limits.without_duties(), None, take_over)
        try:
            run._follow(course._replace(tabulated=relaxed))
        except Stopped as stop:
            if stop.cause != "gap":
                raise
        take_over(run)

    def _memory_notes(self) -> list[Note]:
        limit = f"the memory limit of {self._settings.memory_limit_mb:,.0f} MB"
        cause = f"Within {limit} there was no room for {{}}, so the rest went on without it."
        return [Note("no-room", cause.format(part), subject="search") for part in self._limits.left_out]

    def _hurry_notes(self) -> list[Note]:
        if not self._hurried or self._incumbent is None or self._incumbent.plan is None:
            return []
        routes = self._reporter.replayed(self._incumbent.plan).items()
        return hurry_notes(self._instance, [(own, self._hurried.get(route.vehicle_type, ())) for route, own in routes])

    def _find_plan(self, problem: Problem, reaches: list[Reach], scheduler: Scheduler) -> None:
        primal = scheduler.primal
        self._reasons = diagnosis.evident_reasons(problem, reaches)
        if problem.stop_count == 0:
            primal.incumbent.offer([])
            return
        if not self._reasons:
            if len(nothing_served := omissions(problem)) == problem.stop_count:
                primal.incumbent.offer(nothing_served)
            if (given := self._day.first_plan(problem, self._limits)) is not None:
                primal.incumbent.offer(given)
            primal.search(primal.head_start)
            if primal.incumbent.plan is None:
                self._reasons = diagnosis.clashing_stops(problem)
        if self._reasons:
            return
        if not self._toolkit.pricers:
            primal.search()
            return
        if problem.ranked:
            for stage in stages(problem, self._settings.gap, primal.incumbent):
                if self._search_for(stage.problem, stage, scheduler) < stage.cutoff:
                    return
                if primal.incumbent.plan is None:
                    self._reasons = diagnosis.searched_reasons(problem)
                    return
        elif self._search_for(problem, primal.incumbent, scheduler) >= primal.incumbent.ceiling:
            self._reasons = [] if primal.incumbent.plan else diagnosis.searched_reasons(problem)

    def _search_for(self, problem: Problem, stage: Incumbent, scheduler: Scheduler) -> float:
        """Return the bound."""
        floor = 0.0
        if reloading_types(problem) and self._toolkit.knows_families and self._toolkit.heuristics:
            assert self._settings.objective is not None
            trips = TripStage(problem, self._settings.objective, stage)
            floor = self._run(
                Search(trips.problem, self._toolkit, scheduler.tasks, self._limits, trips, floor), stage, scheduler
            )
            if floor >= stage.cutoff:
                return floor
        return self._run(Search(problem, self._toolkit, scheduler.tasks, self._limits, stage, floor), stage, scheduler)

    def _run(self, search: Search, stage: Incumbent, scheduler: Scheduler) -> float:
        self._earlier_nodes += self._search.tree.explored if self._search else 0
        self._search, self._stage = search, stage
        scheduler.run(search)
        search.root_seconds = search.root_seconds or self._limits.seconds()
        return search.bound

    def _on_checkpoint(self) -> None:
        """Stop if another thread has failed or the plan is proved close enough, and report now and then."""
        if self._scheduler is not None:
            self._scheduler.check()
            is_close = self._settings.gap and self.bound() >= self._scheduler.primal.incumbent.plan_cutoff
            if (is_close and self.fewest_are_left_out()) or self._has_enough(self):
                raise Stopped("gap")
        started = self._limits.seconds()
        if self._progress and started >= self._next_report:
            self._progress(Progress(phase="searching", result=self._result(None)))
            now = self._limits.seconds()
            has_plan = self._incumbent is not None and self._incumbent.plan is not None
            self._next_report = now + max(REPORT_SECONDS if has_plan else REPORT_SECONDS / 10, 10 * (now - started))

    def _on_task(self, text: str) -> None:
        if self._progress:
            self._progress(Progress(phase="searching", result=self._result(None), task=text))

    def bound(self) -> float:
        """No plan that serves as many stops costs less."""
        if not self._is_exact() or not self.fewest_are_left_out():
            return 0.0  # not even the floor, which on a tiny instance would pass for that pricer's proof
        if self._relaxed is not None:
            return (
                max(self._relaxed.bound, self._floor) if self._relaxed.left_out == self.best.left_out else self._floor
            )
        if self._search is None or self._stage is None or isinstance(self._stage, CountingStage):
            return self._floor
        return self._stage.rounded_up(self._search.bound)

    def _result(self, cause: StopCause | None) -> Result:
        bound = self.bound()
        fields: dict[str, Any] = {"status": "unknown", "lower_bound": bound}
        if self._reasons:
            fields = {
                "status": "infeasible",
                "reasons": [reason.sentence for reason in self._reasons],
                "blamed_stops": list(dict.fromkeys(stop for reason in self._reasons for stop in reason.stops)),
            }
        elif self._incumbent is not None and (plan := self._incumbent.plan) is not None:
            fields = self._reporter.fields(plan, bound)
            if not self.fewest_are_left_out():
                fields |= {"status": "feasible", "gap": None}
        if search := self._search:
            fields |= {"nodes": self._earlier_nodes + search.tree.explored, "root_seconds": search.root_seconds}
            fields["statistics"] = dict(search.statistics)
            if search.root_bound is not None and not self._reasons:
                fields["root_bound"] = min(search.root_bound, fields["lower_bound"])
        if (
            cause is None
            and fields["status"] == "feasible"
            and (fields["gap"] or math.inf) <= self._settings.gap * (1 + 1e-6)
        ):
            cause = "gap"
        return Result(
            instance=self._instance.name,
            stopped_by=None if fields["status"] == "optimal" else cause,
            settings=self._settings,
            seconds=self._limits.seconds(),
            **self._fields,
            **fields,
        )
