"""The parts of the main window, and the commands that act on them."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMainWindow, QStackedWidget, QWidget

from tdgvrp_core import Registry, Run
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.icons import app_icon
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import having
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.results.compare_page import ComparePage
from tdgvrp_desktop.shell.dialogs import file_filter
from tdgvrp_desktop.shell.exports import Exports
from tdgvrp_desktop.shell.files import Files
from tdgvrp_desktop.shell.locating import Locating
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.shell.online_map import OnlineMap
from tdgvrp_desktop.shell.workspace import Workspace
from tdgvrp_desktop.state.autosave import Autosave
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.preferences import Preferences
from tdgvrp_desktop.work.solver import Solver
from tdgvrp_desktop.work.worker import Worker


class Desk(QMainWindow):
    """All that the menus need of the window. `folder` holds the preferences, autosaves, addresses and maps."""

    page_shown = Signal()
    welcome: QWidget  # it offers commands of the menus, so it is made after them

    def __init__(self, folder: Path) -> None:
        super().__init__()
        having(self, acceptDrops=True, windowIcon=app_icon())
        # One worker solves, and one reads maps. The helper's small jobs must wait for neither.
        self.worker, self.mapper, self.helper = Worker(self), Worker(self), Worker(self)
        self.helper.start()
        self.preferences, self.registry = Preferences(folder, self), Registry()
        look.apply(self.preferences.text("theme", "system"))
        self.document = document = Document(self)
        self.solver = solver = Solver(document, self.worker, self.registry)
        self.has_project = False
        self.notices, self.pages = Notices(), QStackedWidget()
        self.workspace = Workspace(
            document, self.registry, solver, self.helper, Grounds(self.mapper), self.preferences.state("layout")
        )
        self.comparison = ComparePage(document, self.workspace.map.canvas.grounds)
        self.autosave = Autosave(document, folder / "autosave")
        self.files = Files(
            self, document, self.registry, solver, self.helper, self.notices, self.preferences, self.autosave
        )
        self.exports = Exports(self, document, self.workspace.map.canvas, self.files, self.helper, self.notices)
        self.online_map = OnlineMap(self.workspace.map.canvas, self.preferences, self.notices, folder / "tiles")
        self.locating = Locating(
            self, document, self.registry, self.mapper, self.notices, self.preferences, self.workspace.map, folder
        )

    def show_page(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        self.page_shown.emit()

    def solve(self) -> None:
        if self._ready_to_solve():
            self.solver.solve()

    def measure_saving(self) -> None:
        if self._ready_to_solve():
            self.solver.measure_saving()

    def score_routes(self) -> None:
        suffixes = [s for entry in self.registry.entries("route-reader") for s in getattr(entry.plugin, "suffixes", ())]
        folder, kinds = str(self.files.suggestion("").parent), file_filter("Routes", suffixes)
        if self._ready_to_solve() and (name := QFileDialog.getOpenFileName(self, "Your routes", folder, kinds)[0]):
            self.solver.score(Path(name))

    def compare_shown(self) -> None:
        self._compare(self.document.shown, None)

    def set_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        look.apply(name)

    def finish_typing(self) -> None:
        """A shortcut or a toolbar button takes no focus, so the field being typed in would not be committed."""
        if (widget := QApplication.focusWidget()) is not None:
            widget.clearFocus()
            if widget.isVisible():
                widget.setFocus()

    def _ready_to_solve(self) -> bool:
        self.notices.dismiss("solve", "edit")
        self.show_page(self.workspace)
        if cells := self.document.inputs.rejected:
            self.workspace.go_to(cells[0])
            self.notices.post("solve", f"Correct {wording.count(len(cells), 'invalid cell')} first.", error=True)
        elif unfound := any(place.is_unfound for place in self.document.instance.places):
            self.notices.post("solve", "Every address needs its place on the map first.", error=True)
            if not self.locating.busy:
                self.workspace.map.addresses.show_next()
        return not cells and not unfound

    def _compare(self, first: Run | None, second: Run | None) -> None:
        self.comparison.compare(first, second)
        self.show_page(self.comparison)
