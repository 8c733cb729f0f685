"""Messages that stay at the top of the window until they are dealt with. None blocks the user."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFrame, QPlainTextEdit, QPushButton, QWidget

from tdgvrp_desktop.look.widgets import column, having, label, row, tool_button

MOST_LINES, MOST_CHARACTERS = 4, 600  # the rest of a long message goes under Details
Actions = Mapping[str, Callable[[], object]]


class Notice(QFrame):
    def __init__(self, text: str, role: str, details: str, actions: Actions, dismiss: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", role)
        self.text = text
        short = "\n".join(text.split("\n")[:MOST_LINES])[:MOST_CHARACTERS]
        if short != text:
            short, details = f"{short} \N{HORIZONTAL ELLIPSIS}", f"{text}\n\n{details}"
        self.details = having(QPlainTextEdit(details.strip()), readOnly=True, maximumHeight=140, visible=False)
        self.buttons = {name: QPushButton(name) for name in (*actions, *["Details"] * bool(details.strip()))}
        for name, action in actions.items():
            self.buttons[name].clicked.connect(dismiss)
            self.buttons[name].clicked.connect(lambda _=False, action=action: action())
        if "Details" in self.buttons:
            self.buttons["Details"].setCheckable(True)
            self.buttons["Details"].toggled.connect(self.details.setVisible)
        line = row(label(short, wrap=True), *self.buttons.values(), tool_button("close", "Dismiss", dismiss, bare=True))
        line.setStretch(0, 1)
        self.setLayout(column(line, self.details, margins=(10, 4)))


class Notices(QWidget):
    """One notice for each topic: a new one takes the place of the last."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: dict[str, Notice] = {}
        self._list = column(spacing=0)
        self.setLayout(self._list)

    def post(
        self, topic: str, text: str, *, error: bool = False, details: str = "", actions: Actions | None = None
    ) -> None:
        self.dismiss(topic)
        notice = Notice(text, "error" if error else "notice", details, actions or {}, lambda: self.dismiss(topic))
        self.shown[topic] = notice
        self._list.addWidget(notice)

    def dismiss(self, *topics: str) -> None:
        for topic in topics:
            if notice := self.shown.pop(topic, None):
                notice.hide()
                notice.deleteLater()
