"""The main window: it lays out the parts and connects them."""

from pathlib import Path

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import column, label, panel
from tdgvrp_desktop.shell.desk import Desk
from tdgvrp_desktop.shell.menus import Menus
from tdgvrp_desktop.shell.welcome import Welcome
from tdgvrp_desktop.work.messages import Failure

STATUS_MS = 8000


class MainWindow(Desk):
    welcome: Welcome

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._explained: dict[str, str] = {}
        self.menus = Menus(self)
        self.welcome = Welcome(self.preferences, self.menus.actions["open"], self.menus.new)
        for page in (self.welcome, self.workspace, self.comparison):
            self.pages.addWidget(page)
        layout = column(self.notices, self.pages, spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(panel(layout))
        self._summary = label(role="muted")
        self.statusBar().addPermanentWidget(self._summary)
        self._connect()
        self._restore_geometry()
        self._describe()
        self.show_page(self.welcome)
        self.files.offer_recovery()
        if failures := self.registry.failures:
            self.notices.post(
                "plugins", "\n".join(f"Skipped a plugin of {origin}: {cause}" for origin, cause in failures)
            )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self.files.open(paths[0])

    def closeEvent(self, event: QCloseEvent) -> None:
        self.finish_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        self.preferences.set("geometry", self.saveGeometry())
        if self.has_project:
            self.preferences.set("layout", self.workspace.saveState())
        for worker in (self.worker, self.mapper, self.helper):
            worker.close()
        self.files.release()

    def _connect(self) -> None:
        document, solver = self.document, self.solver
        document.opened.connect(self._on_opened)
        document.plan_changed.connect(self._explain)
        for signal in (document.changed, solver.state_changed):
            signal.connect(self._describe)
        solver.failed.connect(self._on_failure)
        solver.compared.connect(self._compare)
        self.welcome.file_chosen.connect(self.files.open)
        for signal in (self.files.status, self.exports.status, self.locating.status):
            signal.connect(self._say)
        document.refused.connect(self._on_refusal)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _restore_geometry(self) -> None:
        if not self.restoreGeometry(self.preferences.state("geometry")):
            room = self.screen().availableGeometry()
            self.resize(min(1500, room.width()), min(920, room.height() - 40))

    def _on_opened(self) -> None:
        self.has_project = True
        self._describe()
        self.show_page(self.workspace)

    def _describe(self) -> None:
        document = self.document
        title = f"{document.title.replace('[*]', '[*][*]')}[*] \N{EN DASH} tdgvrp"
        self.setWindowTitle(title if self.has_project else "tdgvrp")
        self.setWindowModified(self.has_project and document.modified)
        parts = ["Compiling the solver, once only"] * self.solver.compiling
        if self.has_project:
            parts += [wording.count(len(document.instance.stops), "stop"), wording.count(len(document.runs), "run")]
        self._summary.setText("    ".join(parts))

    def _plan_what_fits(self) -> None:
        self.document.edit_settings(self.document.settings.replace(allow_unserved=True))
        self.solve()

    def _explain(self) -> None:
        """Why there is no plan, which rules the routes break, and any warnings. A dismissed notice stays so."""
        run = None if self.document.stale else self.document.shown
        notes = run.result.notes if run else self.document.instance.notes
        faults = [*run.result.reasons, *run.result.violations] if run else []
        lead = "Your routes break these rules." if run and run.purpose == "own" else "No plan exists."
        texts = {
            "infeasible": "\n".join([lead, *faults]) if faults else "",
            "warnings": "\n".join(note for note in notes if note.startswith("Warning:") and " in doubt. " not in note),
        }
        for topic, text in texts.items():
            if not text:
                self.notices.dismiss(topic)
            elif text != self._explained.get(topic):
                may_omit = topic == "infeasible" and run is not None and run.purpose == "plan"
                actions = {"Plan the stops that fit": self._plan_what_fits} if may_omit else None
                self.notices.post(topic, text, error=topic == "infeasible", actions=actions)
        self._explained = texts

    def _on_failure(self, failure: Failure) -> None:
        self.notices.post("solve", failure.message, error=True, details=failure.details)

    def _on_refusal(self, reason: str) -> None:
        self.notices.post("edit", f"Nothing was changed: {reason}.")

    def _say(self, text: str) -> None:
        self.statusBar().showMessage(text, STATUS_MS)

    def _follow_system(self) -> None:
        look.apply(self.preferences.text("theme", "system"))
