"""Getting a road map: a file that the user has, or one from Geofabrik."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog, QFileDialog, QProgressBar, QPushButton, QWidget

from tdgvrp_core import Instance
from tdgvrp_core.shared import LARGEST_MAP_MB
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, combo, having, label, panel, row, set_role
from tdgvrp_desktop.work import geofabrik
from tdgvrp_desktop.work.geofabrik import Listing, Region
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

MAPS = "OpenStreetMap extracts (*.pbf *.osm *.osm.gz *.osm.bz2);;All files (*)"
ABOUT = (
    "With a map of your region, routes follow real roads and addresses are found, all on this computer. "
    "Geofabrik offers OpenStreetMap's for free. It learns which region you download, and nothing of your stops."
)


class MapDialog(QDialog):
    """Nothing is fetched until a button asks for it."""

    chosen = Signal(Path)

    def __init__(self, parent: QWidget, instance: Instance, index_url: str, folder: Path) -> None:
        super().__init__(parent)
        having(self, windowTitle="Road map", minimumWidth=520).setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._index_url, self._folder, self._worker = index_url, folder, Worker(self)
        self._places = [(place.x, place.y) for place in instance.places if not place.is_unfound]
        self._regions: list[Region] = []
        self._parts: list[Region] = []
        self._job: Job | None = None
        self._size: int | None = None
        self._draft: Path | None = None
        self.look, self.browse = (
            QPushButton("Find a map at Geofabrik"),
            QPushButton("Choose a file\N{HORIZONTAL ELLIPSIS}"),
        )
        self.regions, self.download = having(combo("Region", 30), editable=True), QPushButton("Download")
        self.regions.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if completer := self.regions.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self._offer = having(panel(row(self.regions, self.download)), visible=False)
        self.message, self.bar = label(wrap=True), having(QProgressBar(), visible=False)
        cancel = QPushButton("Cancel")
        self.buttons = row(self.look, self.browse, None, cancel)
        self.setLayout(
            column(
                label(ABOUT, wrap=True),
                self._offer,
                self.bar,
                self.message,
                None,
                self.buttons,
                margins=(16, 14),
                spacing=10,
            )
        )
        self.look.clicked.connect(self._list)
        self.browse.clicked.connect(self._browse)
        self.regions.currentIndexChanged.connect(self._measure)
        self.download.clicked.connect(self._download)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self._tidy)

    def _browse(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Road map", str(self._folder), MAPS)[0]:
            self._take(Path(name))

    def _list(self) -> None:
        self.look.setEnabled(False)
        self._say("Fetching the list of maps.")
        self._start(Job(geofabrik.listing, (self._index_url, self._places), self._on_listing))

    def _on_listing(self, listing: Listing) -> None:
        self._regions, self._parts = listing.regions, listing.parts
        self.regions.blockSignals(True)
        self.regions.addItems([region.title for region in listing.regions])
        self.regions.setCurrentIndex(listing.regions.index(listing.smallest) if listing.smallest else -1)
        self.regions.blockSignals(False)
        self.look.hide()
        self._offer.show()
        self.regions.setFocus()
        self._measure()

    def _measure(self) -> None:
        self.download.setEnabled(False)
        self.download.setText("Download")
        if (index := self.regions.currentIndex()) >= 0:
            self._start(Job(geofabrik.size_of, (self._regions[index],), self._on_size))
        else:
            self._say(("No map covers all the stops. " if self._places else "") + "Type the name of your region.")

    def _on_size(self, size: int | None) -> None:
        self._size = size
        self.download.setText(f"Download ({'size unknown' if size is None else f'{size / 1e6:,.1f} MB'})")
        is_too_large = (size or 0) > LARGEST_MAP_MB * 2**20
        self.download.setEnabled(not is_too_large)
        if not is_too_large:
            self._say(f"It is saved in {self._folder}.")
            return
        advice = "Choose a smaller region."
        if len(self._parts) > 1:
            advice = (
                f"The stops lie in {'; '.join(region.title for region in self._parts[:5])}. Choose one of those, or a "
                "file that joins them, as 'osmium merge' makes."
            )
        self._say(f"That is more than the {LARGEST_MAP_MB:,} MB that a map may have. {advice}", "bad")

    def _download(self) -> None:
        region = self._regions[self.regions.currentIndex()]
        self._draft = geofabrik.draft_of(region, self._folder)
        self._offer.setEnabled(False)
        having(self.bar, maximum=100 if self._size else 0, value=0, visible=True)
        self._start(Job(geofabrik.download, (region, self._folder), self._take, progress=self._on_progress))

    def _on_progress(self, received: int) -> None:
        self.bar.setValue(min(100 * received // (self._size or 1), 100))

    def _start(self, job: Job) -> None:
        self._worker.drop(self._job)
        job.failed = self._on_failure
        self._job = self._worker.submit(job)

    def _on_failure(self, failure: Failure) -> None:
        self._say(f"{wording.sentence(failure.message)}.", "bad")
        self.bar.hide()
        self.look.setEnabled(True)
        self._offer.setEnabled(True)

    def _say(self, text: str, role: str = "muted") -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _take(self, path: Path) -> None:
        self.chosen.emit(path)
        self.accept()

    def _tidy(self) -> None:
        self._worker.close()
        if self._draft is not None:
            with suppress(OSError):
                self._draft.unlink()
