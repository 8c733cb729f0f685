"""Solving the document in a worker, and turning whatever happens there into runs."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from tdgvrp_core import Instance, Note, OwnRoute, Progress, Registry, Result, Run, Settings
from tdgvrp_core.shared import at_carbon_price, baseline_for, is_explained
from tdgvrp_desktop.state.document import Document, blank_project, same_day
from tdgvrp_desktop.state.plans import Locks, on_this_day, served_by
from tdgvrp_desktop.state.plugins import choices_in
from tdgvrp_desktop.state.run_names import run_name
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

PATIENCE_MS = 600  # after Stop, for the worker to reach a checkpoint; then it is replaced
MOST_HISTORY = 2000
USUAL_BALANCE = 5.0  # percent


@dataclass
class _Attempt:
    run: Run  # what stopping now would keep
    job: Job
    then: Callable[[Run], None] | None
    shown_before: Run | None
    stopping: bool = False


class Solver(QObject):
    state_changed = Signal()
    failed = Signal(Failure)
    finished = Signal(Run)
    compared = Signal(Run, Run)  # a plan and its baseline

    def __init__(self, document: Document, worker: Worker, registry: Registry) -> None:
        super().__init__(document)
        self._document, self._worker, self._registry = document, worker, registry
        self._attempt: _Attempt | None = None
        self._back_to: Run | None = None  # what to show again once the solve is over
        self.compiling = False
        self.task = ""  # that a plugin is preparing
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self.stop_now)
        worker.died.connect(self._on_idle_death)
        document.opening.connect(self.stop_now)
        self._warm_up()

    @property
    def live(self) -> Run | None:
        """The run in progress."""
        return self._attempt.run if self._attempt else None

    def solve(self, then: Callable[[Run], None] | None = None, keep_vehicles: bool = False) -> None:
        """From the latest plan, if there is one, so that its routes keep their names."""
        settings, plan = self._document.settings, self._document.latest_plan
        if keep_vehicles and plan is not None:
            everything = Locks.of(settings.keep)._replace(pins=frozenset(served_by(plan)))
            settings = settings.replace(keep=everything.on(plan.result.own_routes))
        self._solve(settings, plan, "same vehicles" if keep_vehicles else "", then)

    def even_out(self) -> None:
        """From the latest plan, within the share that the settings give, or else the usual one."""
        settings = self._document.settings
        share = USUAL_BALANCE if settings.balance is None else settings.balance
        self._solve(settings.replace(balance=share), self._document.latest_plan, "even hours", None)

    def plan_from_now(
        self, routes: Sequence[OwnRoute], now: float, off_the_road: Sequence[str], then: Callable[[Run], None]
    ) -> None:
        """`routes` are the plan that is being driven."""
        document, instance = self._document, self._document.instance
        locked = Locks.of(document.settings.keep).routes
        keep = [route.replace(locked=route.number in locked) for route in routes]
        settings = document.settings.replace(keep=keep, now=now, off_the_road=off_the_road, balance=None)
        name = run_name(document.runs, instance, settings, f"from {instance.format_time(now)}")
        self._start(name, "plan", instance, settings, (jobs.solve, (instance, settings)), then)

    def trade_off(self, prices: Sequence[float], last: Run | None = None) -> None:
        """One solve after another, each from the last. The plan on show stays so.

        Raises `InputError` if the vehicles have no costs.
        """
        document = self._document
        if prices and self._attempt is None:
            settings, shown = at_carbon_price(document.instance, document.settings, prices[0]), document.shown
            then = partial(self.trade_off, prices[1:])
            self._solve(settings, last or document.latest_plan, f"carbon at {prices[0]:,g}", then)
            self._back_to = shown

    def _solve(self, settings: Settings, plan: Run | None, about: str, then: Callable[[Run], None] | None) -> None:
        instance = self._document.instance
        settings = settings.replace(keep=on_this_day(settings.keep, instance))
        call = jobs.solve, (instance, settings, on_this_day(plan.result.own_routes if plan else (), instance))
        self._start(run_name(self._document.runs, instance, settings, about), "plan", instance, settings, call, then)

    def measure_saving(self) -> None:
        """Compare the plan on show with its baseline, first solving whichever of the two is missing."""

        def compare(run: Run) -> None:
            self.with_baseline(run, lambda baseline: self.compared.emit(run, baseline))

        if (run := self._current_plan()) is None:
            self.solve(then=compare)
        else:
            compare(run)

    def score(self, path: Path) -> None:
        """Score the routes in a file, and compare them with the plan on show, solving first if there is none."""
        document, plan = self._document, self._current_plan()

        def then(own: Run) -> None:
            if plan is None:
                self.solve(then=lambda solved: self.compared.emit(solved, own))
            else:
                self.compared.emit(plan, own)

        call = jobs.evaluate, (path, document.instance, document.settings)
        self._start(f"Your routes, from {path.name}", "own", document.instance, document.settings, call, then)

    def stop(self) -> None:
        if self._attempt is not None and not self._attempt.stopping:
            self._attempt.stopping = True
            if self._worker.interrupt(self._attempt.job):
                self._patience.start()
            else:
                self.stop_now()

    def stop_now(self) -> None:
        """Keep the last report, without waiting for the worker."""
        if (attempt := self._attempt) is not None:
            attempt.stopping, running = True, self._worker.interrupt(attempt.job)
            self._worker.drop(attempt.job, kill=True)
            self._finish(attempt.run.result.replace(stopped_by="cancelled"))
            if running:
                self._warm_up()

    def _current_plan(self) -> Run | None:
        """The one on show if it will do, or else the latest that does."""
        document = self._document
        plans = (
            run
            for run in (document.shown, *reversed(document.runs))
            if run and (run.purpose == "plan" or run.edited_from)
        )
        return next((run for run in plans if run.result.totals is not None and not document.is_stale(run)), None)

    def with_baseline(self, run: Run, then: Callable[[Run], None]) -> None:
        """Solve for the shortest routes that serve the same stops, unless an earlier run has them."""
        settings, shortest = baseline_for(run.instance, run.result)[1], None
        for known in self._document.runs:
            same = (
                known.purpose == "baseline"
                and same_day(known.instance, run.instance)
                and served_by(known) == served_by(run)
            )
            if same and known.result.settings == settings and known.result.stopped_by != "cancelled":
                if is_explained(run.result, known.result) or not known.result.saving:
                    then(known)
                    return
                shortest = known.result

        def done(baseline: Run) -> None:
            self._document.show(run)
            then(baseline)

        name = f"Shortest routes, for {run.name.partition(':')[0]}"
        self._start(
            name, "baseline", run.instance, settings, (jobs.baseline, (run.instance, run.result, shortest)), done
        )

    def _start(
        self,
        name: str,
        purpose: str,
        instance: Instance,
        settings: Settings,
        call: tuple[Callable[..., Result], tuple[object, ...]],
        then: Callable[[Run], None] | None,
    ) -> None:
        if self._attempt is not None:
            return
        nothing_yet = Result(status="unknown", instance=instance.name, settings=settings.with_defaults(instance))
        run = Run.model_validate({"name": name, "purpose": purpose, "instance": instance, "result": nothing_yet})
        job = Job(*call, self._finish, self._on_failure, self._on_progress)
        self._attempt, self.task = _Attempt(run, job, then, self._document.shown), ""
        self._document.show(run)
        self.state_changed.emit()
        self._worker.submit(job)

    def _on_progress(self, progress: Progress) -> None:
        self._set_compiling(progress.phase == "compiling")
        if self._attempt is not None and (progress.result.routes or not self.compiling):
            self.task = progress.task
            self._attempt.run = _advanced(self._attempt.run, progress.result)
            self._document.show(self._attempt.run)

    def _finish(self, result: Result) -> None:
        attempt, self._attempt = self._attempt, None
        assert attempt is not None
        self._patience.stop()
        document, run = self._document, _advanced(attempt.run, result)
        kept = result.status != "unknown" or (result.seconds > 0 and result.stopped_by is not None)
        if kept or not attempt.stopping:
            document.add_run(run)
            document.show(run)
            self.finished.emit(run)
        else:
            document.show(attempt.shown_before)
        if self._back_to is not None and result.status != "infeasible":
            document.show(self._back_to)
        self._back_to = None
        self.compiling &= not kept
        self.state_changed.emit()
        if attempt.then and (run.purpose == "baseline" or (result.totals is not None and not attempt.stopping)):
            attempt.then(run)

    def _on_failure(self, failure: Failure) -> None:
        assert self._attempt is not None
        run, message = self._attempt.run, failure.message + self._suspects(self._attempt.run, failure)
        self._attempt.stopping, self._attempt.then, self.compiling = True, None, False
        self._finish(
            run.result.replace(
                notes=(*run.result.notes, Note("ended-early", f"The search ended early: {message}.", subject="search"))
            )
        )
        kept = " The best plan so far was kept." if run.result.routes else ""
        lead = "Your routes could not be scored" if run.purpose == "own" else "The solve failed"
        self.failed.emit(Failure(f"{lead}: {message}.{kept}", failure.details))
        if self._worker.pid is None:
            self._warm_up()

    def _suspects(self, run: Run, failure: Failure) -> str:
        """Which plugin was at work, when the failure itself does not say."""
        used = {(kind, choice.name) for kind, choice in choices_in(run.instance, run.result.settings)}
        entries = [entry for entry in self._registry.entries() if (entry.plugin.kind, entry.plugin.name) in used]
        if any(f"'{entry.plugin.name}'" in failure.message for entry in entries):
            return ""
        for entry in entries:
            with suppress(TypeError, OSError):
                if f'"{inspect.getfile(entry.plugin)}"' in failure.details:
                    return f", in the plugin '{entry.plugin.name}' from {entry.origin}"
        outside = [f"'{entry.plugin.name}'" for entry in entries if entry.origin != "tdgvrp"]
        return f" (third-party plugins in use: {', '.join(outside)})" if outside and self._worker.pid is None else ""

    def _on_idle_death(self, failure: Failure) -> None:
        self.failed.emit(Failure(f"While idle, {failure.message}. A new one has been started.", failure.details))
        self._warm_up()

    def _warm_up(self) -> None:
        """A solve with no stops loads every kernel. If it fails, so will the user's, which then says why."""
        project = blank_project()

        def over(_: object) -> None:
            self._set_compiling(False)

        def progress(report: Progress) -> None:
            self._set_compiling(report.phase == "compiling")

        self._worker.submit(Job(jobs.solve, (project.instance, project.settings), over, over, progress))

    def _set_compiling(self, compiling: bool) -> None:
        if compiling != self.compiling:
            self.compiling = compiling
            self.state_changed.emit()


def _advanced(run: Run, result: Result) -> Run:
    """With a newer result. While plan and bound stand still, only the last point of the history moves."""
    history, point = run.history, (result.seconds, result.objective, result.lower_bound)
    if len(history) >= 2 and history[-1][1:] == history[-2][1:] == point[1:]:
        history = history[:-1]
    return run.replace(result=result, history=(*(history[::2] if len(history) > MOST_HISTORY else history), point))
