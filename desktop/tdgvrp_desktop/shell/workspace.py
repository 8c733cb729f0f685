"""The map, with the routes beside it and the timeline under it."""

from collections.abc import Collection

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from tdgvrp_core import Registry, RejectedCell
from tdgvrp_desktop.inputs.address_list import AddressList
from tdgvrp_desktop.inputs.fleet_panel import FleetPanel
from tdgvrp_desktop.inputs.settings_panel import SettingsPanel
from tdgvrp_desktop.inputs.stops_panel import StopsPanel
from tdgvrp_desktop.inputs.traffic_panel import TrafficPanel
from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.widgets import column, having, panel
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.map.panel import MapPanel
from tdgvrp_desktop.results.headline import Headline
from tdgvrp_desktop.results.height_profile import HeightProfile, has_heights
from tdgvrp_desktop.results.plan_bar import PlanBar
from tdgvrp_desktop.results.progress_panel import ProgressPanel
from tdgvrp_desktop.results.routes_panel import RoutesPanel
from tdgvrp_desktop.results.timeline import USUAL_HEIGHT, Timeline
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.marks import Marks
from tdgvrp_desktop.work.hand import Hand
from tdgvrp_desktop.work.solver import Solver
from tdgvrp_desktop.work.worker import Worker

Area = Qt.DockWidgetArea
LAYOUT_VERSION = 2  # a layout that was saved under another is not restored
SIDE_WIDTH, SIDE_SHARE = 472, 0.3  # pixels at least, and of a wide window


class Workspace(QMainWindow):
    def __init__(
        self,
        document: Document,
        registry: Registry,
        solver: Solver,
        hand: Hand,
        helper: Worker,
        grounds: Grounds,
        layout: QByteArray,
    ) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.selection = focus = Focus(self)
        document.plan_changed.connect(self._pass_routes)  # first, so that no panel sees a route of the last plan
        self.carrier = carrier = Carrier(self, document, hand)
        self.headline, self.plan_bar = Headline(document, solver), PlanBar(document, solver, hand)
        self.map = MapPanel(document, focus, grounds, carrier)
        self.settings = SettingsPanel(document, registry)
        self.stops, self.fleet = StopsPanel(document, registry, focus), FleetPanel(document, registry, focus)
        self.marks, self.routes = Marks(document), RoutesPanel(document, focus, carrier)
        self.timeline = Timeline(document, focus, carrier, self.marks)
        self.traffic, self.progress = TrafficPanel(document, registry, helper), ProgressPanel(document)
        self.sheets = [self.stops, self.fleet.vehicles, self.fleet.depots, self.traffic.periods]
        self.addresses = AddressList(document, focus, self.map.canvas)
        pages = {"Routes": self.routes, "Stops": self.stops, "Fleet": self.fleet, "Settings and plugins": self.settings}
        self.tables = _tabs(pages | {"Addresses": self.addresses})
        self.charts = _tabs({"Traffic": self.traffic, "Progress": self.progress, "Timeline": self.timeline})
        self.heights = HeightProfile(document, focus)
        self.charts.setTabVisible(self.charts.addTab(self.heights, "Heights"), False)
        self.charts.setCornerWidget(self.map.controls)
        self.setCentralWidget(self.map)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        side = column(self.headline, self.tables, self.plan_bar, spacing=0)
        side.setStretch(1, 1)
        self.docks = [_dock("Routes and tables", panel(side)), _dock("Timeline and charts", self.charts)]
        self.reset_layout()
        self._layout: QByteArray | None = layout
        document.opened.connect(self._on_opened)
        document.went_back.connect(self._show_what_changed)
        solver.state_changed.connect(self._on_solver)
        solver.finished.connect(self._after_solving)
        document.instance_changed.connect(self._offer_addresses)
        self._was_solving = False
        self._offer_addresses()

    def showEvent(self, event: QShowEvent) -> None:
        """Docks take their sizes only once the window has its own."""
        if self._layout is not None and not self.restoreState(self._layout, LAYOUT_VERSION):
            self.reset_layout()
        self._layout = None

    def layout_state(self) -> QByteArray:
        return self.saveState(LAYOUT_VERSION)

    def reset_layout(self) -> None:
        for dock, area in zip(self.docks, (Area.RightDockWidgetArea, Area.BottomDockWidgetArea), strict=True):
            self.addDockWidget(area, dock)
            dock.show()
        charts = self.charts.tabBar().sizeHint().height() + USUAL_HEIGHT
        self.resizeDocks(self.docks[:1], [max(SIDE_WIDTH, round(SIDE_SHARE * self.width()))], Qt.Orientation.Horizontal)
        self.resizeDocks(self.docks[1:], [max(charts, self.height() // 4)], Qt.Orientation.Vertical)

    def bring_up(self, widget: QWidget) -> None:
        for dock, tabs in zip(self.docks, (self.tables, self.charts), strict=True):
            for index in range(tabs.count()):
                if (page := tabs.widget(index)) and (page is widget or page.isAncestorOf(widget)):
                    dock.show()
                    tabs.setCurrentIndex(index)
        if widget is self.fleet.depots:
            self.fleet.depot_fold.set_expanded(True)

    def check_addresses(self) -> None:
        self.bring_up(self.addresses)
        self.addresses.show_worst()

    def choose_plugins(self) -> None:
        self.bring_up(self.settings)
        self.settings.show_plugins()

    def go_to(self, cell: RejectedCell) -> None:
        if cell.table.startswith("speed_profiles."):
            self.traffic.profile.setCurrentIndex(int(cell.table.rpartition(".")[2]))
        for sheet in self.sheets:
            if sheet.model.sheet.name == cell.table:
                self.bring_up(sheet)
                sheet.go_to(cell.row, cell.field)

    def _show_what_changed(self, before: Inputs) -> None:
        """Undo must not change something out of sight."""
        old, new = before.instance, self._document.instance
        if old.stops != new.stops:
            self.bring_up(self.stops)
        elif (old.vehicle_types, old.depots, old.max_vehicles) != (new.vehicle_types, new.depots, new.max_vehicles):
            self.bring_up(self.fleet)
        elif old.speed_profiles != new.speed_profiles:
            self.bring_up(self.traffic)
        elif before.settings != self._document.settings.replace(keep=before.settings.keep):
            self.bring_up(self.settings)

    def _offer_addresses(self) -> None:
        has_doubts = any(place.doubt for place in self._document.instance.places)
        if not has_doubts and self.tables.currentWidget() is self.addresses:
            self._show_outcome()
        self.tables.setTabVisible(self.tables.indexOf(self.addresses), has_doubts)

    def _pass_routes(self) -> None:
        run = self._document.shown
        routes = run.result.routes if run else ()
        self.selection.set_routes(routes)
        self.charts.setTabVisible(self.charts.indexOf(self.heights), has_heights(routes))

    def _on_opened(self) -> None:
        self.selection.select_places(())
        self.charts.setCurrentWidget(self.traffic)
        self._show_outcome()

    def _on_solver(self) -> None:
        solving = self._solver.live is not None
        if solving and not self._was_solving and not self.charts.underMouse():
            self.charts.setCurrentWidget(self.progress)
        self._was_solving = solving

    def _after_solving(self) -> None:
        """No page is turned under the pointer, or while the user types on it."""
        in_use = [tabs for tabs in (self.tables, self.charts) if tabs.underMouse()]
        is_typing = any(sheet.editing for sheet in self.sheets) or self.fleet.vehicles.form.is_typing
        self._show_outcome([*in_use, self.tables] if is_typing else in_use)

    def _show_outcome(self, in_use: Collection[QTabWidget] = ()) -> None:
        run = self._document.shown
        planned = run is not None and bool(run.result.routes)
        if self.tables not in in_use:
            self.tables.setCurrentWidget(self.routes if planned else self.stops)
        if planned and self.charts not in in_use:
            self.charts.setCurrentWidget(self.timeline)


def _tabs(pages: dict[str, QWidget]) -> QTabWidget:
    tabs = QTabWidget()
    for title, page in pages.items():
        tabs.addTab(page, title)
    return tabs


def _dock(title: str, content: QWidget) -> QDockWidget:
    """Its tabs say what it holds, so it has no title bar. The View menu hides it, and its edge resizes it."""
    dock = having(QDockWidget(title), objectName=title, features=QDockWidget.DockWidgetFeature.DockWidgetClosable)
    dock.setTitleBarWidget(QWidget())
    dock.setWidget(content)
    return dock
