"""The parts of an instance that are edited as tables."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

from tdgvrp_core import Depot, InputError, Instance, SpeedProfile, Stop, VehicleType
from tdgvrp_desktop.state.addresses import Place, unfound, with_stand_ins
from tdgvrp_desktop.state.columns import Column, DepotId, EmissionChoice, Number, Tags, Time
from tdgvrp_desktop.state.rule_columns import stop_rules, vehicle_rules
from tdgvrp_desktop.state.vehicle_kinds import WITHOUT_A_MODEL

OWN_DISTANCES = "this file lists its own distances, so places cannot be added or moved"


class Sheet(ABC):
    """Rows are immutable records with a `replace` method."""

    name: str
    noun: str

    @abstractmethod
    def columns(self, instance: Instance) -> list[Column]: ...

    @abstractmethod
    def rows(self, instance: Instance) -> Sequence[Any]: ...

    @abstractmethod
    def new_rows(self, instance: Instance) -> Iterator[Any]:
        """Valid rows that could be appended, without end."""

    @abstractmethod
    def put(self, instance: Instance, rows: Sequence[Any]) -> Instance:
        """The instance with these rows: the old ones, perhaps changed, and then any new ones."""

    def without(self, instance: Instance, doomed: Collection[int]) -> Instance:
        return self.put(instance, self._kept(instance, doomed))

    def _kept(self, instance: Instance, doomed: Collection[int]) -> list[Any]:
        kept = [row for index, row in enumerate(self.rows(instance)) if index not in doomed]
        if not kept and self.name != "stops":
            raise InputError(f"at least one {self.noun} is needed")
        return kept


class Places(Sheet):
    """Stops or depots. Any matrices follow their rows."""

    def put(self, instance: Instance, rows: Sequence[Any]) -> Instance:
        if len(rows) > len(self.rows(instance)) and (instance.distances or instance.arc_profiles):
            raise InputError(OWN_DISTANCES)
        rows = [_readdressed(instance, old, new) for old, new in itertools.zip_longest(self.rows(instance), rows)]
        return instance.replace(**{self.name: rows}, **self._renames(instance, rows))

    def without(self, instance: Instance, doomed: Collection[int]) -> Instance:
        gone = {self.rows(instance)[index].id for index in doomed}
        for kind in instance.vehicle_types:
            if (home := instance.depots[instance.depot_index(kind)].id) in gone and len(instance.depots) > 1:
                raise InputError(f"the vehicle type {kind.name} starts from {home}")
            if kind.ends_at in gone:
                raise InputError(f"the vehicle type {kind.name} ends at {kind.ends_at}")
        kept = [index for index, place in enumerate(instance.places) if place.id not in gone]
        matrices = {"distances": instance.distances, "arc_profiles": instance.arc_profiles}
        cut = {name: [[matrix[i][j] for j in kept] for i in kept] for name, matrix in matrices.items() if matrix}
        return instance.replace(**{self.name: self._kept(instance, doomed)}, **cut)

    def _renames(self, instance: Instance, rows: Sequence[Any]) -> dict[str, Any]:
        return {}

    def _identity(self, instance: Instance) -> list[Column]:
        columns = [Column("id", "ID"), Column("name", "Name", blank="", empty="", synonyms=("customer",))]
        free = instance.distances is None
        columns += [Column("address", "Address", blank="", empty="", is_rule=True)]
        if instance.coordinates == "geographic":
            columns += [Number("y", "Latitude", synonyms=("lat",), editable=free)]
            columns += [Number("x", "Longitude", synonyms=("lon", "lng", "long"), editable=free)]
        elif instance.coordinates == "planar":
            columns += [Number(axis, _unit(axis, "km", instance), editable=free) for axis in "xy"]
        return columns


class Stops(Places):
    name, noun = "stops", "stop"

    def columns(self, instance: Instance) -> list[Column]:
        minutes = 60 if instance.units == "metric" else 1
        return [
            *self._identity(instance),
            Number("demand", _unit("Demand", "kg", instance), blank="0", empty=0, least=0, synonyms=("weight", "load")),
            Time("earliest", "From", "The earliest start of service", blank="any", synonyms=("opens", "ready")),
            Time("latest", "Until", "The latest start of service", blank="any", synonyms=("closes", "due", "to")),
            Number("service", _unit("Service", "min", instance), blank="0", empty=0, least=0, scale=minutes),
            Column("customer_no", "Customer no.", "Tells whose order it is on any day", "", "", is_rule=True),
            *_details(instance),
            *stop_rules(instance),
        ]

    def rows(self, instance: Instance) -> Sequence[Stop]:
        return instance.stops

    def new_rows(self, instance: Instance) -> Iterator[Stop]:
        depot, service = instance.depots[0], instance.stops[-1].service if instance.stops else 0.0
        for name in _unused("", len(instance.stops) + 1, (place.id for place in instance.places)):
            yield Stop(id=name, x=depot.x, y=depot.y, service=service)


class Depots(Places):
    name, noun = "depots", "depot"

    def columns(self, instance: Instance) -> list[Column]:
        return [*self._identity(instance), Time("earliest", "Opens"), Time("latest", "Closes")]

    def rows(self, instance: Instance) -> Sequence[Depot]:
        return instance.depots

    def new_rows(self, instance: Instance) -> Iterator[Depot]:
        for name in _unused("depot ", len(instance.depots) + 1, (place.id for place in instance.places)):
            yield instance.depots[0].replace(id=name, name="", address="", match=None)

    def _renames(self, instance: Instance, rows: Sequence[Any]) -> dict[str, Any]:
        ids: dict[str | None, str] = {old.id: new.id for old, new in zip(instance.depots, rows, strict=False)}
        kinds = instance.vehicle_types
        return {
            "vehicle_types": [k.replace(depot=ids.get(k.depot), ends_at=ids.get(k.ends_at, k.ends_at)) for k in kinds]
        }


class Vehicles(Sheet):
    name, noun = "vehicle_types", "vehicle type"

    def columns(self, instance: Instance) -> list[Column]:
        columns = [
            Column("name", "Name"),
            Number("capacity", _unit("Capacity", "kg", instance), positive=True),
            Number("count", "Count", "How many there are", blank="any", least=0, whole=True),
            Time("fixed_start", "Start at", "Leave at exactly this time; if empty, the solver chooses", blank="best"),
            EmissionChoice(
                "emission_model", "Kind", "For its emissions", WITHOUT_A_MODEL, synonyms=("emission model",)
            ),
            DepotId("depot", "Depot", blank="first"),
            Time("earliest", "From", "The start of its hours; if empty, the depot's", blank="depot's"),
            Time("latest", "Until", "The end of its hours; if empty, the depot's", blank="depot's"),
            Tags("drivers", "Drivers", "Such as Ana; Ben. Its routes get them in turn", "", (), is_rule=True),
            *vehicle_rules(instance),
        ]
        return [column for column in columns if instance.units == "metric" or column.field != "emission_model"]

    def rows(self, instance: Instance) -> Sequence[VehicleType]:
        return instance.vehicle_types

    def new_rows(self, instance: Instance) -> Iterator[VehicleType]:
        kinds = instance.vehicle_types
        for name in _unused("vehicle ", len(kinds) + 1, (kind.name for kind in kinds)):
            yield kinds[-1].replace(name=name, drivers=())

    def put(self, instance: Instance, rows: Sequence[Any]) -> Instance:
        """A home is there only while some vehicle ends at it."""
        ends = {kind.ends_at for kind in rows}
        depots = [depot for depot in instance.depots if not depot.is_home or depot.id in ends or instance.distances]
        return with_stand_ins(instance.replace(vehicle_types=rows, depots=depots))


class Period(NamedTuple):
    start: float
    speed: float

    def replace(self, **changes: float) -> Self:
        return self._replace(**changes)


class Periods(Sheet):
    """The steps of one speed profile."""

    noun = "period"

    def __init__(self, profile: int) -> None:
        self.profile, self.name = profile, f"speed_profiles.{profile}"

    def columns(self, instance: Instance) -> list[Column]:
        return [
            Time("start", "From"),
            Number("speed", "km/h" if instance.units == "metric" else "Speed", positive=True),
        ]

    def rows(self, instance: Instance) -> Sequence[Period]:
        if self.profile >= len(instance.speed_profiles):  # another project is being opened
            return ()
        profile = instance.speed_profiles[self.profile]
        return [Period(*step) for step in zip(profile.starts, profile.speeds, strict=True)]

    def new_rows(self, instance: Instance) -> Iterator[Period]:
        last = self.rows(instance)[-1]
        return (last.replace(start=last.start + hours) for hours in itertools.count(1))

    def put(self, instance: Instance, rows: Sequence[Any]) -> Instance:
        profiles = list(instance.speed_profiles)
        starts, speeds = zip(*rows, strict=True)
        profiles[self.profile] = SpeedProfile(starts=starts, speeds=speeds)
        return instance.replace(speed_profiles=profiles)


STOPS, DEPOTS, VEHICLES = Stops(), Depots(), Vehicles()


def _readdressed(instance: Instance, old: Place | None, new: Place) -> Place:
    """A new address is to be looked up, unless the place has coordinates of its own."""
    if old is None or not new.address or old.address == new.address:
        return new
    is_fresh = isinstance(old, Stop) and (old.x, old.y) == (instance.depots[0].x, instance.depots[0].y)
    stays = (old.x, old.y) == (new.x, new.y) and instance.coordinates == "geographic"
    return unfound(new, new.x or 0.0, new.y or 0.0) if stays and (old.match or is_fresh) else new


def _details(instance: Instance) -> list[Column]:
    titles = dict.fromkeys(title for stop in instance.stops for title in stop.details)
    usual = ["Phone", "Notes"] if titles.keys() <= {"Phone", "Notes"} else ["Notes"]
    known = {title.casefold() for title in titles if title not in usual}
    return [
        Column(f"details.{title}", title, "For the driver; it does not change the plan", blank="", is_rule=True)
        for title in [
            *(title for title in titles if title not in usual),
            *(t for t in usual if t.casefold() not in known),
        ]
    ]


def _unit(title: str, unit: str, instance: Instance) -> str:
    return f"{title} ({unit})" if instance.units == "metric" else title


def _unused(prefix: str, first: int, taken: Iterable[str]) -> Iterator[str]:
    used = set(taken)
    return (name for number in itertools.count(first) if (name := f"{prefix}{number}") not in used)
