"""The Export menu's commands."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QApplication, QWidget

from tdgvrp_core import InputError, Plugin, Reader, Run
from tdgvrp_desktop.export import pictures, report
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.shell.dialogs import ask_for_save_path, file_filter
from tdgvrp_desktop.shell.files import Files
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker


class Exports(QObject):
    """Each is of the run on show, with the inputs that it was made for."""

    status = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, canvas: MapView, files: Files, helper: Worker, notices: Notices
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._canvas = window, document, canvas
        self._files, self._helper, self._notices = files, helper, notices

    def picture(self, suffix: str) -> None:
        """The part of the map that is in view, in the light theme."""
        canvas, draw = self._canvas, {".png": pictures.png, ".svg": pictures.svg}[suffix]
        self._make("Map", suffix, lambda: draw(canvas.scene, canvas.view, canvas.style_in(LIGHT)))

    def report(self) -> None:
        document = self._document
        if (run := document.shown) is not None:
            self._make("Report", ".pdf", lambda: report.pdf(self._scene(run), document.title, document.is_stale(run)))

    def print_report(self) -> None:
        document, printer = self._document, QPrinter(QPrinter.PrinterMode.HighResolution)
        dialog = QPrintDialog(printer, self._window)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if (run := document.shown) is not None and dialog.exec():
            report.print_report(printer, self._scene(run), document.title, document.is_stale(run))

    def with_writer(self, writer: type[Plugin]) -> None:
        run = self._document.shown
        if run is not None and (path := self._ask(writer.name, getattr(writer, "suffixes", ()))):
            arguments = path, run.instance, run.result, writer.name
            self._helper.submit(Job(jobs.write, arguments, lambda _: self._done(path), self._failed))

    def template(self, reader: type[Reader]) -> None:
        suffixes, folder = reader.suffixes[:1], self._files.suggestion("").parent
        path = self._ask("Template", suffixes, folder / f"{reader.name}{suffixes[0]}")
        if path is not None:
            self._helper.submit(Job(jobs.template, (reader.name,), lambda made: self._write(path, made), self._failed))

    def _ask(self, title: str, suffixes: Sequence[str], suggestion: Path | None = None) -> Path | None:
        suggestion = suggestion or self._files.suggestion(f" plan{suffixes[0] if suffixes else ''}")
        path = ask_for_save_path(self._window, "Export", suggestion, file_filter(title, suffixes), suffixes)
        kept = [file for file in (self._document.path, self._document.source) if file and file.exists()]
        if path is not None and path.exists() and any(path.samefile(file) for file in kept):
            self._failed(Failure(f"{path} is the file that is open; choose another name"))
            return None
        return path

    def _scene(self, run: Run) -> Scene:
        return Scene(run.instance, run, ground=self._canvas.grounds.of(run.instance, run.result.settings))

    def _make(self, title: str, suffix: str, content: Callable[[], bytes]) -> None:
        if path := self._ask(title, [suffix]):
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            try:
                self._write(path, content())
            finally:
                QApplication.restoreOverrideCursor()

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
