"""Opening and saving, without ever losing work."""

from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from tdgvrp_core import InputError, PluginChoice, Project, Registry
from tdgvrp_core.shared import has_code
from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.shell.dialogs import ask_for_save_path, file_filter
from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.shell.notices import Actions, Notices
from tdgvrp_desktop.state.autosave import Autosave, Slot
from tdgvrp_desktop.state.document import PLANNER_SETTINGS, Document, blank_project, on_all_cores
from tdgvrp_desktop.state.plugins import missing_plugins, title_of
from tdgvrp_desktop.state.preferences import Preferences
from tdgvrp_desktop.state.setup import SetUp
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.jobs import Reading
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.solver import Solver
from tdgvrp_desktop.work.worker import Job, Worker

SUFFIX = ".tdgvrp"
QUICK_BYTES = 300_000  # a larger project is read in a worker
PROJECTS = file_filter("tdgvrp projects", [SUFFIX])
Button = QMessageBox.StandardButton


class Files(QObject):
    status = Signal(str)
    solve_wanted = Signal()
    saved = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        registry: Registry,
        solver: Solver,
        helper: Worker,
        notices: Notices,
        preferences: Preferences,
        autosave: Autosave,
        setup: SetUp,
    ) -> None:
        super().__init__(window)
        self._setup = setup
        self._window, self._document, self._registry, self._solver = window, document, registry, solver
        self._helper, self._notices, self._preferences, self._autosave = helper, notices, preferences, autosave
        self._reading: Job | None = None
        self._orphans: list[Slot] = []
        document.opened.connect(self._on_opened)
        autosave.failed.connect(self._on_autosave_failure)

    def new(self, coordinates: Literal["planar", "geographic"]) -> None:
        if self.may_discard():
            self._document.open(blank_project(coordinates))

    def choose(self, with_options: bool = False, on_setup: bool = False) -> None:
        """Ask for a file. Each installed reader has a filter, which also makes it the one that reads."""
        readers = {
            file_filter(title_of(entry.plugin), getattr(entry.plugin, "suffixes", ())): entry
            for entry in self._registry.entries("reader")
        }
        suffixes = [SUFFIX, *(s for entry in readers.values() for s in getattr(entry.plugin, "suffixes", ()))]
        filters = [file_filter("All known files", suffixes), PROJECTS, *readers, file_filter("All files", ())]
        folder = next((str(path.parent) for path in self._preferences.recent()), "")
        name, chosen = QFileDialog.getOpenFileName(self._window, "Open", folder, ";;".join(filters))
        reader = PluginChoice(name=readers[chosen].plugin.name) if chosen in readers else None
        if name and with_options:
            self.ask_for_options(Path(name), reader)
        elif name:
            self.open(Path(name), reader, on_setup=on_setup)

    def ask_for_options(self, path: Path, reader: PluginChoice | None = None) -> None:
        entries = self._registry.entries("reader")
        likely = [
            entry.plugin.name for entry in entries if path.suffix.lower() in getattr(entry.plugin, "suffixes", ())
        ]
        dialog = PickerDialog(self._window, "How to read the file", self._registry, "reader")
        dialog.picker.set_choice(
            reader or (PluginChoice(name=likely[0]) if likely else None), None, "Tell from the file"
        )
        dialog.accepted.connect(lambda: self.open(path, dialog.picker.choice))
        dialog.open()

    def open(
        self, path: Path, reader: PluginChoice | None = None, preview: bool = True, on_setup: bool = False
    ) -> None:
        """What is open stays so until the new file has been read.

        A table with faults, or with no vehicles, is previewed in any case. One with no vehicles is offered the set-up.
        """
        path = path.absolute()
        self._helper.drop(self._reading)
        if reader is None and Project.recognises(path):
            self._open_project(path)
            return

        def done(reading: Reading) -> None:
            read, self._reading = reading.instance, None
            is_whole = (
                read is not None and not has_code(read.notes, "no-fleet") and "setup" not in reading.reader.options
            )
            if read is not None and (reading.preview is None or (is_whole and not preview)):
                self._take(Project(instance=read, settings=PLANNER_SETTINGS), path, is_project=False)
                return
            self.status.emit("")
            dialog = ImportDialog(self._window, self._registry, self._helper, path, reading, self._setup)
            dialog.questions.merge.setChecked(self._preferences.text("merge orders") == "yes")
            dialog.accepted.connect(lambda: imported(dialog))
            dialog.open()

        def imported(dialog: ImportDialog) -> None:
            assert dialog.project is not None
            self._preferences.set("merge orders", "yes" if dialog.questions.merge.isChecked() else "no")
            self._take(dialog.project, path, is_project=False, then_solve=dialog.then_solve)

        def failed(failure: Failure) -> None:
            self.status.emit("")
            text = failure.message if failure.message.startswith(str(path)) else f"{path}: {failure.message}"
            again = {"Open with options": lambda: self.ask_for_options(path, reader)} if path.is_file() else {}
            self._notices.post("file", f"Could not open {text}", error=True, details=failure.details, actions=again)

        self.status.emit(f"Opening {path.name}")
        if self._setup.load() is None:
            self._reading = self._helper.submit(Job(jobs.read, (path, reader), done, failed))
        else:
            self._reading = self._helper.submit(
                Job(jobs.read_orders, (path, reader, self._setup.path, on_setup), done, failed)
            )

    def open_kept_day(self, path: Path) -> None:
        """As a copy, so that saving cannot change the record of what was handed out."""
        self._helper.drop(self._reading)
        self._open_project(path, as_copy=True)

    def save(self, ask: bool = False) -> bool:
        document = self._document
        path = document.path
        if ask or path is None:
            path = ask_for_save_path(self._window, "Save the project", self.suggestion(SUFFIX), PROJECTS, [SUFFIX])
        if path is None:
            return False
        try:
            document.save(path)
        except InputError as error:
            self._notices.post(
                "file", f"Could not save {error}", error=True, actions={"Save as": lambda: self.save(True)}
            )
            return False
        self._notices.dismiss("file")
        self._preferences.remember(path)
        self.status.emit(f"Saved {path}")
        self.saved.emit()
        return True

    def suggestion(self, suffix: str) -> Path:
        """A name beside the project, or else beside the last file used."""
        document = self._document
        known = document.path or document.source
        folder = next((path.parent for path in (known, *self._preferences.recent()) if path), Path.home())
        stem = known.stem if known else "".join(c if c.isalnum() or c in " -_" else "_" for c in document.title)[:80]
        return folder / f"{stem}{suffix}"

    def may_discard(self) -> bool:
        """Ask about unsaved work. The plan of a running solve counts as such."""
        live = self._solver.live
        if not self._document.modified and not (live and live.result.routes):
            return True
        box = QMessageBox(QMessageBox.Icon.Question, "Unsaved work", "", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"Save the changes to {self._document.title}?")
        box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
        box.setDefaultButton(Button.Save)
        answer = box.exec()
        box.deleteLater()
        if answer == Button.Save:
            self._solver.stop_now()
            return self.save()
        return answer == Button.Discard

    def offer_recovery(self) -> None:
        """Dismissing an offer keeps the copy for the next launch."""
        self._orphans = self._autosave.orphans()
        for slot in self._orphans:
            name = original.name if (original := slot.original()) else "an unsaved project"
            actions: Actions = {"Restore": partial(self._restore, slot), "Discard": slot.clear}
            text = f"tdgvrp did not close properly. It kept your latest changes to {name}."
            self._notices.post(f"recovery {slot.copy.name}", text, actions=actions)

    def release(self) -> None:
        for slot in self._orphans:
            slot.lock.unlock()
        self._autosave.close()

    def _open_project(self, path: Path, as_copy: bool = False) -> None:
        def take(project: Project) -> None:
            self._take(on_all_cores(project), None if as_copy else path, is_project=True)

        def refuse(failure: Failure) -> None:
            self._notices.post("file", f"Could not open {failure.message}", error=True, details=failure.details)

        if path.is_file() and path.stat().st_size > QUICK_BYTES:
            self.status.emit(f"Opening {path.name}")
            self._reading = self._helper.submit(Job(jobs.load, (path,), take, refuse))
            return
        try:
            take(Project.load(path))
        except InputError as error:
            refuse(Failure(str(error)))

    def _restore(self, slot: Slot) -> None:
        try:
            if self.may_discard():
                self._autosave.adopt(slot)
        except InputError as error:
            self._notices.post("file", f"Could not restore {error}", error=True)

    def _take(self, project: Project, path: Path | None, is_project: bool, then_solve: bool = False) -> None:
        self.status.emit("")
        if not self.may_discard():
            return
        path = None if path in {example.path.absolute() for example in examples()} else path
        self._notices.dismiss("customers")
        try:
            project = project if is_project else self._setup.with_customers(project)
        except InputError as error:
            self._notices.post("customers", f"{error}.", error=True)
        self._document.open(project, path if is_project else None, path)
        if path:
            self._preferences.remember(path)
        if then_solve:
            self.solve_wanted.emit()

    def _on_opened(self) -> None:
        self._notices.dismiss("file", "missing", "solve", "edit")
        if missing := missing_plugins(self._document.instance, self._document.settings, self._registry):
            advice = "Its settings are kept. To solve, install it or choose another."
            self._notices.post(
                "missing", f"This project names a plugin that is not installed: {', '.join(missing)}. {advice}"
            )

    def _on_autosave_failure(self, text: str) -> None:
        if "autosave" not in self._notices.shown:
            self._notices.post("autosave", text, error=True)
