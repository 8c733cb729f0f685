"""Solving the document in a worker, and turning whatever happens there into runs."""

import inspect
import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from tdgvrp_core import Instance, Objective, Progress, Registry, Result, Run, Settings
from tdgvrp_desktop.state.document import Document, blank_project, served_by
from tdgvrp_desktop.state.plugins import choices_in
from tdgvrp_desktop.state.sheets import STOPS
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

PATIENCE_MS = 600  # after Stop, for the worker to reach a checkpoint; then it is replaced
TIE_BREAK = 1e-4  # the share of the baseline's objective that is emissions
MOST_HISTORY = 2000


@dataclass
class _Attempt:
    run: Run  # what stopping now would keep
    job: Job
    then: Callable[[Run], None] | None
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

    def solve(self, then: Callable[[Run], None] | None = None) -> None:
        document = self._document
        numbers = itertools.count(1 + sum(run.purpose == "plan" for run in document.runs))
        name = next(f"Run {n}" for n in numbers if all(run.name != f"Run {n}" for run in document.runs))
        call = jobs.solve, (document.instance, document.settings)
        self._start(name, "plan", document.instance, document.settings, call, then)

    def measure_saving(self) -> None:
        """Compare the plan on show with its baseline, first solving whichever of the two is missing."""
        if (run := self._current_plan()) is None:
            self.solve(then=self._compare_with_baseline)
        else:
            self._compare_with_baseline(run)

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
        plans = (run for run in (document.shown, *reversed(document.runs)) if run and run.purpose == "plan")
        return next((run for run in plans if run.result.totals is not None and not document.is_stale(run)), None)

    def _compare_with_baseline(self, run: Run) -> None:
        """The baseline is the shortest plan in which every vehicle leaves as its day starts, and never lingers.

        Of equally short plans it is the cleanest, so that no saving comes from a tie, such as which van drives a route.
        """
        instance, name = run.instance, f"Shortest routes, for {run.name}"
        totals = run.result.totals
        tie_break = TIE_BREAK * totals.distance / totals.emissions_kg if totals and totals.emissions_kg else 0.0
        objective = Objective(distance=1, emissions=float(f"{tie_break:.1g}"))
        settings = run.result.settings.replace(objective=objective, waiting="forced", allow_unserved=False)
        for known in self._document.runs:
            same = (known.purpose, known.instance, known.result.settings) == ("baseline", instance, settings)
            same = same and served_by(known) == served_by(run)
            if same and known.result.stopped_by != "cancelled" and known.result.routes:
                self.compared.emit(run, known)
                return

        def then(baseline: Run) -> None:
            self._document.show(run)
            self.compared.emit(run, baseline)

        kinds = [kind.replace(fixed_start=instance.hours(kind)[0]) for kind in instance.vehicle_types]
        call = jobs.solve, (_as_served(run).replace(vehicle_types=kinds), settings)
        self._start(name, "baseline", instance, settings, call, then)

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
        self._attempt, self.task = _Attempt(run, job, then), ""
        self._document.show(run)
        self.state_changed.emit()
        self._worker.submit(job)

    def _on_progress(self, progress: Progress) -> None:
        self._set_compiling(progress.phase == "compiling")
        if self._attempt is not None and not self.compiling:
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
            document.show(document.runs[-1] if document.runs else None)
        self.compiling &= not kept
        self.state_changed.emit()
        if attempt.then and result.totals is not None and (not attempt.stopping or run.purpose == "baseline"):
            attempt.then(run)

    def _on_failure(self, failure: Failure) -> None:
        assert self._attempt is not None
        run, message = self._attempt.run, failure.message + self._suspects(self._attempt.run, failure)
        self._attempt.stopping, self._attempt.then, self.compiling = True, None, False
        self._finish(run.result.replace(notes=(*run.result.notes, f"The search ended early: {message}.")))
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


def _as_served(run: Run) -> Instance:
    """With just the stops that the plan serves, none of them optional."""
    served, stops = served_by(run), run.instance.stops
    instance = STOPS.without(run.instance, {row for row, stop in enumerate(stops) if stop.id not in served})
    return instance.replace(stops=[stop.replace(penalty=None) for stop in instance.stops])


def _advanced(run: Run, result: Result) -> Run:
    """With a newer result. While plan and bound stand still, only the last point of the history moves."""
    history, point = run.history, (result.seconds, result.objective, result.lower_bound)
    if len(history) >= 2 and history[-1][1:] == history[-2][1:] == point[1:]:
        history = history[:-1]
    return run.replace(result=result, history=(*(history[::2] if len(history) > MOST_HISTORY else history), point))
