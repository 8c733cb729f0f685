"""The travel model for the user's own OSRM server."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from tdgvrp_core import Control, InputError, Instance, Network, Note, PluginOptions, TravelModel
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.travel import offroad
from tdgvrp_plugins.travel.congestion import CongestionOptions, congested, positions, traffic_note
from tdgvrp_plugins.web import Answer, DroppedError, ServerUrl, ask

# A table does not say which roads a path takes, so its class is told from its mean speed: local below the last.
LEAST_KMH_BY_CLASS = (70.0, 45.0, 30.0)
SHORTEST_HOURS = 0.05 / 3600  # the server rounds times to a tenth of a second
TOO_LONG = (413, 414, 431)  # what a proxy answers to a long request
FERRIES = Note.warning(
    "ferries",
    "the server's profile cannot keep off ferries, so any crossing is scored as driving.",
    subject="roads",
    remedy="Make ferry one of its excludable classes.",
)


class _ServerOption(PluginOptions):
    url: ServerUrl = Field(title="Server", description="Such as http://localhost:5000. It learns where the stops are")


class Osrm(TravelModel):
    """The server's own profile decides where a vehicle may drive, so every type gets the same paths."""

    name = "osrm"
    title = "Your OSRM server"
    summary = "Roads from your own OSRM server, with congestion on top"
    own_speeds = True

    class Options(CongestionOptions, _ServerOption):
        profile: str = Field("driving", pattern=r"^[\w-]+$", description="Its name in the server's addresses")
        table_size: int = Field(100, ge=1, description="Places on each side of a request; halved if that is refused")
        timeout_s: float = Field(30, gt=0, le=3600, description="For each request")
        far_snap_km: float = Field(0.15, ge=0, title=offroad.FAR, description="From a place to the nearest road")

    options: Options
    _has_failed = False
    _avoids_ferries = True  # a table does not say which km are on one, so they would be scored as driving

    def network(self, instance: Instance, control: Control) -> Network:
        places, far_km = positions(instance), self.options.far_snap_km
        with control.preparing(f"Asking {self.options.url} for the paths") as advance:
            size = min(self.options.table_size, len(places))
            while (tables := self._tables(places, size, control, advance)) is None:
                if size == 1:
                    raise InputError(f"the server {self.options.url} refuses even the smallest table as too big")
                size = (size + 1) // 2
        km, hours, snaps = tables
        offroad.refuse_lost_places(instance, snaps, far_km, None)
        km = np.where(np.isnan(km) | np.isnan(hours), np.inf, km.clip(0)).reshape(-1, 1)
        hours = np.fmax(hours, SHORTEST_HOURS).reshape(-1, 1)
        classes = (km / hours < LEAST_KMH_BY_CLASS).sum(axis=1, keepdims=True)
        notes = [*offroad.far_warnings(instance, snaps, snaps > far_km), *_without_a_route(instance, km)]
        notes += [] if self._avoids_ferries else [FERRIES]
        return replace(
            congested(instance, self.options, km, hours, classes),
            geometry=lambda origin, destination: self._geometry(places[[origin, destination]]),
            notes=(*notes, traffic_note(f"the OSRM server {self.options.url}", self.options)),
            snap_distances=snaps,
        )

    def _tables(
        self, places: Floats, size: int, control: Control, advance: Callable[[float], None]
    ) -> tuple[Floats, Floats, Floats] | None:
        """km, hours, and the km from each place to its road. None if the server finds this size too big."""
        count = len(places)
        km, hours, snaps = np.empty((count, count)), np.empty((count, count)), np.empty(count)
        groups = [slice(start, start + size) for start in range(0, count, size)]
        for number, (rows, columns) in enumerate((rows, columns) for rows in groups for columns in groups):
            advance(number / len(groups) ** 2)
            origins, destinations = places[rows], places[columns]
            sources = ";".join(map(str, range(len(origins))))
            targets = ";".join(str(len(origins) + index) for index in range(len(destinations)))
            query = f"annotations=duration,distance&sources={sources}&destinations={targets}"
            try:
                answer = self._ask("table", [*origins, *destinations], query, control)
            except DroppedError:  # which is what newer servers do to a long request
                if size == 1:
                    raise
                return None
            if answer.status in TOO_LONG or _code(answer) == "TooBig":
                return None
            content, shape = self._content(answer), (len(origins), len(destinations))
            try:
                km[rows, columns] = np.array(content["distances"], np.float64).reshape(shape) / 1000
                hours[rows, columns] = np.array(content["durations"], np.float64).reshape(shape) / 3600
                snaps[rows] = [float(source.get("distance", 0)) / 1000 for source in content["sources"]]
            except (KeyError, TypeError, ValueError, AttributeError):
                raise InputError(f"the server {self.options.url} gave no whole table of distances and times") from None
        return km, hours, snaps

    def _geometry(self, ends: Floats) -> Floats:
        """A plan is worth more than its drawing. Once the server fails, the remaining legs get no path."""
        if not self._has_failed:
            try:
                answer = self._ask("route", list(ends), "overview=full&geometries=geojson", Control())
                if _code(answer) != "NoRoute":
                    return np.array(self._content(answer)["routes"][0]["geometry"]["coordinates"], np.float64)
            except (LookupError, TypeError, ValueError):
                self._has_failed = True
        return np.empty((0, 2))

    def _ask(self, service: str, points: Sequence[Floats], query: str, control: Control) -> Answer:
        coordinates = ";".join(f"{x:.6f},{y:.6f}" for x, y in points)
        path = f"/{service}/v1/{self.options.profile}/{coordinates}?{query}&generate_hints=false"
        if self._avoids_ferries:
            answer = ask(self.options.url, f"{path}&exclude=ferry", self.options.timeout_s, control)
            if _code(answer) != "InvalidValue":
                return answer
            self._avoids_ferries = False  # its profile has no such class
        return ask(self.options.url, path, self.options.timeout_s, control)

    def _content(self, answer: Answer) -> Any:
        if (code := _code(answer)) == "Ok":
            return answer.content
        if code is None:
            raise InputError(
                f"the server {self.options.url} answered with status {answer.status}, and not as OSRM does"
            )
        raise InputError(f"the server {self.options.url} refused: {code}, {str(answer.content.get('message'))[:200]}")


def _code(answer: Answer) -> str | None:
    return str(answer.content["code"])[:40] if isinstance(answer.content, dict) and "code" in answer.content else None


def _without_a_route(instance: Instance, km: Floats) -> list[Note]:
    is_open, depots = np.isfinite(km).reshape(len(instance.places), -1), len(instance.depots)
    apart = ~np.asarray(is_open[:depots].any(axis=0) & is_open[:, :depots].any(axis=1))
    return offroad.apart_warnings(instance, apart)
