"""Getting a road map, and finding addresses with it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from tdgvrp_core import AddressMatch, InputError, PluginChoice, Registry
from tdgvrp_core.shared import address_key
from tdgvrp_desktop.inputs.map_dialog import MapDialog
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.wording import MORE
from tdgvrp_desktop.shell.notices import Actions, Notices
from tdgvrp_desktop.shell.workspace import Workspace
from tdgvrp_desktop.state.addresses import placed
from tdgvrp_desktop.state.customers import Customers
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.preferences import Preferences
from tdgvrp_desktop.work import geofabrik, jobs
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

ROADS, MAP_GEOCODER = "roads", "extract"


class Locating(QObject):
    """An address is looked for in the user's own answers, then by the geocoder of their choice or in the day's map."""

    status = Signal(str)
    settled = Signal()  # nothing is being looked up any more

    def __init__(
        self,
        window: QWidget,
        document: Document,
        registry: Registry,
        worker: Worker,
        notices: Notices,
        preferences: Preferences,
        workspace: Workspace,
        customers: Customers,
        folder: Path,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._registry, self._worker = window, document, registry, worker
        self._notices, self._preferences, self._workspace, self._folder = notices, preferences, workspace, folder
        self._customers, self._seen = customers, document.instance
        self._is_opening = False  # another day's addresses are then no edit of this one's
        self._asked: set[tuple[str, str]] = set()  # the ids and addresses that have been looked for
        self._job: Job | None = None
        self._soon = QTimer(self, singleShot=True, interval=0)  # an edit must not start inside another
        self._soon.timeout.connect(self._look_up)
        document.opening.connect(self._on_opening)
        document.opened.connect(self._on_opened)
        document.instance_changed.connect(self._on_edit)

    @property
    def busy(self) -> bool:
        return self._job is not None or self._soon.isActive()

    def get_map(self) -> None:
        if self._document.instance.coordinates != "geographic":
            self._document.refused.emit("a road map needs stops with latitude and longitude, or with addresses")
            return
        index_url = self._preferences.text("map index") or geofabrik.INDEX_URL
        dialog = MapDialog(self._window, self._document.instance, index_url, self._folder / "maps")
        dialog.chosen.connect(self._use_map)
        if any(place.is_unfound for place in self._document.instance.places):
            dialog.buttons.insertWidget(2, server := QPushButton(f"Ask a server{MORE}"))
            server.clicked.connect(dialog.reject)
            server.clicked.connect(self.choose_geocoder)
        dialog.open()

    def choose_geocoder(self) -> None:
        dialog = PickerDialog(self._window, "How to find addresses", self._registry, "geocoder")
        dialog.picker.set_choice(self._chosen_geocoder(), None, "In the day's road map")

        def accept() -> None:
            self._preferences.set("geocoder", dialog.picker.choice.model_dump_json() if dialog.picker.choice else "")
            self._start_again()

        dialog.accepted.connect(accept)
        dialog.open()

    def _use_map(self, path: Path) -> None:
        settings = self._document.settings
        roads = settings.travel_model if settings.travel_model and settings.travel_model.name == ROADS else None
        choice = PluginChoice(name=ROADS, options=(roads.options if roads else {}) | {"file": str(path)})
        self._document.edit(
            "choice of a road map", replace(self._document.inputs, settings=settings.replace(travel_model=choice))
        )
        self._start_again()

    def _chosen_geocoder(self) -> PluginChoice | None:
        with suppress(ValueError):
            return PluginChoice.model_validate_json(self._preferences.text("geocoder"))
        return None

    def _geocoder(self) -> PluginChoice | None:
        travel = self._document.settings.travel_model
        file = travel.options.get("file") if travel and travel.name == ROADS else None
        return self._chosen_geocoder() or (PluginChoice(name=MAP_GEOCODER, options={"file": file}) if file else None)

    def _forget(self) -> None:
        self._worker.drop(self._job, kill=True)
        self._job, self._asked = None, set()

    def _start_again(self) -> None:
        self._forget()
        self._look_up()

    def _on_opening(self) -> None:
        self._is_opening = True
        self._forget()

    def _on_opened(self) -> None:
        self._is_opening = False
        self._soon.stop()
        self._look_up()
        if any(place.is_unfound for place in self._document.instance.places) and self._geocoder() is None:
            self.get_map()

    def _on_edit(self) -> None:
        before, self._seen = self._seen, self._document.instance
        try:
            if not self._is_opening:
                self._customers.learn(before, self._seen)
        except InputError as error:
            self._notices.post("customers", f"{error}.", error=True)
        self._soon.start()

    def _look_up(self) -> None:
        instance = self._document.instance
        wanted = {(place.id, place.address) for place in instance.places if place.is_unfound} - self._asked
        if self._job is None and wanted:
            if known := self._known({address for _, address in wanted}):
                self._asked |= {(name, address) for name, address in wanted if address in known}
                self._place(known)
                return
            if geocoder := self._geocoder():
                self._asked |= wanted
                self._job = Job(jobs.locate, (instance, geocoder), self._on_found, self._on_failure, self.status.emit)
                self._worker.submit(self._job)
        self._report()
        if not self.busy:
            self.settled.emit()

    def _known(self, addresses: set[str]) -> dict[str, AddressMatch]:
        with suppress(InputError):  # an edit says so
            spots = self._customers.read().spots
            return {address: spots[address_key(address)] for address in addresses if address_key(address) in spots}
        return {}

    def _on_found(self, matches: dict[str, AddressMatch]) -> None:
        self._job = None
        self.status.emit(f"Found {wording.count(len(matches), 'address')}")
        self._place(matches)

    def _place(self, matches: dict[str, AddressMatch]) -> None:
        was_blank = all(place.is_unfound for place in self._document.instance.stops)
        self._document.edit_instance("finding of addresses", placed(self._document.instance, matches))
        if was_blank:
            self._workspace.map.canvas.fit()
        self._soon.start()

    def _on_failure(self, failure: Failure) -> None:
        self._job = None
        self.status.emit("")
        actions = {
            "Try again": self._start_again,
            f"Road map{MORE}": self.get_map,
            f"Server{MORE}": self.choose_geocoder,
        }
        text = f"The addresses could not be looked up: {failure.message}."
        self._notices.post("addresses", text, error=True, details=failure.details, actions=actions)

    def _report(self) -> None:
        places = self._document.instance.places
        lost, doubtful = (len({p.address for p in places if getattr(p, state)}) for state in ("is_unfound", "doubt"))
        offers: Actions = {"Check them": self._workspace.check_addresses}
        if self._job is not None:
            self._notices.post("addresses", f"Looking for {wording.count(lost, 'address')}.")
        elif lost and self._geocoder() is None:
            text = f"A road map is needed to find {wording.count(lost, 'address')}."
            self._notices.post("addresses", text, actions={f"Road map{MORE}": self.get_map})
        elif doubtful and not self._workspace.addresses.isVisible():
            counts = {"not found": lost, "in doubt": doubtful - lost}
            text = " and ".join(f"{wording.count(n, 'address')} {state}" for state, n in counts.items() if n)
            self._notices.post("addresses", f"Please check {text}.", actions=offers, once=True)
        else:
            self._notices.dismiss("addresses")
