"""What is to be planned: depots, stops, vehicles and traffic.

Times count from `Instance.day_start`. With `units="metric"` they are hours, lengths are km and loads are kg.
"""

import datetime
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SerializationInfo,
    field_serializer,
    model_validator,
)

from tdgvrp_core.model.address import AddressMatch
from tdgvrp_core.model.choice import PluginChoice
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.note import Note, saved_form
from tdgvrp_core.model.objective import Objective
from tdgvrp_core.model.record import Record, if_given

MAX_STOPS = 1000
LONGEST_REPEAT_DAYS = 8
ANYWHERE = "anywhere"
NUMBER = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
Id = Annotated[str, Field(min_length=1)]
Rounding = Literal["none", "down-to-tenth", "nearest-whole", "nearest-thousandth"]
Language = Literal["en", "de", "fr", "es", "pt", "it", "nl"]
Day = TypeVar("Day", bound="Instance")


class SpeedProfile(Record):
    """Speed as a step function of time. The first and the last speed extend outward."""

    starts: tuple[float, ...]
    speeds: tuple[float, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.speeds or len(self.starts) != len(self.speeds):
            raise ValueError("a speed profile needs at least one period, and one start time for each speed")
        if any(later <= earlier for earlier, later in pairwise(self.starts)):
            raise ValueError("the periods of a speed profile must start in increasing order")
        if min(self.speeds) <= 0:
            raise ValueError(f"a speed of {min(self.speeds):g} is not allowed: every speed must be above zero")
        return self

    @classmethod
    def rush_hours(cls, day_start: float = 7.0) -> "SpeedProfile":
        """The default profile in km/h, fitted to the paper's results, for a day that starts at this clock hour."""
        return cls(starts=tuple(hour - day_start for hour in (7, 9, 12, 14, 17)), speeds=(40, 60, 55, 60, 40))

    def daily_until(self, time: float) -> "SpeedProfile":
        """With its periods again on each next day, up to this time. One that covers more than a day stays as it is."""
        if self.starts[-1] - self.starts[0] >= 24:
            return self
        days = range(1, min(math.ceil((time - self.starts[0]) / 24), LONGEST_REPEAT_DAYS))
        more = [
            (start + 24 * day, speed) for day in days for start, speed in zip(self.starts, self.speeds, strict=True)
        ]
        more = [(start, speed) for start, speed in more if start < time]
        return self.replace(starts=(*self.starts, *(s for s, _ in more)), speeds=(*self.speeds, *(s for _, s in more)))


class _Place(Record):
    id: Id
    name: str = ""
    x: float | None = None  # the longitude, when coordinates are geographic
    y: float | None = None
    address: str = if_given("")  # with one, the coordinates may be left to `locate`
    match: AddressMatch | None = if_given(None)  # what `locate` took the address for

    @property
    def doubt(self) -> AddressMatch | None:
        """The match, unless it is sure or the place has been moved since."""
        match = self.match
        return match if match and not match.is_sure and (match.x, match.y) == (self.x, self.y) else None

    @property
    def is_unfound(self) -> bool:
        """Whether it has an address and no position, or only a stand-in for one."""
        return bool(self.address) and (None in (self.x, self.y) or bool(self.doubt and not self.doubt.confidence))


def _check_window(owner: str, earliest: float | None, latest: float | None) -> None:
    if earliest is not None and latest is not None and latest < earliest:
        raise ValueError(f"the window of {owner} ends ({latest:g}) before it starts ({earliest:g})")


class Depot(_Place):
    """Where vehicles start, no sooner than `earliest`, and return, no later than `latest`."""

    earliest: float = 0.0
    latest: float
    is_home: bool = if_given(False)  # it is only where a route ends, so it has no goods, and its hours do not count

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_window(f"depot {self.id}", self.earliest, self.latest)
        return self


class Stop(_Place):
    """A customer. Service starts within a window; an end left as None is open."""

    demand: NonNegativeFloat = 0.0
    earliest: float | None = None
    latest: float | None = None
    service: NonNegativeFloat = 0.0
    pickup: NonNegativeFloat = if_given(0.0)
    loads: dict[Id, NonNegativeFloat] = if_given({})  # what is delivered, in dimensions other than weight
    later_windows: tuple[tuple[float, float | None], ...] = if_given(())
    needs: tuple[Id, ...] = if_given(())
    penalty: NonNegativeFloat | None = if_given(None)  # the price of leaving it out
    priority: PositiveInt | None = if_given(None)
    late_min: NonNegativeFloat = if_given(0.0)  # by so much, service may start after the last window has closed
    late_price: NonNegativeFloat = if_given(0.0)  # in the objective, of each such minute
    ready_at_depot: float | None = if_given(None)  # the trip that carries its goods leaves no sooner
    position: Literal["first", "last"] | None = if_given(None)  # on its trip
    usual_driver: str = if_given("")  # any other costs `Settings.usual_price`
    customer_no: str = if_given("")  # tells whose order it is from one day to the next
    details: dict[Id, str] = if_given({})  # such as a phone number, by title. They only travel with it

    @model_validator(mode="after")
    def _check(self) -> Self:
        for earliest, latest in self.windows:
            _check_window(f"stop {self.id}", earliest, latest)
        for (_, closes), (opens, _) in pairwise(self.windows):
            if closes is None or opens is None or opens <= closes:
                raise ValueError(f"each later window of stop {self.id} must open after the one before has closed")
        return self

    def __hash__(self) -> int:
        return hash(self.id)

    @property
    def windows(self) -> tuple[tuple[float | None, float | None], ...]:
        """The first window and the later ones."""
        return ((self.earliest, self.latest), *self.later_windows)


class VehicleType(Record):
    """Identical vehicles. None means the first depot, no limit on the count, the depot's hours, a free start."""

    name: Id = "vehicle"
    capacity: PositiveFloat
    depot: str | None = None
    count: NonNegativeInt | None = None
    earliest: float | None = None
    latest: float | None = None
    fixed_start: float | None = None
    emission_model: PluginChoice | None = None
    has: tuple[Id, ...] = if_given(())
    capacities: dict[Id, NonNegativeFloat] = if_given({})  # for the stops' `loads`; one that is left out has no limit
    max_stops: PositiveInt | None = if_given(None)
    min_stops: NonNegativeInt = if_given(0)  # with any, each of the `count` vehicles is used, and serves so many
    max_hours: PositiveFloat | None = if_given(None)
    max_km: PositiveFloat | None = if_given(None)
    break_min: NonNegativeFloat = if_given(0.0)
    break_from: float | None = if_given(None)
    break_until: float | None = if_given(None)
    break_within_h: PositiveFloat | None = if_given(None)  # instead of those two: the longest stretch without a break
    break_after_h: NonNegativeFloat | None = if_given(None)  # and the shortest before one; by default half of that
    trips: PositiveInt = if_given(1)
    reload_min: NonNegativeFloat = if_given(0.0)
    ends_at: str | None = if_given(None)  # a depot's id, "anywhere", an address, or coordinates as "52.09,5.06"
    cost_per_km: NonNegativeFloat = if_given(0.0)
    cost_per_hour: NonNegativeFloat = if_given(0.0)
    cost_per_day: NonNegativeFloat = if_given(0.0)
    height_m: Annotated[float, Field(gt=0, le=10)] | None = if_given(None)
    weight_kg: PositiveFloat | None = if_given(None)  # the most that it may weigh when loaded
    top_speed_kmh: Annotated[float, Field(ge=1)] | None = if_given(None)
    drivers: tuple[Id, ...] = if_given(())  # its routes get them in turn
    shift_of: str = if_given("")  # types that have the same text here are one set of vehicles, at different hours

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_window(f"vehicle type {self.name}", self.earliest, self.latest)
        if self.weight_kg is not None and self.weight_kg < self.capacity:
            raise ValueError(
                f"vehicle type {self.name} weighs {self.weight_kg:g} kg when loaded, less than its capacity of "
                f"{self.capacity:g} kg"
            )
        if self.min_stops and self.count is None:
            raise ValueError(
                f"vehicle type {self.name} has min_stops, so it needs a count of the vehicles that get work"
            )
        if self.min_stops > (self.max_stops or self.min_stops):
            raise ValueError(
                f"vehicle type {self.name} must serve {self.min_stops} stops, but may serve {self.max_stops}"
            )
        self._check_break(f"the break of vehicle type {self.name}")
        return self

    def _check_break(self, subject: str) -> None:
        within, after = self.break_within_h, self.break_after_h
        if within is None and after is not None:
            raise ValueError(f"{subject} has break_after_h, so it needs break_within_h too")
        if within is None and self.break_min and (self.break_from is None or self.break_until is None):
            raise ValueError(f"{subject} needs both break_from and break_until, or else break_within_h")
        if within is not None and (self.break_from is not None or self.break_until is not None):
            raise ValueError(
                f"{subject} goes by the clock (break_from, break_until) or by hours worked (break_within_h), not both"
            )
        if within is not None and not self.break_min:
            raise ValueError(f"{subject} is due within {within:g} hours, but has no length; add break_min")
        if within is not None and after is not None and after > within:
            raise ValueError(f"{subject} may come only after {after:g} hours, but is due within {within:g}")
        _check_window(subject, self.break_from, self.break_until)
        if self.max_hours is not None and self.break_min >= 60 * self.max_hours:
            raise ValueError(
                f"{subject}, {self.break_min:g} minutes, leaves nothing of its longest shift, {self.max_hours:g} hours"
            )

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def has_rates(self) -> bool:
        """Whether any of its costs is given."""
        return bool(self.cost_per_km or self.cost_per_hour or self.cost_per_day)

    def meets(self, needs: Iterable[str]) -> bool:
        """Whether it has all of these tags, in upper or lower case."""
        return {need.casefold() for need in needs} <= {tag.casefold() for tag in self.has}


class Instance(Record):
    """One day's deliveries. Matrices list the depots first, then the stops."""

    name: str = ""
    units: Literal["metric", "none"] = "metric"
    coordinates: Literal["planar", "geographic", "none"] = "planar"
    day_start: float = 7.0  # the clock hour of time zero
    depots: Annotated[tuple[Depot, ...], Field(min_length=1)]
    stops: tuple[Stop, ...]
    vehicle_types: Annotated[tuple[VehicleType, ...], Field(min_length=1)]
    max_vehicles: NonNegativeInt | None = None  # over all types
    # Every arc follows the first profile, unless `arc_profiles` gives it another's index.
    speed_profiles: Annotated[tuple[SpeedProfile, ...], Field(min_length=1)]
    arc_profiles: tuple[tuple[NonNegativeInt, ...], ...] | None = None
    distances: tuple[tuple[NonNegativeFloat, ...], ...] | None = None  # None: from the coordinates
    rounding: Rounding = "none"  # of distances from coordinates
    objective: Objective | None = None  # what the file asks for; settings override it
    travel_model: PluginChoice | None = None  # likewise
    notes: tuple[Note, ...] = ()  # what the reader converted or assumed
    date: datetime.date | None = if_given(None)  # tells the weekend's traffic and road closures; None is a weekday
    currency: Annotated[str, Field(max_length=8)] = if_given("")  # of its costs, such as "EUR"; it is only a label
    language: Language = if_given("en")  # of what its drivers are handed

    @field_serializer("notes")
    def _notes(self, notes: tuple[Note, ...], info: SerializationInfo) -> tuple[Any, ...]:
        """A project, which is saved with its folder as the context, keeps their codes."""
        return tuple(map(saved_form if info.context else str, notes))

    @model_validator(mode="after")
    def _add_homes(self) -> Self:
        """An end that is given by its address or its coordinates joins the depots, with that text as its id."""
        known = {None, ANYWHERE, *(place.id for place in self.places)}
        for kind in self.vehicle_types:
            if kind.ends_at not in known and (home := self._home_at(kind.ends_at or "")):
                if self.distances or self.arc_profiles or self.coordinates == "none":
                    raise ValueError(f"vehicle type {kind.name} ends at {home.id}, to which no distances are given")
                known.add(home.id)
                object.__setattr__(self, "depots", (*self.depots, home))
        return self

    def _home_at(self, text: str) -> Depot | None:
        """A word or two without a number are more likely a misspelt depot."""
        home = Depot(id=text or "home", earliest=self.depots[0].earliest, latest=self.depots[0].latest, is_home=True)
        if pair := re.fullmatch(f"{NUMBER}[,; ]{NUMBER}", text):
            axes = "yx" if self.coordinates == "geographic" else "xy"
            return home.replace(**dict(zip(axes, map(float, pair.groups()), strict=True)))
        is_address = "," in text or (" " in text and re.search(r"\d", text) and "depot" not in text.lower())
        return home.replace(address=text) if is_address and self.coordinates == "geographic" else None

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        ids = [place.id for place in self.places]
        for what, names in (("id", ids), ("vehicle type", [kind.name for kind in self.vehicle_types])):
            if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
                raise ValueError(f"the {what} {repeated[0]} is used more than once")
        for kind in self.vehicle_types:
            if kind.depot is not None and kind.depot not in ids[: len(self.depots)]:
                raise ValueError(f"vehicle type {kind.name} starts from {kind.depot}, which is not a depot")
            if kind.ends_at not in (None, ANYWHERE, *ids[: len(self.depots)]):
                raise ValueError(
                    f"vehicle type {kind.name} ends at {kind.ends_at}, which is neither a depot nor '{ANYWHERE}', "
                    "nor a full address or a pair of coordinates"
                )
            if (start := self.depots[self.depot_index(kind)]).is_home:
                raise ValueError(f"vehicle type {kind.name} starts from {start.id}, which is a home and has no goods")
            opens, closes = self.hours(kind)
            if closes < opens:
                raise ValueError(f"vehicle type {kind.name} works only while its depot is closed")
            if kind.break_min >= 60 * (closes - opens) > 0:
                raise ValueError(
                    f"the break of vehicle type {kind.name}, {kind.break_min:g} minutes, leaves nothing of its hours, "
                    f"{self.format_time(opens)} to {self.format_time(closes)}"
                )
            if kind.fixed_start is not None and not opens <= kind.fixed_start <= closes:
                raise ValueError(
                    f"the fixed start of vehicle type {kind.name}, {self.format_time(kind.fixed_start)}, is outside "
                    f"its hours, {self.format_time(opens)} to {self.format_time(closes)}"
                )
        return self

    @model_validator(mode="after")
    def _check_shifts(self) -> Self:
        split = sorted(
            (kind for kind in self.vehicle_types if kind.shift_of), key=lambda k: (k.shift_of, self.hours(k))
        )
        for one, other in (pair for pair in pairwise(split) if pair[0].shift_of == pair[1].shift_of):
            shifts = f"{one.name} and {other.name} are shifts of {one.shift_of}"
            if self.hours(one) != self.hours(other) and self.hours(other)[0] < self.hours(one)[1]:
                raise ValueError(f"{shifts}, but their hours overlap")
            if one.cost_per_day != other.cost_per_day:
                raise ValueError(f"{shifts}, so they need the same cost_per_day, which is paid once")
        return self

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        size = len(self.places)
        for what, matrix in (("distances", self.distances), ("arc_profiles", self.arc_profiles)):
            if matrix is not None and (len(matrix) != size or any(len(row) != size for row in matrix)):
                raise ValueError(f"{what} must have {size} rows of {size} values: one per depot and stop")
        if self.arc_profiles is not None and max(map(max, self.arc_profiles)) >= len(self.speed_profiles):
            raise ValueError(f"an arc names a speed profile beyond the {len(self.speed_profiles)} given")
        if self.coordinates == "none":
            if self.distances is None:
                raise ValueError("an instance without coordinates needs distances")
            return self
        for place in self.places:
            if place.x is None or place.y is None:
                if place.address and self.coordinates == "geographic":
                    continue
                raise ValueError(f"{place.id} has no coordinates")
            if self.coordinates == "geographic" and (abs(place.x) > 180 or abs(place.y) > 90):
                raise ValueError(f"{place.id} is not on Earth: latitude {place.y:g}, longitude {place.x:g}")
        return self

    @property
    def places(self) -> tuple[Depot | Stop, ...]:
        """Depots, then stops: the order of every matrix."""
        return (*self.depots, *self.stops)

    def depot_index(self, vehicle_type: VehicleType) -> int:
        """The position in `depots` of this type's depot."""
        return 0 if vehicle_type.depot is None else [depot.id for depot in self.depots].index(vehicle_type.depot)

    def end_index(self, vehicle_type: VehicleType) -> int | None:
        """The position in `depots` of where this type's routes end; None if they end with their last service."""
        ids = [depot.id for depot in self.depots]
        if vehicle_type.ends_at in ids:
            return ids.index(vehicle_type.ends_at)
        return self.depot_index(vehicle_type) if vehicle_type.ends_at is None else None

    def hours(self, vehicle_type: VehicleType) -> tuple[float, float]:
        """When this type is at work: from when its depot opens too, until it or the depot at its end closes."""
        depot, end = self.depots[self.depot_index(vehicle_type)], self.end_index(vehicle_type)
        last = depot.latest if end is None or self.depots[end].is_home else self.depots[end].latest
        opens = depot.earliest if vehicle_type.earliest is None else max(depot.earliest, vehicle_type.earliest)
        closes = last if vehicle_type.latest is None else min(last, vehicle_type.latest)
        return opens, closes

    def first(self, stops: int) -> Self:
        """The same instance with only its first stops."""
        if not 0 <= stops <= len(self.stops):
            raise InputError(f"cannot take the first {stops} customers: there are {len(self.stops)}")
        return with_only(self, {stop.id for stop in self.stops[:stops]})

    def format_time(self, time: float, *, seconds: bool = False) -> str:
        """A clock time such as 07:41, or the bare number when the instance has no units."""
        if self.units == "none":
            return f"{time:.6f}".rstrip("0").rstrip(".") if seconds else f"{time:.1f}"
        if abs(time) > 24 * 999:
            return f"day {time / 24:.3g}"
        step = 1 if seconds else 60
        days, rest = divmod(round((self.day_start + time) * 3600 / step) * step, 86400)
        clock = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if seconds else "")
        return f"{clock}{days:+}d" if days else clock


def with_only(instance: Day, stops: Collection[str]) -> Day:
    """The same day with only the stops that have these ids."""
    kept = [stop for stop in instance.stops if stop.id in stops]
    return with_stops_at(instance, kept, [stop.id for stop in kept])


def with_stops_at(instance: Day, stops: Sequence[Stop], places: Sequence[str], **changes: Any) -> Day:
    """The same day with other stops, each of which has the distances of one of its places."""
    numbers = {place.id: number for number, place in enumerate(instance.places)}
    kept = [*range(len(instance.depots)), *(numbers[place] for place in places)]
    matrices = {"distances": instance.distances, "arc_profiles": instance.arc_profiles}
    cut = {name: [[matrix[i][j] for j in kept] for i in kept] for name, matrix in matrices.items() if matrix}
    return instance.replace(stops=stops, **cut, **changes)


def distinct_times(instance: Instance, *times: float) -> list[str]:
    """As clock times, with seconds if the first and the last would otherwise read the same."""
    close = instance.format_time(times[0]) == instance.format_time(times[-1])
    return [instance.format_time(time, seconds=close) for time in times]
