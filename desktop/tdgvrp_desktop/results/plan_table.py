"""A table of the plan, from which stops can be dragged and onto which they can be dropped."""

from collections.abc import Callable, Collection

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu

from tdgvrp_desktop.look.carrier import Carrier
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.state.plans import Target

Landing = Callable[[int, bool], Target | None]  # from a row, or -1 below the last, and whether in its lower half


class PlanTable(TextTable):
    """`ids` are those of the places in its rows, if they hold any."""

    def __init__(
        self, name: str, model: TextModel, carrier: Carrier, landing: Landing, stretched: Collection[int] = (0,)
    ) -> None:
        super().__init__(name, model, stretched)
        self._carrier, self._landing = carrier, landing
        self.ids: list[str] = []
        self.setDragEnabled(True)  # so that a press on a selected row keeps the others selected
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.DefaultContextMenu)
        carrier.accept_on(self.viewport(), self._target_at)

    def selected_ids(self) -> list[str]:
        return [self.ids[row] for row in self.selected_rows() if row < len(self.ids) and self.ids[row]]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._carrier.press(self.selected_ids(), event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._carrier.move(self.viewport(), event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._carrier.release(self.viewport(), event.position()):
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._carrier.cancel()
        super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([action for action in self._carrier.commands.actions() if action.isEnabled()])
        menu.addSeparator()
        menu.addActions(self.actions())
        menu.popup(event.globalPos())

    def _target_at(self, point: QPointF) -> Target | None:
        row = self.rowAt(int(point.y()))
        return self._landing(row, point.y() > self.rowViewportPosition(row) + self.rowHeight(row) / 2)
