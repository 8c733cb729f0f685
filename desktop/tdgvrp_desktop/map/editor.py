"""The map of the open project, on which stops can be added, moved and deleted."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu

from tdgvrp_desktop.look.theme import look
from tdgvrp_desktop.map.drawing import draw_selection
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.state import editing
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.focus import Focus
from tdgvrp_desktop.state.sheets import STOPS


class MapEditor(MapView):
    adding_changed = Signal(bool)

    def __init__(self, document: Document, focus: Focus, grounds: Grounds) -> None:
        super().__init__(Scene(document.instance), focus, grounds)
        self._document = document
        self._adding = False
        self._held: int | None = None  # the place under the pressed button
        self._ghost: QPointF | None = None  # where it has been dragged to
        for signal in (document.instance_changed, document.settings_changed, document.plan_changed, grounds.loaded):
            signal.connect(self._follow)
        document.opened.connect(self.fit)

    @property
    def editable(self) -> bool:
        return self._document.instance.distances is None

    def set_adding(self, adding: bool) -> None:
        """While this is on, a click adds a stop."""
        self._adding = adding
        self.setCursor(Qt.CursorShape.CrossCursor if adding else Qt.CursorShape.ArrowCursor)
        self.adding_changed.emit(adding)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        grabs = self.editable and event.button() == Qt.MouseButton.LeftButton
        self._held, self._ghost = self.place_at(event.position()) if grabs else None, None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        place, ghost, self._held, self._ghost = self._held, self._ghost, None, None
        if place is not None and ghost is not None:
            self._focus.select_places({self.scene.places[place].id})
            self._edit("move of a stop", lambda inputs: editing.move(inputs, place, *self._coordinates(ghost)))
            self.update()
        super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._delete_selected()
        elif event.key() == Qt.Key.Key_Escape and (self._adding or self._ghost is not None):
            self._held = self._ghost = self._pressed = None
            self.set_adding(False)
            self.update()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        point, menu = QPointF(event.pos()), QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if (place := self.place_at(point)) is not None and self.scene.places[place].id not in self._focus.places:
            self._focus.select_places({self.scene.places[place].id})
        menu.addAction("Add a stop here", lambda: self._add(point)).setEnabled(self.editable)
        menu.addAction("Delete the selected stops", self._delete_selected).setEnabled(bool(self._selected_rows()))
        menu.addAction("Show all routes", lambda: self._focus.set_hidden(())).setEnabled(bool(self._focus.hidden))
        menu.addAction("Fit to the window", self.fit)
        menu.popup(event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._ghost is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                draw_selection(painter, np.array([[self._ghost.x(), self._ghost.y()]]), look.theme)

    def _follow(self) -> None:
        document = self._document
        ground = self.grounds.of(document.instance, document.settings)
        self.set_scene(Scene(document.instance, document.shown, document.stale, self.scene, ground))

    def _drag(self, to: QPointF, moved: QPointF) -> None:
        if self._held is None:
            super()._drag(to, moved)
        else:
            self._ghost = to
            self.update()

    def _click(self, point: QPointF, toggle: bool) -> None:
        if self._adding:
            self._add(point)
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
