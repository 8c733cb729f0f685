"""The main window: it lays out the parts and connects them."""

import gc
from pathlib import Path

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tdgvrp_core import Run
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import column, panel
from tdgvrp_desktop.shell.desk import Desk
from tdgvrp_desktop.shell.menus import Menus
from tdgvrp_desktop.shell.notices import Actions
from tdgvrp_desktop.shell.welcome import Welcome
from tdgvrp_desktop.work.messages import Failure


class MainWindow(Desk):
    welcome: Welcome

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._explained: dict[str, str] = {}
        self._dismissed = ""  # warnings that the user has closed, and that each new plan would repeat
        self.menus = Menus(self)
        self.welcome = Welcome(
            self.preferences, self.menus.actions["open"], self.menus.actions["orders"], self.menus.new
        )
        for page in (self.welcome, self.workspace, self.comparison, self.trade_off, self.days):
            self.pages.addWidget(page)
        layout = column(self.notices, self.pages, spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(panel(layout))
        self._connect()
        self._restore_geometry()
        self._describe()
        self.show_page(self.welcome)
        self.files.offer_recovery()
        if failures := self.registry.failures:
            self.notices.post(
                "plugins", "\n".join(f"Skipped a plugin of {origin}: {cause}" for origin, cause in failures)
            )

    def launch(self) -> None:
        """Show it, having done now what would stall it later."""
        for page in (self.workspace, self.workspace.settings, self.workspace.fleet, self.workspace.timeline):
            page.grab()  # Qt styles a widget, and loads its fonts, when it is first drawn
        self.helper.start()
        self.mapper.start()
        gc.freeze()  # or each full collection would go through all that was imported
        self.show()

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
            self.preferences.set("layout", self.workspace.layout_state())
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
        for part in (self.files, self.exports, self.locating, self.keeping, self.measurements, self.history):
            part.status.connect(self.notices.say)
        self.exports.handed_out.connect(self.history.keep)
        self.days.chosen.connect(self.files.open_kept_day)
        self.workspace.traffic.learning_wanted.connect(lambda: self.measurements.learn())
        self.files.solve_wanted.connect(self.solve)
        self.files.saved.connect(self.keeping.after_saving)
        solver.finished.connect(self.keeping.after_solving)
        self.locating.settled.connect(self.solve_if_waiting)
        document.opening.connect(self.stop_waiting)
        document.opening.connect(self.notices.forget_dismissals)
        self.workspace.plan_bar.replan.connect(self.solve)
        self.workspace.settings.map_wanted.connect(self.locating.get_map)
        self.trade_off.asked.connect(self.weigh_prices)
        self.trade_off.opened.connect(lambda: self.show_page(self.workspace))
        self.hand.busy_changed.connect(self._describe)
        document.instance_changed.connect(self._on_edit)
        document.refused.connect(self._on_refusal)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _restore_geometry(self) -> None:
        if not self.restoreGeometry(self.preferences.state("geometry")):
            room = self.screen().availableGeometry()
            self.resize(min(1500, room.width()), min(920, room.height() - 40))

    def _on_opened(self) -> None:
        self.has_project, self._dismissed = True, ""
        self._explain()
        self._describe()
        self.show_page(self.workspace)

    def _describe(self) -> None:
        document = self.document
        title = f"{document.title.replace('[*]', '[*][*]')}[*] \N{EN DASH} tdgvrp"
        self.setWindowTitle(title if self.has_project else "tdgvrp")
        self.setWindowModified(self.has_project and document.modified)
        counts = wording.count(len(document.instance.stops), "stop"), wording.count(len(document.runs), "run")
        work = "Compiling, once only" if self.solver.compiling else "Scoring your change" * self.hand.busy
        self.notices.summarise(work or ", ".join(counts) * self.has_project)

    def _on_edit(self) -> None:
        """What was asked for may have been done."""
        if not self.document.inputs.rejected:
            self.notices.dismiss("cells")
        elif "cells" in self.notices.shown:
            self.point_at_bad_cells()
        if not any(place.is_unfound for place in self.document.instance.places):
            self.notices.dismiss("unfound")
        if self.document.shown is None:
            self._explain()

    def _explain(self) -> None:
        """Why there is no plan, which rules the routes break, and any warnings. A dismissed notice stays so."""
        run = None if self.document.stale else self.document.shown
        if run is not None and run.result.status == "unknown" and run is self.solver.live:
            self.notices.dismiss("infeasible")
            self._explained["infeasible"] = ""
            return
        notes = run.result.notes if run else self.document.instance.notes
        warnings = [wording.note_text(n) for n in notes if n.severity == "warning" and n.code != "doubtful-address"]
        faults = [*run.result.reasons, *run.result.violations] if run else []
        if run is not None and run.result.reasons:
            faults.insert(0, f"{wording.sentence(run.result.verdict)}.")
        texts = {"infeasible": "\n".join(faults), "warnings": "\n".join(warnings)}
        if self._explained.get("warnings") and "warnings" not in self.notices.shown:
            self._dismissed = self._explained["warnings"]
        texts["warnings"] = "" if texts["warnings"] == self._dismissed else texts["warnings"]
        for topic, text in texts.items():
            if not text:
                self.notices.dismiss(topic)
            elif text != self._explained.get(topic):
                is_fault = topic == "infeasible"
                self.notices.post(topic, text, error=is_fault, actions=self._ways_out(run) if is_fault else None)
        self._explained = texts

    def _ways_out(self, run: Run | None) -> Actions:
        if run is None or run.purpose != "plan":
            return {}
        ways = {} if run.result.settings.allow_unserved else {"Plan the stops that fit": self.plan_what_fits}
        return ways | ({"Let stops change vehicles": self.solve} if self._keeps_vehicles else {})

    def _on_failure(self, failure: Failure) -> None:
        self.notices.post("solve", failure.message, error=True, details=failure.details)

    def _on_refusal(self, reason: str) -> None:
        self.notices.post("edit", f"Nothing was changed: {reason}.")

    def _follow_system(self) -> None:
        look.apply(self.preferences.text("theme", "system"))
