"""The open project: its inputs with their undo history, its runs, and the run on show."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pydantic import ValidationError
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from tdgvrp_core import (
    Depot,
    InputError,
    Instance,
    OwnRoute,
    PluginChoice,
    Project,
    RejectedCell,
    Run,
    Settings,
    SpeedProfile,
    VehicleType,
)
from tdgvrp_core.shared import has_usual_drivers
from tdgvrp_desktop.state.addresses import with_stand_ins
from tdgvrp_desktop.state.plans import is_plan

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
PLANNER_SETTINGS = Settings(time_limit=60, threads=CORES)


@dataclass(frozen=True)
class Inputs:
    """Everything that undo restores."""

    instance: Instance
    settings: Settings
    rejected: tuple[RejectedCell, ...] = ()


def blank_project(coordinates: Literal["planar", "geographic"] = "planar") -> Project:
    instance = Instance(
        name="Untitled",
        coordinates=coordinates,
        depots=(Depot(id="depot", x=0, y=0, latest=12),),
        stops=(),
        vehicle_types=(VehicleType(capacity=1000),),
        speed_profiles=(SpeedProfile.rush_hours(),),
    )
    return Project(instance=instance, settings=PLANNER_SETTINGS)


def on_all_cores(project: Project) -> Project:
    """Unless its file says how many to use, as every saved one does."""
    if "threads" in project.settings.model_fields_set:
        return project
    return project.replace(settings=project.settings.replace(threads=CORES))


def same_models(instance: Instance, first: Settings, second: Settings) -> bool:
    """Whether both count kilometres, hours and emissions in the same way."""
    return (
        first.with_defaults(instance).travel_model == second.with_defaults(instance).travel_model
        and (first.slower, first.parking) == (second.slower, second.parking)
        and all(first.emission_model_of(kind) == second.emission_model_of(kind) for kind in instance.vehicle_types)
    )


def same_traffic(one: Instance, other: Instance, settings: Settings) -> bool:
    """Measured traffic differs at weekends."""
    travel, weekends = settings.travel_model, {bool(day.date and day.date.weekday() >= 5) for day in (one, other)}
    return len(weekends) == 1 or travel is None or not travel.options.get("traffic_file")


def same_day(one: Instance, other: Instance) -> bool:
    """Whether they differ only in what no plan depends on, such as a phone number."""
    labels: dict[str, Any] = dict.fromkeys(("name", "notes", "date", "currency", "language"), True)
    labels["stops"] = labels["depots"] = {"__all__": {"name", "details", "customer_no", "match"}}
    labels |= {} if has_usual_drivers(one) else {"vehicle_types": {"__all__": {"drivers"}}}
    if one is other or len(one.stops) != len(other.stops):
        return one is other
    return one == other or one.model_dump(exclude=labels) == other.model_dump(exclude=labels)


def reason_of(error: InputError | ValidationError) -> str:
    return str(InputError.from_validation(error) if isinstance(error, ValidationError) else error)


class _Change(QUndoCommand):
    def __init__(self, text: str, do: Callable[[], None], undo: Callable[[], None]) -> None:
        super().__init__(text)
        self._do, self._undo = do, undo

    def redo(self) -> None:
        self._do()

    def undo(self) -> None:
        self._undo()


class Document(QObject):
    opening = Signal()  # before another project takes this one's place
    opened = Signal()
    instance_changed = Signal()  # or its rejected cells
    settings_changed = Signal()
    runs_changed = Signal()
    shown_changed = Signal()  # at every report of a running solve
    plan_changed = Signal()  # the routes on show, or whether they are out of date
    changed = Signal()  # anything that is saved, or whether it has been
    stepped = Signal()  # an edit has been made, undone or redone
    went_back = Signal(Inputs)  # by undo or redo, from these inputs
    driven_changed = Signal()
    refused = Signal(str)  # why an edit was not made

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self._saved: Project | None = blank_project()
        self.inputs = Inputs(self._saved.instance, self._saved.settings)
        self.runs: tuple[Run, ...] = ()
        self.shown: Run | None = None
        self.stale = False
        self.path: Path | None = None  # of the project file, once there is one
        self.source: Path | None = None  # the file that was opened, of any format
        self.reader: PluginChoice | None = None  # how the stops were imported
        self.driven: tuple[OwnRoute, ...] = ()  # what the vehicles really did

    @property
    def instance(self) -> Instance:
        return self.inputs.instance

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def title(self) -> str:
        return self.path.stem if self.path else self.instance.name or "Untitled"

    @property
    def modified(self) -> bool:
        """Looking at another run is no change."""
        saved = self._saved
        if saved is None or saved.runs != self.runs or saved.driven != self.driven:
            return True
        return Inputs(saved.instance, saved.settings, saved.rejected_cells) != self.inputs

    @property
    def latest_plan(self) -> Run | None:
        """The one on show, or else the last."""
        return next(filter(is_plan, (self.shown, *reversed(self.runs))), None)

    def project(self) -> Project:
        return Project(
            instance=self.instance,
            settings=self.settings,
            runs=self.runs,
            rejected_cells=self.inputs.rejected,
            shown=next((index for index, run in enumerate(self.runs) if run is self.shown), None),
            reader=self.reader,
            driven=self.driven,
        )

    def open(self, project: Project, path: Path | None = None, source: Path | None = None, saved: bool = True) -> None:
        self.opening.emit()
        project = project.replace(instance=with_stand_ins(project.instance))
        self.history.clear()
        self.inputs = Inputs(project.instance, project.settings, project.rejected_cells)
        self.runs, self.path, self.source, self._saved = project.runs, path, source or path, project if saved else None
        plans = [run for run in reversed(self.runs) if run.purpose == "plan"]
        chosen = () if project.shown is None else self.runs[project.shown : project.shown + 1]
        self.shown, self.reader = next(iter([*chosen, *filter(is_plan, plans), *plans]), None), project.reader
        self.stale, self.driven = self.shown is not None and self.is_stale(self.shown), project.driven
        for signal in (self.instance_changed, self.settings_changed, self.runs_changed, self.shown_changed):
            signal.emit()
        for signal in (self.plan_changed, self.driven_changed, self.changed, self.opened):
            signal.emit()

    def save(self, path: Path) -> None:
        project = self.project()
        project.save(path)
        self.path, self._saved = path, project
        self.changed.emit()

    def edit(self, text: str, inputs: Inputs) -> None:
        """Make a change that can be undone. `text` names it in the Edit menu."""
        before = self.inputs
        if inputs != before:
            inputs = _without_outdated_notes(before, inputs)
            self.step(text, lambda: self._set_inputs(inputs), lambda: self._set_inputs(before))

    def edit_plan(self, text: str, inputs: Inputs, new: Run, replaces: bool) -> None:
        """Show a changed plan, in place of the run on show or beside it."""
        before, old = self.inputs, self.shown
        assert old is not None
        inputs = _without_outdated_notes(before, inputs)

        def do() -> None:
            self._set_runs(tuple(new if run is old else run for run in self.runs) if replaces else (*self.runs, new))
            self._set_inputs(inputs, new)

        def undo() -> None:
            self._set_runs(tuple(old if run is new else run for run in self.runs if replaces or run is not new))
            self._set_inputs(before, old)

        self.step(text, do, undo)

    def step(self, text: str, do: Callable[[], None], undo: Callable[[], None]) -> None:
        """Do something that can be undone."""
        is_new = True

        def take(action: Callable[[], None]) -> None:
            nonlocal is_new
            before = self.inputs
            action()
            self.stepped.emit()
            if not is_new:
                self.went_back.emit(before)
            is_new = False

        self.history.push(_Change(text, lambda: take(do), lambda: take(undo)))

    def try_edit(self, text: str, change: Callable[[Inputs], Inputs]) -> bool:
        """Make an edit that can be undone, or say why not."""
        try:
            self.edit(text, change(self.inputs))
        except (InputError, ValidationError) as error:
            self.refused.emit(reason_of(error))
            return False
        return True

    def edit_instance(self, text: str, instance: Instance) -> None:
        self.edit(text, replace(self.inputs, instance=instance))

    def edit_settings(self, settings: Settings) -> None:
        self.edit("change of settings", replace(self.inputs, settings=settings))

    def edit_driven(self, routes: tuple[OwnRoute, ...]) -> None:
        def put(driven: tuple[OwnRoute, ...]) -> None:
            self.driven = driven
            self.driven_changed.emit()
            self.changed.emit()

        self.step("change of the real times", partial(put, routes), partial(put, self.driven))

    def add_run(self, run: Run, position: int | None = None) -> None:
        position = len(self.runs) if position is None else position
        self._set_runs((*self.runs[:position], run, *self.runs[position:]))

    def delete_run(self, run: Run) -> None:
        position = self.runs.index(run)
        self.step("deletion of a run", lambda: self._drop(run), lambda: self.add_run(run, position))

    def rename_run(self, run: Run, name: str) -> None:
        new = run.replace(name=name)
        self.step("renaming of a run", lambda: self._swap(run, new), lambda: self._swap(new, run))

    def show(self, run: Run | None) -> None:
        before, was_stale = self.shown, self.stale
        self.shown, self.stale = run, run is not None and self.is_stale(run)
        if self.stale != was_stale or _plan(before) != _plan(run):
            self.plan_changed.emit()
        self.shown_changed.emit()

    def instance_of(self, run: Run) -> Instance:
        """The day that a run is for, with any names and details that have been typed since."""
        return self.instance if same_day(run.instance, self.instance) else run.instance

    def is_stale(self, run: Run) -> bool:
        """Whether an edit has changed the question that the run answers. The search and the locks do not count."""
        instance, then = self.instance, run.result.settings.with_defaults(run.instance)
        now = self.settings.with_defaults(instance)
        if self.inputs.rejected or not same_day(run.instance, instance) or not same_models(instance, then, now):
            return True
        if not same_traffic(run.instance, instance, now):
            return True
        asked = {
            "plan": ("objective", "waiting", "buffer", "paths", "allow_unserved", "usual_price"),
            "own": ("waiting", "buffer", "paths"),
        }
        return any(getattr(then, field) != getattr(now, field) for field in asked.get(run.purpose, ()))

    def _set_inputs(self, inputs: Inputs, run: Run | None = None) -> None:
        before, self.inputs = self.inputs, inputs
        if inputs.instance is not before.instance or inputs.rejected != before.rejected:
            self.instance_changed.emit()
        if inputs.settings != before.settings:
            self.settings_changed.emit()
        self.show(run or self.shown)
        self.changed.emit()

    def _set_runs(self, runs: tuple[Run, ...]) -> None:
        self.runs = runs
        self.runs_changed.emit()
        self.changed.emit()

    def _drop(self, run: Run) -> None:
        self._set_runs(tuple(other for other in self.runs if other is not run))
        if self.shown is run:
            self.show(self.runs[-1] if self.runs else None)

    def _swap(self, old: Run, new: Run) -> None:
        self._set_runs(tuple(new if run is old else run for run in self.runs))
        if self.shown is old:
            self.show(new)


def _plan(run: Run | None) -> object:
    if run is None:
        return None
    result = run.result
    return run.instance, result.routes, result.unserved, result.reasons, result.violations, result.notes, result.traffic


def _without_outdated_notes(before: Inputs, after: Inputs) -> Inputs:
    notes = after.instance.notes
    kept = [note for note in notes if note.subject != "fleet"]
    if before.instance.vehicle_types == after.instance.vehicle_types or len(kept) == len(notes):
        return after
    return replace(after, instance=after.instance.replace(notes=kept))
