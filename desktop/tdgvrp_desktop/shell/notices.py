"""The one line for messages. It is always there, so nothing moves when one comes or goes. None blocks the user."""

import os
from collections.abc import Callable, Mapping

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QPushButton, QStackedWidget

from tdgvrp_desktop.look.widgets import ShortLabel, having, label, panel, row, tool_button

STATUS_MS = 8000
DETAILS_SIZE = 760, 220
Actions = Mapping[str, Callable[[], object]]


class Notice(QFrame):
    """What does not fit the line is under Details."""

    def __init__(
        self, text: str, is_error: bool, details: str, actions: Actions, dismiss: Callable[[bool], None]
    ) -> None:
        super().__init__()
        self.setProperty("role", "error" if is_error else "notice")
        self.text, self.is_error, self._has_more = text, is_error, bool(details.strip())
        self.line = ShortLabel()
        self.details = having(QPlainTextEdit(f"{text}\n\n{details}".strip(), self), readOnly=True)
        self.details.setWindowFlag(Qt.WindowType.Popup)
        self.buttons = {name: QPushButton(name) for name in (*actions, "Details")}
        for name, action in actions.items():
            self.buttons[name].clicked.connect(lambda: dismiss(False))
            self.buttons[name].clicked.connect(lambda _=False, action=action: action())
        self.buttons["Details"].clicked.connect(self._show_details)
        self.close_button = tool_button("close", "Dismiss", lambda: dismiss(True), bare=True)
        layout = row(self.line, *self.buttons.values(), self.close_button, margins=(10, 1))
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """As many whole sentences as fit."""
        others = sum(button.sizeHint().width() + 6 for button in (*self.buttons.values(), self.close_button))
        whole, room = " ".join(self.text[:2000].split()), self.width() - others - 30
        short = whole
        while self.fontMetrics().horizontalAdvance(short) > room and ". " in short:
            short = short.rpartition(". ")[0] + "."
        self.line.setText(short)
        is_cut = short != whole or self.fontMetrics().horizontalAdvance(short) > room
        self.buttons["Details"].setVisible(self._has_more or is_cut)

    def _show_details(self) -> None:
        self.details.resize(min(DETAILS_SIZE[0], self.width()), DETAILS_SIZE[1])
        self.details.move(self.mapToGlobal(QPoint(self.width() - self.details.width(), self.height())))
        self.details.show()


class Notices(QFrame):
    """One notice for each topic: a new one takes the place of the last. Errors come to the front."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: dict[str, Notice] = {}
        self._closed: set[str] = set()  # the topics that the user has dismissed
        self._pages, self._idle = QStackedWidget(), ShortLabel(role="muted", cut=Qt.TextElideMode.ElideMiddle)
        self._pages.addWidget(panel(row(self._idle, margins=(14, 0)), "line"))
        self.more = tool_button("closed", "", self._turn)
        self.more.setToolTip("The next notice")
        self.more.setLayoutDirection(Qt.LayoutDirection.RightToLeft)
        self.summary, self.status, self._summary_text = label(role="muted"), "", ""
        self._quiet = QTimer(self, singleShot=True, interval=STATUS_MS)
        self._quiet.timeout.connect(lambda: self.say(""))
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        side = panel(row(self.more, None, self.summary, margins=(8, 0)), "line")
        self._room = self.fontMetrics().horizontalAdvance("1,000 stops, 100 runs")
        side.setFixedWidth(self._room + self.fontMetrics().horizontalAdvance("9 of 9") + 70)
        layout = row(self._pages, side, spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setFixedHeight(QPushButton("Details").sizeHint().height() + 5)
        self._show_count()

    @property
    def in_front(self) -> Notice | None:
        page = self._pages.currentWidget()
        return page if isinstance(page, Notice) else None

    def post(
        self,
        topic: str,
        text: str,
        *,
        error: bool = False,
        details: str = "",
        actions: Actions | None = None,
        once: bool = False,
    ) -> None:
        """With `once`, a topic that the user has dismissed stays away for this day."""
        front = self.in_front
        stays = front is not self.shown.get(topic) and front and (self.underMouse() or front.is_error > error)
        self.dismiss(topic)
        if once and topic in self._closed:
            return

        def dismiss(is_for_good: bool) -> None:
            self._closed |= {topic} if is_for_good else set()
            self.dismiss(topic)

        notice = self.shown[topic] = Notice(text, error, details, actions or {}, dismiss)
        self._pages.addWidget(notice)
        self._pages.setCurrentWidget(front if front and stays else notice)
        self._show_count()

    def dismiss(self, *topics: str) -> None:
        for topic in topics:
            if notice := self.shown.pop(topic, None):
                was_in_front = notice is self.in_front
                self._pages.removeWidget(notice)
                notice.deleteLater()
                if was_in_front and self.shown:
                    self._pages.setCurrentWidget(max(reversed(self.shown.values()), key=lambda each: each.is_error))
        self._show_count()

    def forget_dismissals(self) -> None:
        self._closed.clear()

    def say(self, status: str) -> None:
        """For a few seconds: on the line if that is free, or else at its end."""
        self.status = status
        self._quiet.start()
        self._show_count()

    def summarise(self, text: str) -> None:
        self._summary_text = text
        self._show_count()

    def _turn(self) -> None:
        self._pages.setCurrentIndex(self._pages.currentIndex() % len(self.shown) + 1)
        self._show_count()

    def _show_count(self) -> None:
        self.more.setVisible(len(self.shown) > 1)
        self.more.setText(f"{self._pages.currentIndex()} of {len(self.shown)}")
        self._idle.setText(self.status)
        brief = self.status.partition(" ")[0] if os.sep in self.status else self.status  # such as "Saved"
        fits = self.shown and brief and self.fontMetrics().horizontalAdvance(brief) <= self._room
        self.summary.setText(brief if fits else self._summary_text)
