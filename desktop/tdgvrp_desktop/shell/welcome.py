"""The first thing that a user sees."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QMenu, QPushButton, QScrollArea, QToolButton

from tdgvrp_desktop.look.icons import app_icon
from tdgvrp_desktop.look.widgets import ShortLabel, clear, column, having, label, panel, row, set_role, tool_button
from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.state.preferences import Preferences

MOST_RECENT = 5


class Welcome(QScrollArea):
    file_chosen = Signal(Path)

    def __init__(self, preferences: Preferences, open_action: QAction, orders_action: QAction, new_menu: QMenu) -> None:
        super().__init__()
        having(self, widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame)
        self._preferences = preferences
        logo = QLabel()
        logo.setPixmap(app_icon().pixmap(64, 64))
        motto = label("Delivery routes with the least emissions under rush-hour traffic, with a proof.", "muted")
        title = row(logo, column(label("tdgvrp", "heading", scale=2.4), motto, spacing=0), None, spacing=16)
        self.open_button, new = (
            tool_button("open", "Open a file", open_action.trigger),
            tool_button("new", "An empty day"),
        )
        self.orders_button = tool_button("new", "New day from orders", orders_action.trigger)
        for button in (self.orders_button, self.open_button):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        orders_action.enabledChanged.connect(self._offer_orders)
        new.setMenu(new_menu)
        new.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        start = row(
            self.orders_button,
            self.open_button,
            new,
            label("or drop a file anywhere in this window", "muted"),
            None,
            spacing=10,
        )
        self.example_cards = {
            example.title: _card(
                example.title, ShortLabel(example.summary, "muted"), partial(self.file_chosen.emit, example.path)
            )
            for example in examples()
        }
        self.recent_cards: dict[Path, QPushButton] = {}
        self._recent = column()
        lists = row(
            column(label("Try an example", "heading", scale=1.15), *self.example_cards.values(), None),
            column(label("Recent files", "heading", scale=1.15), self._recent, None),
            spacing=28,
        )
        lists.setStretch(0, 1)
        lists.setStretch(1, 1)
        content = panel(column(title, start, lists, spacing=26))
        content.setMaximumWidth(900)
        centred = row(None, content, None, margins=(24, 16))
        centred.setStretch(1, 100)
        self.setWidget(panel(column(None, centred, None, None)))
        preferences.recent_changed.connect(self._list_recent)
        self._list_recent()
        self._offer_orders(orders_action.isEnabled())

    def _offer_orders(self, has_setup: bool) -> None:
        self.orders_button.setVisible(has_setup)
        set_role(self.orders_button, "primary")
        set_role(self.open_button, "" if has_setup else "primary")

    def _list_recent(self) -> None:
        clear(self._recent)
        self.recent_cards = {}
        for path in self._preferences.recent()[:MOST_RECENT]:
            folder = ShortLabel(str(path.parent), "muted", Qt.TextElideMode.ElideMiddle)
            self.recent_cards[path] = _card(path.name, folder, partial(self.file_chosen.emit, path))
            self._recent.addWidget(self.recent_cards[path])
        if not self.recent_cards:
            self._recent.addWidget(label("Files that you open or save appear here.", "muted"))


def _card(title: str, detail: QLabel, action: Callable[[], None]) -> QPushButton:
    card = having(QPushButton(), accessibleName=title, cursor=Qt.CursorShape.PointingHandCursor)
    card.setProperty("role", "card")
    layout = column(ShortLabel(title, "heading"), detail, margins=(14, 10), spacing=2)
    card.setLayout(layout)
    card.setMinimumHeight(layout.sizeHint().height())
    card.clicked.connect(lambda: action())
    return card
