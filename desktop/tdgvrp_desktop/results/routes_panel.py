"""The list of routes, and the schedule of the selected one."""

from collections.abc import Collection
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QColor, QIcon, QPixmap, QResizeEvent
from PySide6.QtWidgets import QStackedWidget

from tdgvrp_core.shared import SHARING
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.sorting import Sorter
from tdgvrp_desktop.look.text_table import Index, Role, TextModel, TextTable
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import column, label, panel, row, tooltip
from tdgvrp_desktop.results.plan_table import PlanTable
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.plans import Locks, Target, held_stops, left_over

ICON_WIDTH, USUAL_ROUTES = 22, 6


class _RouteList(TextModel):
    """Each route has its colour, and a box that shows it on the map."""

    def __init__(self, focus: Focus) -> None:
        super().__init__()
        self._focus = focus
        self.numbers: tuple[int, ...] = ()
        self.locked: frozenset[int] = frozenset()

    def ornament_width(self, column: int) -> int:
        return {0: 2 * ICON_WIDTH, 1: ICON_WIDTH // 2 if self.locked else 0}.get(column, 0)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.NoItemFlags if index.column() else Qt.ItemFlag.ItemIsUserCheckable)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() < 2 and role == Role.DecorationRole and index.row() < len(self.numbers):
            number = self.numbers[index.row()]
            if index.column() == 0:
                return _swatch(look.theme.route_colour(number).name())
            return icon("lock") if number in self.locked else None
        if index.column() == 0 and role == Role.CheckStateRole:
            return Qt.CheckState.Unchecked if index.row() in self._focus.hidden else Qt.CheckState.Checked
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self._focus.set_hidden(self._focus.hidden ^ {index.row()})
        return True


class _Schedule(TextModel):
    """A stop that is held has a lock, and one at which a rule is broken is red."""

    held: frozenset[int] = frozenset()  # rows
    blamed: frozenset[int] = frozenset()

    def ornament_width(self, column: int) -> int:
        return ICON_WIDTH if self.held and not column else 0

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() == 0 and role == Role.DecorationRole and index.row() in self.held:
            return icon("lock")
        if role == Role.ForegroundRole and index.row() in self.blamed:
            return QColor(look.theme.bad)
        return super().data(index, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and self.titles[section] == "Share, kg":
            return tooltip(SHARING)
        return super().headerData(section, orientation, role)


class RoutesPanel(QStackedWidget):
    def __init__(self, document: Document, focus: Focus, carrier: Carrier) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._route = 0  # whose schedule is on show
        self._following = False
        self._list, self._schedule = _RouteList(focus), _Schedule()
        self.routes = PlanTable("Routes", self._list, carrier, self._onto_route)
        self.schedule = PlanTable("Schedule", self._schedule, carrier, self._into_schedule)
        self.unserved = PlanTable("Not served", TextModel(2), carrier, lambda *_: Target(), stretched=(1,))
        self.routes.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        for table in (self.routes, self.unserved):
            Sorter(table, partial(lambda rows, row, column: rows.cells[row][column], table.rows))
        self.routes.optional = ("Stops", "km", "Load")
        self.schedule.optional = ("km", "Wait", "Load", "Leave", "Start")
        self.heading, self.start = label(role="heading", wrap=True), label(role="muted", wrap=True, scale=0.92)
        self.empty = label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        about = panel(column(self.heading, self.start, None, margins=(8, 3), spacing=0))
        about.setMinimumHeight(3 * self.fontMetrics().height() + 8)
        lists = column(self.routes, about, self.schedule, self.unserved, spacing=0)
        for position, share in ((2, 2), (3, 1)):
            lists.setStretch(position, share)
        self.addWidget(panel(row(self.empty, margins=(24, 0))))
        self.addWidget(panel(lists))
        self.routes.selectionModel().selectionChanged.connect(self._on_route)
        for table in (self.schedule, self.unserved):
            table.selectionModel().selectionChanged.connect(partial(self._on_stops, table))
        for signal in (document.plan_changed, document.instance_changed, document.settings_changed):
            signal.connect(self._list_routes)
        focus.selection_changed.connect(self._follow)
        focus.hidden_changed.connect(self.routes.viewport().update)
        self._list_routes()

    def _list_routes(self) -> None:
        run, left_out = self._document.shown, left_over(self._document.shown, self._document.instance)
        routes = run.result.routes if run else ()
        self._following = True
        self.setCurrentIndex(int(bool(routes or left_out)))
        self.unserved.ids = [stop.id for stop, _ in left_out]
        reasons = [[wording.place(stop), wording.sentence(reason)] for stop, reason in left_out]
        self.unserved.rows.fill(["Not served", "Why"], reasons)
        self.unserved.setVisible(bool(left_out))
        self.empty.setText("There are no routes to list." if run else "Press Solve to plan the routes.")
        cells, titles = [], []
        if run is not None:
            instance, clock = run.instance, run.instance.format_time
            titles = ["Route", "Stops", "Load", "Leave", "Back"]
            titles += ["km", "kg CO2e"] if instance.units == "metric" else ["Distance"]
            for index, route in enumerate(routes):
                emissions, distance, *_ = wording.figures(instance, route.totals)
                times = clock(route.departures[0]), clock(route.legs[-1].done)
                name = wording.short_route_name(run, index)
                texts = [name, str(len(route.stops)), wording.load(instance, route), *times]
                cells.append([*texts, distance.number, emissions.number][: len(titles)])
        self._list.numbers = run.result.numbers if run else ()
        self._list.locked = Locks.of(self._document.settings.keep).routes
        self._list.fill(titles, cells)
        self._fit_routes()
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_routes()

    def _fit_routes(self) -> None:
        """Its height does not follow the number of routes until they need more, so the schedule stays where it is."""
        self.routes.fit_columns()
        rows, header = self.routes.verticalHeader(), self.routes.horizontalHeader().sizeHint().height()
        usual = header + USUAL_ROUTES * rows.defaultSectionSize()
        self.routes.setFixedHeight(max(usual, min(header + rows.length(), self.height() // 2)) + 2)

    def _follow(self) -> None:
        run, focus = self._document.shown, self._focus
        routes = run.result.routes if run else ()
        self._route = next(
            route for route in (focus.route, self._route, 0) if route is not None and route < max(len(routes), 1)
        )
        self._following = True
        if run is not None and routes:
            route, instance = routes[self._route], self._document.instance_of(run)
            rows, held = wording.schedule(instance, route), held_stops(self._document.settings.keep)
            ids = self.schedule.ids = [place for place, _ in rows]
            self._schedule.held = _rows_of(ids, held.intersection(route.stops))
            self._schedule.blamed = _rows_of(ids, run.result.blamed_stops)
            self._schedule.fill(wording.schedule_titles(instance), [cells for _, cells in rows])
            self.schedule.fit_columns()
            self.heading.setText(wording.route_name(run, self._route))
            self.start.setText(f"{wording.amounts(instance, route.totals)}. {wording.late_start(run, route)}")
            _select(self.routes, [self._route] if focus.route == self._route else [])
        else:
            self.schedule.ids = []
            self._schedule.fill([], [])
            self.heading.clear()
            self.start.clear()
        for table in (self.schedule, self.unserved):
            _select(table, sorted(_rows_of(table.ids, focus.places)))
        self._following = False

    def _on_route(self) -> None:
        if not self._following:
            self._focus.select_route(next(iter(self.routes.selected_rows()), None))

    def _on_stops(self, table: PlanTable, *_: object) -> None:
        if not self._following:
            self._focus.select_places(table.selected_ids())

    def _onto_route(self, row: int, _: bool) -> Target | None:
        return Target(self._list.numbers[row]) if row >= 0 else None

    def _into_schedule(self, row: int, is_lower: bool) -> Target | None:
        run, ids = self._document.shown, self.schedule.ids
        if run is None or not ids:
            return None
        above = ids if row < 0 else ids[: row + is_lower]
        position = min(sum(map(bool, above[1:])), len(run.result.routes[self._route].calls))
        return Target(run.result.numbers[self._route], position)


@cache
def _swatch(colour: str) -> QIcon:
    """Qt would tint a plain colour in a selected row."""
    square, swatch = QPixmap(16, 16), QIcon()
    square.fill(QColor(colour))
    for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
        swatch.addPixmap(square, mode)
    return swatch


def _rows_of(ids: list[str], wanted: Collection[str]) -> frozenset[int]:
    return frozenset(row for row, place in enumerate(ids) if place in wanted)


def _select(table: TextTable, rows: list[int]) -> None:
    if rows != table.selected_rows():
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for number in rows:
            selection.select(table.rows.index(number, 0), table.rows.index(number, 0))
        table.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        if len(rows) == 1:
            table.scrollTo(table.rows.index(rows[0], 0))
