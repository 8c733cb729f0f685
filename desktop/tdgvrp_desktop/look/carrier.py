"""Dragging stops from any view of the plan to any other."""

from collections.abc import Callable, Collection

from PySide6.QtCore import QObject, QPoint, QPointF
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import label
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.plans import Target
from tdgvrp_desktop.work.hand import Hand

Finder = Callable[[QPointF], Target | None]
TAG_OFFSET = QPoint(14, 16)


class Carrier(QObject):
    """The view in which the button went down reports the pointer, in its own coordinates, until it is released."""

    def __init__(self, space: QWidget, document: Document, hand: Hand) -> None:
        super().__init__(space)
        self._space, self._document, self.hand = space, document, hand
        self._finders: dict[QWidget, Finder] = {}
        self._held: tuple[Collection[str], QPointF] | None = None
        self.stops: frozenset[str] = frozenset()  # that are being dragged
        self.commands = QMenu(space)  # for the selection; the window fills it
        self.tag = label(role="tag")
        self.tag.setParent(space)
        self.tag.hide()
        document.plan_changed.connect(self.cancel)

    def accept_on(self, widget: QWidget, finder: Finder) -> None:
        self._finders[widget] = finder

    def press(self, stops: Collection[str], point: QPointF) -> None:
        stops = {stop.id for stop in self._document.instance.stops}.intersection(stops)
        self._held = (stops, point) if stops and self.hand.can_edit else None

    def move(self, source: QWidget, point: QPointF) -> bool:
        """Return whether stops are held, so that the view should do nothing else."""
        if self._held is None:
            return False
        stops, start = self._held
        if self.stops or (point - start).manhattanLength() >= QApplication.startDragDistance():
            self.stops, target, run = frozenset(stops), self._target(source, point), self._document.shown
            self.tag.setText(wording.landing(run, target) if run and target is not None else "Drop it on a route")
            self.tag.adjustSize()
            corner = self._space.mapFromGlobal(source.mapToGlobal(point.toPoint())) + TAG_OFFSET
            room = self._space.size() - self.tag.size()
            self.tag.move(min(corner.x(), room.width()), min(corner.y(), room.height()))
            self.tag.show()
            self.tag.raise_()
        return True

    def release(self, source: QWidget, point: QPointF) -> bool:
        """Return whether this ends a drag."""
        stops, target = self.stops, self._target(source, point) if self.stops else None
        self.cancel()
        if stops and target is not None:
            self.hand.move(stops, target)
        return bool(stops)

    def cancel(self) -> None:
        self._held, self.stops = None, frozenset()
        self.tag.hide()

    def _target(self, source: QWidget, point: QPointF) -> Target | None:
        for widget, finder in self._finders.items():
            own = widget.mapFromGlobal(source.mapToGlobal(point))
            if widget.isVisible() and widget.rect().contains(own.toPoint()):
                return finder(own)
        return None
