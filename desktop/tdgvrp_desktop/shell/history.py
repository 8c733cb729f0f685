"""What outlasts a day's work: the plan that was handed out, its drivers, and what was really driven."""

import datetime
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from tdgvrp_core import InputError, Note, OwnRoute, Project, Run
from tdgvrp_core.shared import has_code
from tdgvrp_desktop.inputs.learn_dialog import TRACKS
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.shell.measurements import Measurements
from tdgvrp_desktop.shell.notices import Actions, Notices
from tdgvrp_desktop.state.customers import Customers
from tdgvrp_desktop.state.document import Document, reason_of
from tdgvrp_desktop.state.driven import against_the_plan, as_a_log, combined
from tdgvrp_desktop.state.kept_days import KeptDays
from tdgvrp_desktop.state.plans import is_plan
from tdgvrp_desktop.state.storage import write_whole
from tdgvrp_desktop.work import history_jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker


class History(QObject):
    """A day is kept by the worker that makes the exports, and ahead of them, so none exists without it."""

    status = Signal(str)
    changed = Signal()  # the kept days

    def __init__(
        self,
        window: QWidget,
        document: Document,
        kept: KeptDays,
        customers: Customers,
        helper: Worker,
        notices: Notices,
        measurements: Measurements,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._kept, self._customers = window, document, kept, customers
        self._helper, self._notices, self._measurements = helper, notices, measurements
        self._driven, self._reading = document.driven, list[Job]()
        document.opening.connect(self._on_opening)
        document.opened.connect(self._on_opened)
        document.stepped.connect(self._keep_driven)

    def keep(self, run: Run | None) -> None:
        """The shortest routes of a comparison are not a day's plan, nor is a benchmark's."""
        if run is None or not is_plan(run) or run.instance.units != "metric":
            return
        document, instance = self._document, self._document.instance_of(run)
        instance = instance.replace(date=instance.date or datetime.date.today())
        settings = document.settings if not document.is_stale(run) else run.result.settings.replace(now=None, keep=())
        day = Project(
            instance=instance, settings=settings, runs=[run.replace(instance=instance)], driven=document.driven
        )
        self._helper.submit(Job(history_jobs.keep, (self._kept, day), self._on_kept, partial(self._not_kept, run)))

    def take_drivers(self) -> None:
        if (plan := self._document.latest_plan) is None:
            return
        try:
            count = self._customers.take_drivers(plan.replace(instance=self._document.instance_of(plan)))
        except InputError as error:
            self._notices.post("customers", f"{reason_of(error)}.", error=True)
            return
        text = f"On new days, {wording.count(count, 'customer')} will get the driver that this plan gives them."
        self._notices.post("customers", text if count else "This plan has no drivers yet. Name them under Fleet.")

    def choose_driven(self) -> None:
        document = self._document
        folder = str(document.source.parent if document.source else Path.home())
        if paths := list(map(Path, QFileDialog.getOpenFileNames(self._window, "Real times", folder, TRACKS)[0])):
            self.status.emit("Reading the real times")
            done, arguments = partial(self._on_driven, paths), (paths, document.instance)
            self._reading.append(self._helper.submit(Job(history_jobs.read_driven, arguments, done, self._unread)))

    def _on_driven(self, paths: list[Path], read: tuple[Sequence[OwnRoute], list[Note]]) -> None:
        document, (routes, notes) = self._document, read
        self.status.emit("")
        document.edit_driven(combined(document.driven, routes))
        lines = [against_the_plan(plan, document.driven)] if (plan := document.latest_plan) else []
        lines += [wording.note_text(note) for note in notes if note.severity == "warning"]
        learn = self._learn_from_log if has_code(notes, "arrivals-by-id") else partial(self._measurements.learn, paths)
        actions: Actions = {"Learn from them": learn} if document.instance.coordinates == "geographic" else {}
        self._notices.post("driven", "\n".join(lines), actions=actions)

    def _learn_from_log(self) -> None:
        """The planner's own has no positions, which learning needs."""
        path = self._kept.folder / f"{self._document.instance.date or 'Undated'} real times.csv"
        if write_whole(path, as_a_log(self._document.instance, self._document.driven)):
            self._measurements.learn([path])
        else:
            self._notices.post("driven", f"Could not write {path}.", error=True)

    def _unread(self, failure: Failure) -> None:
        self.status.emit("")
        self._notices.post("driven", f"Could not read {failure.message}", error=True, details=failure.details)

    def _keep_driven(self) -> None:
        if (driven := self._document.driven) != self._driven:
            self._driven, arguments = driven, (self._kept, self._document.instance, driven)
            failed = partial(self._not_kept, self._document.latest_plan)
            self._helper.submit(Job(history_jobs.keep_driven, arguments, failed=failed))

    def _on_kept(self, path: Path) -> None:
        self._notices.dismiss("kept day")
        self.status.emit(f"Kept under Days, as {path.stem}")
        self.changed.emit()

    def _not_kept(self, run: Run | None, failure: Failure) -> None:
        text, again = f"The day was not kept: {failure.message}.", {"Try again": partial(self.keep, run)}
        self._notices.post("kept day", text, error=True, details=failure.details, actions=again)

    def _on_opening(self) -> None:
        while self._reading:
            self._helper.drop(self._reading.pop())
        self._notices.dismiss("driven", "kept day")

    def _on_opened(self) -> None:
        self._driven = self._document.driven
