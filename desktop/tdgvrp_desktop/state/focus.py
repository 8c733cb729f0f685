"""What the user is looking at. The map, the tables and the timeline all follow it."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QObject, Signal

from tdgvrp_core import PlannedRoute


class Focus(QObject):
    selection_changed = Signal()
    hidden_changed = Signal()
    time_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.places: frozenset[str] = frozenset()  # the ids of the selected stops and depots
        self.route: int | None = None  # that was selected, or that holds all the selected stops
        self.hidden: frozenset[int] = frozenset()
        self.time: float | None = None  # at which the vehicles are shown
        self._routes: Sequence[PlannedRoute] = ()

    def set_routes(self, routes: Sequence[PlannedRoute]) -> None:
        """Route numbers mean nothing in another plan, but stops stay selected."""
        if routes != self._routes:
            self._routes = routes
            self.set_hidden(())
            self.select_places(self.places)

    def select_places(self, ids: Iterable[str]) -> None:
        places = frozenset(ids)
        holders = (index for index, route in enumerate(self._routes) if places and places.issubset(route.stops))
        self._select(places, next(holders, None))

    def select_route(self, route: int | None) -> None:
        self._select(frozenset(), route)

    def set_hidden(self, routes: Iterable[int]) -> None:
        hidden = frozenset(routes)
        if hidden != self.hidden:
            self.hidden = hidden
            self.hidden_changed.emit()

    def set_time(self, time: float | None) -> None:
        if time != self.time:
            self.time = time
            self.time_changed.emit()

    def _select(self, places: frozenset[str], route: int | None) -> None:
        if (places, route) != (self.places, self.route):
            self.places, self.route = places, route
            self.selection_changed.emit()
