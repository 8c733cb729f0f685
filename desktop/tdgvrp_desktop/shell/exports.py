"""The Export menu's commands."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog, QWidget

from tdgvrp_core import InputError, Instance, Note, Plugin, Reader, Result, Run
from tdgvrp_core.shared import with_baseline
from tdgvrp_desktop.export import pictures, report
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.ground import Ground
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.shell.dialogs import ask_for_save_path, file_filter
from tdgvrp_desktop.shell.files import Files
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.plugins import title_of
from tdgvrp_desktop.work import history_jobs, jobs
from tdgvrp_desktop.work.history_jobs import Period
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.solver import Solver
from tdgvrp_desktop.work.worker import Job, Worker

OUT_OF_DATE = Note.warning(
    "out-of-date", "this plan is out of date. The day has been changed since it was made.", subject="plan"
)


class Exports(QObject):
    """Each is of the run on show, with the inputs that it was made for, and is made in a worker."""

    status = Signal(str)
    handed_out = Signal(Run)  # before its export begins

    def __init__(
        self,
        window: QWidget,
        document: Document,
        solver: Solver,
        canvas: MapView,
        files: Files,
        helper: Worker,
        notices: Notices,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._solver, self._canvas = window, document, solver, canvas
        self._files, self._helper, self._notices = files, helper, notices

    def picture(self, suffix: str) -> None:
        """The part of the map that is in view, in the light theme."""
        canvas = self._canvas
        if path := self._ask("Map", [suffix]):
            self._make(path, pictures.made_picture, suffix, canvas.scene, canvas.view, canvas.style_in(LIGHT))

    def report(self) -> None:
        if (run := self._document.shown) is not None and (path := self._ask("Report", [".pdf"])):
            self.handed_out.emit(run)
            self._make(path, report.made_pdf, *self._for_paper(run))

    def print_report(self) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        dialog = QPrintDialog(printer, self._window)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if (run := self._document.shown) is not None and dialog.exec():
            self.handed_out.emit(run)
            self.status.emit("Preparing the pages")
            job = Job(
                report.made_sheets,
                (*self._for_paper(run), report.page_height(printer)),
                lambda made: self._print(report.printing(printer, made)),
                self._failed,
            )
            self._helper.submit(job)

    def phone_pages(self, run: Run | None = None, only: Collection[int] = ()) -> None:
        """Of all routes, or of those with these numbers."""

        def done(others: list[str]) -> None:
            self._done(Path(folder))
            if others and not only:
                self._notices.post("file", f"That folder also has pages of another plan: {', '.join(others)}.")

        run, start = run or self._document.shown, str(self._files.suggestion("").parent)
        if run and (folder := QFileDialog.getExistingDirectory(self._window, "A folder for the drivers' pages", start)):
            self.handed_out.emit(run)
            run = self._as_handed_out(run)
            routes = [route for route in run.result.routes if not only or route.number in only]
            result = run.result.replace(routes=routes)
            self._helper.submit(Job(jobs.phone_pages, (Path(folder), run.instance, result), done, self._failed))

    def for_managers(self) -> None:
        """With the saving, which is measured first if it has not been."""
        run = self._document.shown
        if run is not None and (path := self._ask("Workbook", [".xlsx"])):
            ours = self._as_handed_out(run)
            self.status.emit("Measuring the saving for the workbook. Stop takes the best figure so far.")
            self._solver.with_baseline(
                run,
                lambda other: self._write_with(path, ours.instance, with_baseline(ours.result, other.result), "xlsx"),
            )

    def with_writer(self, writer: type[Plugin]) -> None:
        run = self._document.shown
        if run is not None and (path := self._ask(title_of(writer), getattr(writer, "suffixes", ()))):
            self.handed_out.emit(run)
            run = self._as_handed_out(run)
            self._write_with(path, run.instance, run.result, writer.name)

    def template(self, reader: type[Reader]) -> None:
        suffixes, folder = reader.suffixes[:1], self._files.suggestion("").parent
        path = self._ask("Template", suffixes, folder / f"{reader.name}{suffixes[0]}")
        if path is not None:
            self._helper.submit(Job(jobs.template, (reader.name,), lambda made: self._write(path, made), self._failed))

    def days_report(self, period: Period, by: str) -> None:
        name = f"Emissions by {by}, {period.first} to {period.last}"
        if path := self._ask_among("Report", name, {".xlsx": "Workbook", ".html": "Page with a chart", ".csv": "CSV"}):
            self._make(path, history_jobs.report, period, by, path.suffix.lower())

    def statement(self, period: Period, customer: str) -> None:
        name = "".join(letter for letter in customer if letter.isalnum() or letter in " -")[:60]
        name = f"Statement for {name}, {period.first} to {period.last}"
        if path := self._ask_among("Statement", name, {".pdf": "PDF", ".html": "Web page"}):
            self._make(path, report.made_statement, period, customer, path.suffix.lower())

    def _ask_among(self, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
        suggestion = self._files.suggestion("").parent / f"{name}{next(iter(kinds))}"
        filters = ";;".join(file_filter(kind, [suffix]) for suffix, kind in kinds.items())
        return self._unless_open(ask_for_save_path(self._window, title, suggestion, filters, list(kinds)))

    def _ask(self, title: str, suffixes: Sequence[str], suggestion: Path | None = None) -> Path | None:
        name = " plan, out of date" if self._document.stale else " plan"
        suggestion = suggestion or self._files.suggestion(name + (suffixes[0] if suffixes else ""))
        kind = file_filter(title, suffixes)
        return self._unless_open(ask_for_save_path(self._window, "Export", suggestion, kind, suffixes))

    def _unless_open(self, path: Path | None) -> Path | None:
        kept = [file for file in (self._document.path, self._document.source) if file and file.exists()]
        if path is not None and path.exists() and any(path.samefile(file) for file in kept):
            self._failed(Failure(f"{path} is the file that is open; choose another name"))
            return None
        return path

    def _as_handed_out(self, run: Run) -> Run:
        """Marked if it is out of date, and without the notes on how its stops were read."""
        instance = self._document.instance_of(run)
        of_the_import = {note for note in run.instance.notes if note.code not in ("paper-preset", "classic-preset")}
        notes = [note for note in run.result.notes if note not in of_the_import]
        if self._document.is_stale(run):
            instance, notes = instance.replace(name=f"{instance.name} (out of date)"), [OUT_OF_DATE, *notes]
        return run.replace(instance=instance, result=run.result.replace(instance=instance.name, notes=notes))

    def _for_paper(self, run: Run) -> tuple[Run, Ground | None, str]:
        return self._as_handed_out(run), self._canvas.scene.ground, self._document.title

    def _print(self, pages: Iterator[str]) -> None:
        page = next(pages, None)
        self.status.emit(f"Printing {page}" if page else "Sent to the printer")
        if page:
            QTimer.singleShot(0, self, lambda: self._print(pages))

    def _write_with(self, path: Path, instance: Instance, result: Result, writer: str) -> None:
        self._helper.submit(Job(jobs.write, (path, instance, result, writer), lambda _: self._done(path), self._failed))

    def _make(self, path: Path, job: Callable[..., bytes], *arguments: object) -> None:
        self.status.emit(f"Making {path.name}")
        self._helper.submit(Job(job, arguments, lambda content: self._write(path, content), self._failed))

    def _write(self, path: Path, content: bytes) -> None:
        try:
            pictures.write_file(path, content)
            self._done(path)
        except InputError as error:
            self._failed(Failure(str(error)))

    def _done(self, path: Path) -> None:
        self._notices.dismiss("file")
        self.status.emit(f"Exported {path}")

    def _failed(self, failure: Failure) -> None:
        self._notices.post("file", f"Could not export: {failure.message}", error=True, details=failure.details)
