"""The parts of the main window, and the commands that act on them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMainWindow, QStackedWidget, QWidget

from tdgvrp_core import InputError, Registry, Run
from tdgvrp_core.shared import carbon_prices, changes
from tdgvrp_desktop.inputs.now_dialog import NowDialog
from tdgvrp_desktop.inputs.order_dialog import OrderDialog
from tdgvrp_desktop.inputs.study_dialog import StudyDialog
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.icons import app_icon
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import having
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.results.compare_page import ComparePage
from tdgvrp_desktop.results.days_page import DaysPage
from tdgvrp_desktop.results.trade_off_page import TradeOffPage
from tdgvrp_desktop.shell.dialogs import file_filter
from tdgvrp_desktop.shell.exports import Exports
from tdgvrp_desktop.shell.files import Files
from tdgvrp_desktop.shell.history import History
from tdgvrp_desktop.shell.keeping import Keeping
from tdgvrp_desktop.shell.locating import Locating
from tdgvrp_desktop.shell.measurements import Measurements
from tdgvrp_desktop.shell.notices import Notices
from tdgvrp_desktop.shell.online_map import OnlineMap
from tdgvrp_desktop.shell.workspace import Workspace
from tdgvrp_desktop.state.autosave import Autosave
from tdgvrp_desktop.state.customers import Book
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.kept_days import KeptDays
from tdgvrp_desktop.state.plugins import needs_a_map
from tdgvrp_desktop.state.preferences import Preferences
from tdgvrp_desktop.state.setup import SetUp
from tdgvrp_desktop.work.hand import Hand
from tdgvrp_desktop.work.history_jobs import Overview
from tdgvrp_desktop.work.solver import Solver
from tdgvrp_desktop.work.worker import Worker


class Desk(QMainWindow):
    """All that the menus need of the window. `folder` holds the app's own files."""

    page_shown = Signal()
    welcome: QWidget  # it offers commands of the menus, so it is made after them

    def __init__(self, folder: Path) -> None:
        super().__init__()
        having(self, acceptDrops=True, windowIcon=app_icon())
        # One worker solves; one reads maps and scores hand edits. The helper's small jobs must wait for neither.
        self.worker, self.mapper, self.helper = Worker(self), Worker(self), Worker(self)
        self.preferences, self.registry = Preferences(folder, self), Registry()
        look.apply(self.preferences.text("theme", "system"))
        self.document = document = Document(self)
        self.solver = solver = Solver(document, self.worker, self.registry)
        self.hand, self.setup = Hand(document, solver, self.mapper), SetUp(folder)
        self.has_project = False
        self._keeps_vehicles = False  # as the last solve did
        self._solve_when_found = False
        self.notices, self.pages = Notices(), QStackedWidget()
        self.workspace = Workspace(
            document,
            self.registry,
            solver,
            self.hand,
            self.helper,
            Grounds(self.mapper),
            self.preferences.state("layout"),
        )
        self.marks = self.workspace.marks
        self.comparison = ComparePage(document, self.workspace.map.canvas.grounds, self.registry)
        self.trade_off = TradeOffPage(document, solver)
        self.keeping = Keeping(document, self.setup, self.notices)
        self.autosave = Autosave(document, folder / "autosave")
        self.files = Files(
            self,
            document,
            self.registry,
            solver,
            self.helper,
            self.notices,
            self.preferences,
            self.autosave,
            self.setup,
        )
        self.exports = Exports(self, document, solver, self.workspace.map.canvas, self.files, self.helper, self.notices)
        self.online_map = OnlineMap(self.workspace.map.canvas, self.preferences, self.notices, folder / "tiles")
        self.locating = Locating(
            self,
            document,
            self.registry,
            self.mapper,
            self.notices,
            self.preferences,
            self.workspace,
            self.setup.customers,
            folder,
        )
        self.measurements = Measurements(self, document, self.notices, self.locating, self.keeping, folder / "traffic")
        kept = KeptDays(folder / "days")
        self.history = History(self, document, kept, self.setup.customers, self.helper, self.notices, self.measurements)
        self.days = DaysPage(kept, self.helper)
        self.history.changed.connect(self.days.refresh)
        self.days.report_wanted.connect(self.exports.days_report)
        self.days.statement_wanted.connect(self.exports.statement)
        self.days.study_wanted.connect(self._study_fleet)

    def show_page(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        self.page_shown.emit()

    def solve(self, keep_vehicles: bool = False) -> None:
        """Addresses that are still being looked up are waited for."""
        self._keeps_vehicles = keep_vehicles
        self._solve_when_found = self.locating.busy and any(place.is_unfound for place in self.document.instance.places)
        if not self._solve_when_found and self._ready_to_solve():
            self.solver.solve(keep_vehicles=keep_vehicles)

    def stop_waiting(self) -> None:
        self._solve_when_found = False

    def solve_if_waiting(self) -> None:
        if self._solve_when_found:
            self.solve(self._keeps_vehicles)

    def plan_what_fits(self) -> None:
        self.document.edit_settings(self.document.settings.replace(allow_unserved=True))
        last = self.document.shown.result.settings if self.document.shown else None
        if last is None or last.now is None:
            self.solve(self._keeps_vehicles)
        else:
            self.solver.plan_from_now(last.keep, last.now, last.off_the_road, self._say_what_changed)

    def add_order(self) -> None:
        def show() -> None:
            self.show_page(self.workspace)
            self.workspace.selection.select_places({self.document.instance.stops[-1].id})

        try:
            book = self.setup.customers.read()
        except InputError:  # the order itself must not wait for that
            book = Book()
        dialog = OrderDialog(self, self.document, book)
        dialog.accepted.connect(show)
        dialog.open()

    def weigh_prices(self, prices: str) -> None:
        try:
            if self.solver.live is None and self._ready_to_solve():
                self.show_page(self.trade_off)
                self.solver.trade_off(carbon_prices(prices))
        except InputError as error:
            has_rates = any(kind.has_rates for kind in self.document.instance.vehicle_types)
            actions = {} if has_rates else {"Show the fleet's costs": self._show_costs}
            self.notices.post("solve", f"{wording.sentence(str(error))}.", error=True, actions=actions)

    def _show_costs(self) -> None:
        vehicles = self.workspace.fleet.vehicles
        self.show_page(self.workspace)
        self.workspace.bring_up(vehicles)
        vehicles.go_to(0, "cost_per_km")

    def even_out(self) -> None:
        if self._ready_to_solve():
            self.solver.even_out()

    def plan_from_now(self) -> None:
        def solve() -> None:
            assert plan is not None
            self.solver.plan_from_now(self.marks.on(plan), dialog.now, dialog.off_the_road, self._say_what_changed)

        if (plan := self.document.latest_plan) is not None and self._ready_to_solve():
            dialog = NowDialog(self, plan, self.workspace.selection.time)
            dialog.accepted.connect(solve)
            dialog.open()

    def _say_what_changed(self, run: Run) -> None:
        changed = changes(run.instance, run.result)
        drivers = changed.keys() & run.result.numbers
        actions = {"Export their pages": lambda: self.exports.phone_pages(run, drivers)} if drivers else {}
        self.marks.clear()
        lead = f"The plan changes for {wording.count(len(changed), 'driver')}."
        text = "\n".join([lead, *changed.values()]) if changed else "Nothing changes for any driver."
        self.notices.post("solve", text, actions=actions)

    def measure_saving(self) -> None:
        if self._ready_to_solve():
            self.solver.measure_saving()

    def score_routes(self) -> None:
        suffixes = [s for entry in self.registry.entries("route-reader") for s in getattr(entry.plugin, "suffixes", ())]
        folder, kinds = str(self.files.suggestion("").parent), file_filter("Routes", suffixes)
        if self._ready_to_solve() and (name := QFileDialog.getOpenFileName(self, "Your routes", folder, kinds)[0]):
            self.solver.score(Path(name))

    def in_workspace(self, command: Callable[[], object]) -> None:
        self.show_page(self.workspace)
        command()

    def show_real_times(self) -> None:
        self.in_workspace(lambda: self.workspace.bring_up(self.workspace.timeline))
        self.history.choose_driven()

    def _study_fleet(self, overview: Overview) -> None:
        """The present fleet is that of the set-up, since a kept day may have had a van off the road."""
        setup, last = self.setup.load(), overview.last_day
        assert last is not None
        is_its_own = setup is not None and setup.instance.depots[0].id == last.depots[0].id
        present = setup.instance if setup and is_its_own else last
        StudyDialog(
            self, self.registry, present.replace(currency=present.currency or last.currency), overview.paths
        ).open()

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
        if self.document.inputs.rejected:
            self.point_at_bad_cells()
        elif needs_a_map(self.document.settings):
            self.locating.get_map()
        elif any(place.is_unfound for place in self.document.instance.places):
            self.notices.post("unfound", "Every address needs its place on the map first.", error=True)
            if not self.locating.busy:
                self.workspace.check_addresses()
        else:
            return True
        return False

    def point_at_bad_cells(self) -> None:
        cells = self.document.inputs.rejected
        self.notices.post("cells", f"Correct {wording.count(len(cells), 'invalid cell')} first.", error=True)
        self.workspace.go_to(cells[0])

    def _compare(self, first: Run | None, second: Run | None) -> None:
        self.comparison.compare(first, second)
        self.show_page(self.comparison)
