"""A fleet study: the kept days, planned again with another fleet, in a process of its own that Stop simply ends."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QProgressBar, QPushButton, QSpinBox, QWidget

from tdgvrp_core import Instance, Project, Registry
from tdgvrp_core.shared import study
from tdgvrp_desktop.inputs.vehicles_panel import VehiclesPanel
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.widgets import column, form, having, label, panel, row
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.work import history_jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

USUAL_DAYS_A_YEAR, USUAL_SECONDS = 250, 20
ADVICE = "Change the fleet on the left, such as the count of electric vans. Each day is then planned with both fleets."
DAY_TITLES = ("Day", "kg CO2e now", "Other", "Cost now", "Other", "Proof now", "Other")


class StudyDialog(QDialog):
    """`present` has the present fleet. Nothing that is changed here changes the set-up or a day."""

    def __init__(self, parent: QWidget, registry: Registry, present: Instance, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        having(self, windowTitle=f"Fleet study of {wording.count(len(paths), 'day')}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._present, self._paths, self._worker = present, paths, Worker(self)
        self._job: Job | None = None
        self.days: list[study.StudiedDay] = []
        self.other = Document(self)
        self.other.open(Project(instance=present))
        self.vehicles = VehiclesPanel(self.other, registry)
        unit = f" {present.currency}" * bool(present.currency)
        self.price = having(
            QDoubleSpinBox(), decimals=0, maximum=1e9, singleStep=1000, suffix=unit, groupSeparatorShown=True
        )
        self.price.setToolTip("Paid once: what you buy, less what you sell. Leave out what the cost per day covers")
        self.days_a_year = having(QSpinBox(), minimum=1, maximum=366, value=USUAL_DAYS_A_YEAR)
        self.seconds = having(QSpinBox(), minimum=1, maximum=3600, value=USUAL_SECONDS, suffix=" s")
        self.start, self.stop, close = (
            having(QPushButton(name), autoDefault=False) for name in ("Start", "Stop", "Close")
        )
        self.bar = having(QProgressBar(), maximum=len(paths), value=0, format="%v of %m days")
        self.figures, self.by_day = TextTable("Outcome", TextModel()), TextTable("Each day", TextModel())
        self.findings = label(ADVICE, wrap=True)
        self._lay_out(close)
        self.start.clicked.connect(self._start)
        self.stop.clicked.connect(self._stop)
        close.clicked.connect(self.reject)
        self.finished.connect(self._worker.close)
        for signal in (self.price.valueChanged, self.days_a_year.valueChanged):
            signal.connect(self._show)
        self.other.instance_changed.connect(self._on_fleet)
        self.other.refused.connect(lambda reason: self.findings.setText(f"Nothing was changed: {reason}."))
        self._show()

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def _lay_out(self, close: QPushButton) -> None:
        self.vehicles.setFixedWidth(480)
        self.figures.setFixedHeight(5 * self.figures.verticalHeader().defaultSectionSize() + 6)
        fields = {
            "Price of the change": self.price,
            "Days a year": self.days_a_year,
            "Time for each plan": self.seconds,
        }
        asked = row(*(form({title: field}) for title, field in fields.items()), spacing=12)
        parts = asked, row(self.start, self.stop, self.bar), self.figures, self.findings, self.by_day, row(None, close)
        self.setLayout(row(self.vehicles, panel(column(*parts, spacing=8)), margins=(12, 10), spacing=14))
        self.resize(1240, 620)

    def _on_fleet(self) -> None:
        """The days so far were for another one."""
        self.days = []
        self._show()

    def _start(self) -> None:
        if self.other.inputs.rejected:
            self.findings.setText("Correct the red field first.")
            return
        self.days = self.days if len(self.days) < len(self._paths) else []
        self._next()

    def _next(self) -> None:
        self._job = None
        if len(self.days) < len(self._paths):
            path = self._paths[len(self.days)]
            arguments = path, self._present, self.other.instance, float(self.seconds.value())
            job = Job(history_jobs.study_day, arguments, self._on_day, partial(self._on_failure, path))
            self._job = self._worker.submit(job)
        self._show()

    def _on_day(self, day: study.StudiedDay) -> None:
        self.days.append(day)
        self._next()

    def _on_failure(self, path: Path, failure: Failure) -> None:
        failed = study.Trial(None, failure.message)
        self._on_day(study.StudiedDay(path.stem, failed, failed))

    def _stop(self) -> None:
        """Start goes on from there."""
        self._worker.drop(self._job, kill=True)
        self._job = None
        self._show()

    def _show(self) -> None:
        for widget in (self.start, self.vehicles, self.seconds):
            widget.setEnabled(not self.is_running)
        self.stop.setEnabled(self.is_running)
        self.bar.setValue(len(self.days))
        outcome = study.Study(self.days, self.days_a_year.value(), self.price.value(), self._present.currency)
        self.figures.rows.fill(["", "Present fleet", "Other fleet", "Change"], outcome.figures())
        self.by_day.rows.fill(DAY_TITLES, list(map(_cells, self.days)))
        waiting = "Planning the first day with both fleets." if self.is_running else ADVICE
        self.findings.setText("\n".join(outcome.findings()) if self.days else waiting)


def _cells(day: study.StudiedDay) -> list[str]:
    trials = {"present": day.present, "other": day.other}
    misfits = [f"With the {fleet} fleet, {trial.misfit}" for fleet, trial in trials.items() if trial.misfit]
    amounts = [getattr(trial.totals, field, None) for field in ("emissions_kg", "cost") for trial in trials.values()]
    figures = ["" if amount is None else f"{amount:,.2f}" for amount in amounts]
    return [". ".join([day.title, *misfits]), *figures, day.present.proof, day.other.proof]
