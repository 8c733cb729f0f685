"""The list of routes, and the schedule of the selected one."""

from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget

from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.look.widgets import ShortLabel, column, label, panel, row
from tdgvrp_desktop.results.text_table import Index, Role, TextModel, TextTable
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus


class _RouteList(TextModel):
    """Each route has its colour, and a box that shows it on the map."""

    def __init__(self, focus: Focus) -> None:
        super().__init__()
        self._focus = focus

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.NoItemFlags if index.column() else Qt.ItemFlag.ItemIsUserCheckable)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() == 0 and role == Role.DecorationRole:
            return look.theme.route_colour(index.row())
        if index.column() == 0 and role == Role.CheckStateRole:
            return Qt.CheckState.Unchecked if index.row() in self._focus.hidden else Qt.CheckState.Checked
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self._focus.set_hidden(self._focus.hidden ^ {index.row()})
        return True


class RoutesPanel(QStackedWidget):
    def __init__(self, document: Document, focus: Focus) -> None:
        super().__init__()
        self._document, self._focus = document, focus
        self._ids: list[str] = []  # by row of the schedule
        self._route = 0  # whose schedule is on show
        self._following = False
        self.routes, self.schedule = TextTable("Routes", _RouteList(focus)), TextTable("Schedule", TextModel())
        self.routes.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.heading, self.start = ShortLabel(role="heading"), label(role="muted", wrap=True, scale=0.92)
        self.empty = label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.unserved = TextTable("Not served", TextModel(2), stretched=(1,))
        self.unserved.selectionModel().selectionChanged.connect(self._on_unserved)
        splitter.addWidget(self.routes)
        splitter.addWidget(self.unserved)
        splitter.addWidget(
            panel(column(column(self.heading, self.start, margins=(6, 4), spacing=1), self.schedule, spacing=0))
        )
        splitter.setSizes([330, 220, 670])
        self.addWidget(panel(row(self.empty, margins=(24, 0))))
        self.addWidget(splitter)
        self.routes.selectionModel().selectionChanged.connect(self._on_route)
        self.schedule.selectionModel().selectionChanged.connect(self._on_stops)
        document.plan_changed.connect(self._list_routes)
        focus.selection_changed.connect(self._follow)
        focus.hidden_changed.connect(self.routes.viewport().update)
        self._list_routes()

    def _list_routes(self) -> None:
        run = self._document.shown
        routes = run.result.routes if run else ()
        left_out = wording.unserved(run) if run else []
        self.setCurrentIndex(int(bool(routes or left_out)))
        self.unserved.rows.fill(["Not served", "Why"], left_out)
        self.unserved.setVisible(bool(left_out))
        self.empty.setText("There are no routes to list." if run else "Press Solve to plan the routes.")
        cells, titles = [], []
        if run is not None:
            instance, clock = run.instance, run.instance.format_time
            titles = ["Route", "Stops", "Leave", "Back", *wording.schedule_titles(instance)[6:]]
            for number, route in enumerate(routes):
                emissions, distance, *_ = wording.figures(instance, route.totals)
                times = clock(route.departures[0]), clock(route.legs[-1].done)
                texts = [wording.route_name(run, number), str(len(route.stops)), *times, distance.number]
                cells.append([*texts, emissions.number][: len(titles)])
        self._following = True
        self.routes.rows.fill(titles, cells)
        self._follow()

    def _follow(self) -> None:
        run, focus = self._document.shown, self._focus
        routes = run.result.routes if run else ()
        self._route = next(
            route for route in (focus.route, self._route, 0) if route is not None and route < max(len(routes), 1)
        )
        self._following = True
        if run is not None and routes:
            route = routes[self._route]
            rows = wording.schedule(run.instance, route)
            self._ids = [place for place, _ in rows]
            self.schedule.rows.fill(wording.schedule_titles(run.instance), [cells for _, cells in rows])
            self.heading.setText(
                f"{wording.route_name(run, self._route)}: {wording.amounts(run.instance, route.totals)}"
            )
            self.start.setText(wording.late_start(run, route))
            self.start.setVisible(bool(self.start.text()))
            _select(self.routes, [self._route] if focus.route == self._route else [])
            _select(self.schedule, [number for number, place in enumerate(self._ids) if place in focus.places])
        else:
            self.schedule.rows.fill([], [])
            self.heading.setText("")
            self.start.hide()
        self._following = False

    def _on_route(self) -> None:
        if not self._following:
            self._focus.select_route(next(iter(self.routes.selected_rows()), None))

    def _on_stops(self) -> None:
        if not self._following:
            self._focus.select_places(filter(None, (self._ids[number] for number in self.schedule.selected_rows())))

    def _on_unserved(self) -> None:
        if run := self._document.shown:
            self._focus.select_places(run.result.unserved[number].stop for number in self.unserved.selected_rows())


def _select(table: TextTable, rows: list[int]) -> None:
    if rows != table.selected_rows():
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for number in rows:
            selection.select(table.rows.index(number, 0), table.rows.index(number, 0))
        table.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        if len(rows) == 1:
            table.scrollTo(table.rows.index(rows[0], 0))
