"""Small builders for widgets. Qt guesses whether a string is markup, so all text goes through these."""

import heapq
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from tdgvrp_desktop.look.icons import icon

Item = QWidget | QLayout | None  # None is a stretch
Widget = TypeVar("Widget", bound=QWidget)


def having(widget: Widget, /, **properties: object) -> Widget:
    """Set Qt properties. Constructors take them too, but PySide's type stubs leave out the inherited ones."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def label(text: str = "", role: str = "", *, wrap: bool = False, scale: float = 1.0) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    return _styled(widget, role, scale)


class ShortLabel(QLabel):
    """One line, cut short with an ellipsis when it does not fit."""

    def __init__(self, text: str = "", role: str = "", cut: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self._cut = cut
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        _styled(self, role, 1.0)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), self._cut, self.width())
            painter.drawText(self.rect(), self.alignment() | Qt.TextFlag.TextSingleLine, text)


def set_role(widget: QWidget, role: str) -> None:
    """Roles are styled by the theme."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(*lines: str) -> str:
    """Lines of plain text, as Qt's tooltips need them."""
    text = "<br>".join(escape(line) for line in lines if line)
    return text and f"<p style='white-space:{'pre' if max(map(len, lines)) < 70 else 'pre-wrap'}'>{text}</p>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def tool_button(name: str, text: str, action: Callable[[], object] | None = None, *, bare: bool = False) -> QToolButton:
    """A `bare` one shows its text as a tooltip only."""
    button = having(QToolButton(), text=text, icon=icon(name), iconSize=QSize(16, 16), toolTip=text if bare else "")
    if not bare:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if action is not None:
        button.clicked.connect(lambda: action())
    return button


def combo(name: str, characters: int = 8) -> QComboBox:
    """One that does not widen its panel for a long entry."""
    box = having(QComboBox(), accessibleName=name, minimumContentsLength=characters)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def form(fields: Mapping[str, QWidget]) -> QFrame:
    layout = QFormLayout(verticalSpacing=4)
    layout.setContentsMargins(0, 0, 0, 0)
    for title, field in fields.items():
        layout.addRow(label(title), field)
    return panel(layout)


def scrolling(content: QWidget) -> QScrollArea:
    return having(QScrollArea(), widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame, widget=content)


def section(title: str, *widgets: QWidget) -> QFrame:
    return panel(column(label(title, "heading"), *widgets, spacing=3))


def tidy_table(table: QTableView) -> None:
    table.setWordWrap(False)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setMinimumSectionSize(24)
    table.horizontalHeader().setResizeContentsPrecision(60)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setTabKeyNavigation(False)


def text_width(table: QTableView, title: str, cells: Iterable[str]) -> int:
    """That of a column. Qt's own measure asks the model for every role of every cell, which is slow in Python."""
    texts = [*title.split("\n"), *heapq.nlargest(4, cells, key=len)]
    return max(map(table.fontMetrics().horizontalAdvance, texts)) + 13


def row(*items: Item, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, margins, spacing)


def column(*items: Item, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margins, spacing)


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def _styled(widget: QLabel, role: str, scale: float) -> QLabel:
    widget.setProperty("role", role)
    if scale != 1.0:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        widget.setFont(font)
    return widget


def _filled(layout: QBoxLayout, items: tuple[Item, ...], margins: tuple[int, int], spacing: int) -> QBoxLayout:
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
