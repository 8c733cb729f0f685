"""The map of the open project, on which stops are dragged between routes, added, relocated and deleted."""

import math
from collections.abc import Callable

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu

from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.map.drawing import draw_ring
from tdgvrp_desktop.map.furniture import draw_caption
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.state import editing
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.plans import Target, held_stops
from tdgvrp_desktop.state.sheets import STOPS

RELOCATE = "Change its location\N{HORIZONTAL ELLIPSIS}"
DROP_PIXELS = 14


class MapEditor(MapView):
    adding_changed = Signal(bool)

    def __init__(self, document: Document, focus: Focus, grounds: Grounds, carrier: Carrier) -> None:
        super().__init__(Scene(document.instance), focus, grounds)
        self._document, self._carrier = document, carrier
        self._adding = False
        self._relocating: str | None = None  # the id of the place that the next click or drag moves
        self.checking = False  # addresses: any that is in doubt can then be dragged to where it is
        self._held: int | None = None  # the place whose location is being dragged
        self._ghost: QPointF | None = None  # where to
        for signal in (document.instance_changed, document.settings_changed, document.plan_changed, grounds.loaded):
            signal.connect(self._follow)
        document.opened.connect(self.fit)
        document.opening.connect(lambda: self.set_adding(False))
        carrier.accept_on(self, self._target_at)

    @property
    def editable(self) -> bool:
        return self._document.instance.distances is None

    def set_adding(self, adding: bool) -> None:
        """While this is on, a click adds a stop."""
        self._adding, self._relocating = adding, None
        self.setCursor(Qt.CursorShape.CrossCursor if adding else Qt.CursorShape.ArrowCursor)
        self.adding_changed.emit(adding)
        self.update()

    def relocate_selected(self) -> None:
        """The next click says where it is."""
        self.set_adding(False)
        if self.editable and len(self._focus.places) == 1:
            [self._relocating] = self._focus.places
            self.setCursor(Qt.CursorShape.CrossCursor)
            self.setFocus()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = self.place_at(event.position()) if event.button() == Qt.MouseButton.LeftButton else None
        self._held = self._ghost = None
        if place is not None:
            name, selected = self.scene.places[place].id, self._focus.places
            if self.editable and (name == self._relocating or (self.checking and self.scene.places[place].doubt)):
                self._held = place
            elif not self._adding and self._relocating is None:
                self._carrier.press(selected if name in selected else {name}, event.position())
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._carrier.move(self, event.position()):
            super().mouseMoveEvent(event)
        elif self._carrier.stops:
            self._focus.select_places(self._carrier.stops)
            self._pressed = None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        place, ghost, self._held, self._ghost = self._held, self._ghost, None, None
        self._carrier.release(self, event.position())
        if place is not None and ghost is not None:
            self._relocate(place, ghost)
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_at_work = self._adding or self._relocating or self._ghost is not None or self._carrier.stops
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._delete_selected()
        elif event.key() == Qt.Key.Key_Escape and is_at_work:
            self._held = self._ghost = self._pressed = None
            self._carrier.cancel()
            self.set_adding(False)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        point, menu = QPointF(event.pos()), QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if (place := self.place_at(point)) is not None:
            if self.scene.places[place].id not in self._focus.places:
                self._focus.select_places({self.scene.places[place].id})
        elif track := self.track_at(point):
            self._focus.select_route(track.route)
        menu.addActions([action for action in self._carrier.commands.actions() if action.isEnabled()])
        menu.addSeparator()
        menu.addAction("Add a stop here", lambda: self._add(point)).setEnabled(self.editable)
        menu.addAction(RELOCATE, self.relocate_selected).setEnabled(self.editable and len(self._focus.places) == 1)
        menu.addAction("Delete the selected stops", self._delete_selected).setEnabled(bool(self._selected_rows()))
        menu.addAction("Show all routes", lambda: self._focus.set_hidden(())).setEnabled(bool(self._focus.hidden))
        menu.addAction("Fit to the window", self.fit)
        menu.popup(event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._ghost is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                draw_ring(painter, self._ghost, look.theme)
        if self._relocating is not None:
            with QPainter(self) as painter:
                draw_caption(painter, f"Click where {self._relocating} is, or press Esc", 8, 34, look.theme)

    def _target_at(self, point: QPointF) -> Target | None:
        """On a stop, after it; on a leg, between its ends; on the legend, anywhere in that route."""
        scene = self.scene
        if listed := [route for route, box in self._legend.items() if box.contains(point)]:
            return Target(scene.numbers[listed[0]])
        if (place := self.place_at(point)) is not None:
            if (name := scene.places[place].id) in self._carrier.stops:
                return None
            if name in scene.visits and (route := scene.visits[name][0]) not in self._focus.hidden:
                return Target(scene.numbers[route], scene.routes[route].calls.index(name) + 1)
        if (track := self.track_at(point, DROP_PIXELS)) is None:
            return None
        return Target(scene.numbers[track.route], scene.routes[track.route].legs.index(track.leg))

    def _relocate(self, place: int, point: QPointF) -> None:
        self.set_adding(False)
        self._focus.select_places({self.scene.places[place].id})
        self._edit("change of a location", lambda inputs: editing.move(inputs, place, *self._coordinates(point)))

    def _follow(self) -> None:
        document = self._document
        ground = self.grounds.of(document.instance, document.settings)
        held = held_stops(document.settings.keep)
        self.set_scene(Scene(document.instance, document.shown, document.stale, self.scene, ground, held))

    def _drag(self, to: QPointF, moved: QPointF) -> None:
        if self._held is None:
            super()._drag(to, moved)
        else:
            self._ghost = to
            self.update()

    def _click(self, point: QPointF, toggle: bool) -> None:
        if self._adding:
            self._add(point)
        elif self._relocating in self.scene.index:
            self._relocate(self.scene.index[self._relocating or ""], point)
        else:
            super()._click(point, toggle)

    def _add(self, point: QPointF) -> None:
        x, y = self._coordinates(point)
        if self._edit("new stop", lambda inputs: editing.append(inputs, STOPS, x=x, y=y)):
            self._focus.select_places({self._document.instance.stops[-1].id})

    def _selected_rows(self) -> list[int]:
        return [row for row, stop in enumerate(self._document.instance.stops) if stop.id in self._focus.places]

    def _delete_selected(self) -> None:
        if rows := self._selected_rows():
            self._edit("deletion of stops", lambda inputs: editing.delete(inputs, STOPS, rows))

    def _coordinates(self, point: QPointF) -> tuple[float, float]:
        """With no more digits than a pixel can tell."""
        x, y = self.scene.projection.from_world(*self.view.to_world(point.x(), point.y()))
        digits = 6 if self.scene.projection.geographic else min(max(math.ceil(math.log10(self.view.scale)), 0), 6)
        return round(x, digits), round(y, digits)

    def _edit(self, text: str, change: Callable[[Inputs], Inputs]) -> bool:
        self._fitted = False  # the map must not jump under the pointer
        return self._document.try_edit(text, change)
