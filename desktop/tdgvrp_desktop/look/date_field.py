"""A date that is typed in any usual form, or picked from a calendar."""

import datetime
import re
from contextlib import suppress

from PySide6.QtCore import QDate, QLocale, Qt, Signal
from PySide6.QtWidgets import QCalendarWidget, QLineEdit

from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.widgets import having, set_role

SHOWN = "%a %d %b %Y"


def parse_date(text: str) -> datetime.date | None:
    """03/04/2027 is read as this computer writes dates. With dots, the day comes first."""
    for form in (SHOWN, "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"):
        with suppress(ValueError):
            return datetime.datetime.strptime(text.replace(",", ""), form).date()
    if not (found := re.fullmatch(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})", text)):
        return None
    first, second, third = (int(found[group]) for group in (1, 3, 4))
    is_month_first = found[2] != "." and QLocale.system().dateFormat(QLocale.FormatType.ShortFormat).startswith("M")
    orders = [(third, first, second), (third, second, first)][:: 1 if is_month_first else -1]
    for year, month, day in [(first, second, third)] if len(found[1]) == 4 else orders:
        with suppress(ValueError):
            return datetime.date(year + 2000 * (year < 100), month, day)
    return None


class DateField(QLineEdit):
    """Text that is no date turns red, and changes nothing."""

    edited = Signal()

    def __init__(self, name: str, may_be_empty: bool = False) -> None:
        super().__init__()
        having(self, accessibleName=name, placeholderText="No date" * may_be_empty)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("Wed 30 May 2027") + 44)
        self._may_be_empty = may_be_empty
        self.day: datetime.date | None = None
        self.addAction(icon("days"), QLineEdit.ActionPosition.TrailingPosition).triggered.connect(self._offer_calendar)
        self.editingFinished.connect(self._take_text)

    @property
    def is_valid(self) -> bool:
        return bool(self.property("role") != "bad")

    def set_day(self, day: datetime.date | None) -> None:
        self.day = day
        having(self, text=day.strftime(SHOWN) if day else "", toolTip="")
        set_role(self, "")

    def _take_text(self) -> None:
        text = self.text().strip()
        if (day := parse_date(text)) or (self._may_be_empty and not text):
            self._take(day)
        else:
            self.setToolTip("Type a date such as 31.03.2027 or 2027-03-31")
            set_role(self, "bad")
            self.edited.emit()

    def _take(self, day: datetime.date | None) -> None:
        is_new = day != self.day or not self.is_valid
        self.set_day(day)
        if is_new:
            self.edited.emit()

    def _offer_calendar(self) -> None:
        calendar, day = QCalendarWidget(self), self.day or datetime.date.today()
        calendar.setWindowFlag(Qt.WindowType.Popup)
        calendar.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        calendar.setSelectedDate(QDate(day.year, day.month, day.day))

        def pick(date: QDate) -> None:
            calendar.close()
            self._take(datetime.date(date.year(), date.month(), date.day()))

        calendar.clicked.connect(pick)
        calendar.activated.connect(pick)
        room, below = self.screen().availableGeometry(), self.mapToGlobal(self.rect().bottomLeft())
        calendar.move(min(below.x(), room.right() - calendar.sizeHint().width()), below.y())
        calendar.show()
