"""Learning traffic from the fleet's own tracks, in a process of its own that Cancel simply ends."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QGridLayout, QProgressBar, QPushButton, QWidget

from tdgvrp_core import LearnedTraffic, LearningRequest, PluginChoice
from tdgvrp_core.shared import as_note, errors_in_words
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import clear, column, having, label, row, set_role
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

ABOUT = (
    "Choose GPX tracks, a table from your telematics, or just a log of the arrival and departure times at stops. "
    "They stay on this computer, and only the speeds of the roads are kept."
)
TRACKS = "Tracks and logs (*.gpx *.csv *.tsv *.txt *.gz *.xlsx *.xls *.ods);;All files (*)"


class LearnDialog(QDialog):
    learned = Signal(bytes)  # the traffic file, once the user has accepted it

    def __init__(self, parent: QWidget, roads: PluginChoice, folder: Path) -> None:
        super().__init__(parent)
        having(self, windowTitle="Learn from my tracks", minimumWidth=560)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._roads, self._folder, self._worker = roads, folder, Worker(self)
        self._files: list[Path] = []
        self._job: Job | None = None
        self._content = b""
        self.browse, cancel = QPushButton("Choose files\N{HORIZONTAL ELLIPSIS}"), QPushButton("Cancel")
        self.use = having(QPushButton("Use this traffic"), enabled=False)
        self.in_utc = QCheckBox("Times that name no zone are in UTC")
        self.bar, self.errors = having(QProgressBar(), visible=False), QGridLayout()
        self.message, self.warnings = label(wrap=True), having(label(role="warning", wrap=True), visible=False)
        parts = label(ABOUT, wrap=True), self.in_utc, self.bar, self.errors, self.message, self.warnings, None
        self.setLayout(column(*parts, row(self.browse, None, self.use, cancel), margins=(16, 14), spacing=10))
        self.browse.clicked.connect(self._browse)
        self.in_utc.clicked.connect(self._learn)
        self.use.clicked.connect(self._take)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self._worker.close)

    def learn_from(self, files: Sequence[Path]) -> None:
        self._files = list(files)
        self._learn()

    def _browse(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Your tracks", str(self._folder), TRACKS)[0]:
            self.learn_from(list(map(Path, names)))

    def _learn(self) -> None:
        if not self._files:
            return
        self._worker.drop(self._job, kill=True)
        clear(self.errors)
        self.use.setEnabled(False)
        self.warnings.hide()
        self._on_progress(f"Opening {wording.count(len(self._files), 'file')}")
        request = LearningRequest(files=self._files, time_zone="UTC" if self.in_utc.isChecked() else None)
        self._job = Job(jobs.learn, (request, self._roads), self._on_learned, self._on_failure, self._on_progress)
        self._worker.submit(self._job)

    def _on_progress(self, text: str) -> None:
        share = re.fullmatch(r"(.*): (\d+)%", text)
        having(self.bar, maximum=100 if share else 0, value=int(share[2]) if share else 0, visible=True)
        self._say(share[1] if share else text, "muted")

    def _on_learned(self, learned: LearnedTraffic) -> None:
        self._content, rows = learned.content, errors_in_words(learned)
        self.bar.hide()
        titles = f"On {wording.count(learned.held_out_trips, 'trip')} that it did not learn from", "Before", "After"
        for number, cells in enumerate([titles, *rows] if rows else []):
            for index, text in enumerate(cells):
                self.errors.addWidget(label(text, "muted" if number == 0 else "heading" * (index == 2)), number, index)
        warnings = [note for note in learned.notes if as_note(note).severity == "warning"]
        self._say("\n".join(note for note in learned.notes if note not in warnings), "muted")
        having(self.warnings, text="\n".join(warnings), visible=bool(warnings))
        having(self.use, enabled=True, default=True).setFocus()
        self._fit()

    def _on_failure(self, failure: Failure) -> None:
        self.bar.hide()
        self._say(f"{wording.sentence(failure.message).rstrip('.')}.", "bad")
        self._fit()

    def _say(self, text: str, role: str) -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _fit(self) -> None:
        """Once the new labels are on show, since a layout leaves hidden ones out."""
        QTimer.singleShot(0, self, lambda: self.setMinimumHeight(self.heightForWidth(self.width())))

    def _take(self) -> None:
        self.learned.emit(self._content)
        self.accept()
