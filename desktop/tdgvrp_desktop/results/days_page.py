"""The days that were handed out, added up over a range of dates."""

import datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QPushButton, QTabBar, QWidget

from tdgvrp_core.shared import tallies
from tdgvrp_desktop.look.date_field import DateField
from tdgvrp_desktop.look.sorting import Sorter
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.widgets import column, having, label, row
from tdgvrp_desktop.look.wording import MORE
from tdgvrp_desktop.state.kept_days import KeptDays
from tdgvrp_desktop.work import history_jobs
from tdgvrp_desktop.work.history_jobs import Overview, Period
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

GROUPINGS = ("day", "customer", "vehicle")
USUAL_DAYS = 31
EMPTY = "No day is kept yet. A plan is kept here once you print it or export it."


class DaysPage(QWidget):
    chosen = Signal(Path)
    report_wanted = Signal(Period, str)
    statement_wanted = Signal(Period, str)
    study_wanted = Signal(Overview)

    def __init__(self, kept: KeptDays, helper: Worker) -> None:
        super().__init__()
        self._kept, self._helper = kept, helper
        self._job: Job | None = None
        self._has_own_dates = False
        self.overview: Overview | None = None
        self.first, self.last = DateField("From"), DateField("To")
        self.summary = label(role="heading", wrap=True, scale=1.3)
        self.warnings = having(
            QPlainTextEdit(), readOnly=True, maximumHeight=70, visible=False, accessibleName="Warnings"
        )
        self.tabs = having(QTabBar(), expanding=False, drawBase=False)
        for by in GROUPINGS:
            self.tabs.addTab(f"By {by}")
        self.search = having(QLineEdit(), placeholderText="Search", clearButtonEnabled=True, maximumWidth=240)
        self.table = TextTable("Days", TextModel())
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        Sorter(self.table, lambda row, column: self.table.rows.cells[row][column])
        self.open_day, self.statement = QPushButton("Open this day"), QPushButton(f"Statement for this customer{MORE}")
        self.export, self.study = QPushButton(f"Export this table{MORE}"), QPushButton(f"Fleet study{MORE}")
        dates = row(self.summary, label("From"), self.first, label("to"), self.last)
        dates.setStretch(0, 1)
        buttons = row(self.open_day, self.statement, None, self.export, self.study)
        parts = dates, self.warnings, row(self.tabs, None, self.search), self.table, buttons
        self.setLayout(column(*parts, margins=(16, 10), spacing=8))
        self._connect()

    @property
    def by(self) -> str:
        return GROUPINGS[self.tabs.currentIndex()]

    @property
    def period(self) -> Period:
        first, last = sorted(field.day or datetime.date.today() for field in (self.first, self.last))
        return Period(self._kept, first, last)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        """Until the user gives dates, they are those of the latest month."""
        if not self.isVisible():
            return
        if not self._has_own_dates:
            dates = self._kept.dates() or [datetime.date.today()]
            self.first.set_day(next(date for date in dates if (dates[-1] - date).days < USUAL_DAYS))
            self.last.set_day(dates[-1])
        self._helper.drop(self._job)
        self._show(None, "Adding up the days")
        self._job = self._helper.submit(Job(history_jobs.overview, (self.period,), self._on_read, self._on_failure))

    def _connect(self) -> None:
        for field in (self.first, self.last):
            field.edited.connect(self._on_dates)
        self.tabs.currentChanged.connect(self._fill)
        self.search.textChanged.connect(self._filter)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.table.activated.connect(lambda: (self.open_day if self.by == "day" else self.statement).click())
        self.open_day.clicked.connect(self._open)
        self.statement.clicked.connect(self._ask_for_statement)
        self.export.clicked.connect(lambda: self.report_wanted.emit(self.period, self.by))
        self.study.clicked.connect(lambda: self.study_wanted.emit(self.overview))

    def _on_dates(self) -> None:
        self._has_own_dates = True
        self.refresh()

    def _on_read(self, overview: Overview) -> None:
        nothing = "No plan is kept for these dates." if self._kept.dates() else EMPTY
        self._show(overview, overview.summary if overview.paths else nothing)

    def _on_failure(self, failure: Failure) -> None:
        self._show(None, f"The days could not be added up: {failure.message}.")

    def _show(self, overview: Overview | None, summary: str) -> None:
        self.overview, self._job = overview, None
        self.summary.setText(summary)
        warnings = overview.warnings if overview else []
        having(self.warnings, plainText="\n".join(warnings), visible=bool(warnings))
        self._fill()

    def _fill(self) -> None:
        rows = self.overview.tallies[self.by] if self.overview else []
        keys = [key for key in (rows[0] if rows else ()) if any(row[key] not in ("", None) for row in rows)]
        self.table.rows.text_columns = sum(key in ("customer", "name", "address", "vehicle", "day") for key in keys)
        self.table.stretched = [self.table.rows.text_columns - 1] if keys else []
        cells = [[tallies.in_figures(key, row[key]) for key in keys] for row in rows]
        self.table.rows.fill([tallies.TITLES[key] for key in keys], cells)
        self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        for number, cells in enumerate(self.table.rows.cells):
            self.table.setRowHidden(number, not all(word in " ".join(cells).casefold() for word in words))
        self._enable()

    def _enable(self) -> None:
        for button, by in ((self.open_day, "day"), (self.statement, "customer")):
            having(button, visible=self.by == by, enabled=self.by == by and bool(self.table.selected_rows()))
        for button in (self.export, self.study):
            button.setEnabled(bool(self.overview and self.overview.paths))

    def _open(self) -> None:
        assert self.overview is not None
        self.chosen.emit(self.overview.paths[self.table.selected_rows()[0]])

    def _ask_for_statement(self) -> None:
        self.statement_wanted.emit(self.period, self.table.rows.cells[self.table.selected_rows()[0]][0])
