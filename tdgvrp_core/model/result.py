"""What a solve returns. `Result.model_dump_json()` is the JSON of the command line."""

import math
from typing import Any, Literal

from pydantic import Field, PositiveInt, computed_field, model_validator

from tdgvrp_core.model.instance import SpeedProfile
from tdgvrp_core.model.note import Note, as_note, parts_of
from tdgvrp_core.model.own_route import OwnRoute
from tdgvrp_core.model.record import FORMAT_VERSION, FormatVersion, Record, if_given
from tdgvrp_core.model.settings import Settings

StopCause = Literal["time-limit", "memory-limit", "gap", "cancelled"]
OPTIMAL_GAP = 1e-6


class Leg(Record):
    """A drive to a stop or a depot. Service or reloading runs from `start` to `end`, after any wait for the window."""

    to: str
    departure: float
    arrival: float
    start: float
    end: float
    load: float  # carried on this leg
    distance: float
    emissions_kg: float | None
    path: tuple[tuple[float, float], ...] = ()  # the (x, y) points of the way; none for a straight line
    reload: bool = if_given(False)  # it ends a trip at the depot, and another trip follows
    break_start: float | None = if_given(None)  # of the first break that is taken at this place
    break_end: float | None = if_given(None)
    more_breaks: tuple[tuple[float, float], ...] = if_given(())  # the start and the end of each further one
    late_min: float = if_given(0.0)  # by which the service starts after a soft window has closed
    failed: bool = if_given(False)  # the visit was in vain, so the stop is also among the unserved
    heights: tuple[float, ...] = if_given(())  # in metres, at each point of `path`
    measured_km: float | None = if_given(None)  # of its distance, that on which the speeds were measured

    @property
    def breaks(self) -> tuple[tuple[float, float], ...]:
        """The start and the end of each break at this place, in order."""
        if self.break_start is None or self.break_end is None:
            return ()
        return (self.break_start, self.break_end), *self.more_breaks

    @property
    def wait(self) -> float:
        """From the arrival to the service, apart from breaks."""
        return self.start - self.arrival - sum(end - start for start, end in self.breaks if end <= self.start)

    @property
    def done(self) -> float:
        """When the driver has finished here, breaks included."""
        return max([self.end, *(end for _, end in self.breaks)])


class Totals(Record):
    """The terms of the objective, unweighted. Emissions are None for an instance without units."""

    emissions_kg: float | None
    distance: float
    duration: float
    vehicles: int
    tonne_km: float | None = None  # the load of each leg times its length
    kg_per_tonne_km: float | None = None
    cost: float | None = if_given(None)  # in money; None if no vehicle type has a rate
    penalties: float = if_given(0.0)  # of the optional stops that are left out
    late_stops: int = if_given(0)  # that are served after their soft window has closed
    late_min: float = if_given(0.0)  # of them all
    late_price: float = if_given(0.0)
    other_driver_stops: int = if_given(0)  # that are not served by their usual driver, where that has a price
    other_driver_price: float = if_given(0.0)  # of them all
    measured_km: float | None = if_given(None)  # None if the travel model has no measurements


class PlannedRoute(Record):
    """One vehicle's day. `stops` leaves out the depots; `departures` and `legs` have one entry per leg.

    The last leg leads to a depot, unless the vehicle may end anywhere.
    """

    vehicle_type: str
    stops: tuple[str, ...]
    departures: tuple[float, ...]
    legs: tuple[Leg, ...]
    totals: Totals
    starts_at: str | None = if_given(None)  # the depot, if the route does not end there
    number: PositiveInt | None = if_given(None)  # if it is carried over from an earlier plan: see `Result.numbers`
    driver: str = if_given("")
    # If its vehicle has gone off the road: the stops whose goods it had aboard. It ends where it was then.
    stranded: tuple[str, ...] | None = if_given(None)

    @property
    def depot(self) -> str:
        """Where it starts."""
        return self.starts_at or self.legs[-1].to

    @property
    def calls(self) -> tuple[str, ...]:
        """The stops, with the depot wherever it reloads: what `OwnRoute.stops` takes."""
        return tuple(leg.to for leg in self.legs[: len(self.stops) + sum(leg.reload for leg in self.legs)])


class Unserved(Record):
    """A stop that the plan leaves out."""

    stop: str
    reason: str  # it is proved, or says only that the stop did not fit with the others


class EmissionBasis(Record):
    """How the emissions of one vehicle type were estimated."""

    vehicle_type: str
    model: str
    fuel_factor: str | None
    scope: Literal["TTW", "WTW"] | None  # tank-to-wheel or well-to-wheel
    vehicle: str = ""  # in words, such as "a diesel van"


class Balance(Record):
    """What evening out the hours started from, and what it has proved. Shifts are in the instance's unit of time."""

    best: Totals  # of the best plan that was found first
    best_objective: float
    best_gap: float | None  # as `Result.gap`
    longest_before: float  # that plan's longest shift
    longest: float  # this plan's
    shortest_possible: float  # no plan within the share has a shorter longest shift

    @property
    def is_shortest(self) -> bool:
        """Whether the longest shift is proved to be as short as can be, to a millionth."""
        return self.longest <= self.shortest_possible * (1 + 2 * OPTIMAL_GAP)


class Result(Record):
    """The best plan found and what is proved about it. "optimal" means a gap of at most 1e-6."""

    format_version: FormatVersion = FORMAT_VERSION
    instance: str = ""
    status: Literal["optimal", "feasible", "infeasible", "unknown", "evaluated"]  # the last comes only from `evaluate`
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    root_bound: float | None = None
    nodes: int = 0
    seconds: float = 0.0
    root_seconds: float | None = None
    stopped_by: StopCause | None = None  # None when the search ran to its end
    reasons: tuple[str, ...] = ()  # why the instance is infeasible; each is proved
    violations: tuple[str, ...] = ()  # the rules that evaluated routes break
    blamed_stops: tuple[str, ...] = ()  # the ids that the reasons or the violations name
    totals: Totals | None = None
    routes: tuple[PlannedRoute, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    emission_bases: tuple[EmissionBasis, ...] = ()
    traffic: SpeedProfile | None = None  # the mean speed over all arcs, which shows the rush hours
    snap_distances: dict[str, float] = Field(default_factory=dict)  # by id: how far the place is from the road used
    attribution: str = ""  # the credit that anything showing the paths must give
    notes: tuple[Note, ...] = ()  # conversions, assumptions and warnings. Each is text
    settings: Settings = Field(default_factory=Settings)  # as used, with the objective and the plugins filled in
    statistics: dict[str, float] = Field(default_factory=dict)  # for the curious; the keys may change
    baselines: dict[str, Totals] = if_given({})  # other plans for the same day, by what they are, to state a saving
    # The kg saved against the baseline, by where they come from: "vehicles", "order", "timing" and "paths".
    saving: dict[str, float] = if_given({})
    # Under `Settings.balance`. The bound and the gap are then about the plans whose longest shift is no longer.
    balance: Balance | None = if_given(None)
    shares_kg: dict[str, float] = if_given({})  # by stop: its share of its route's emissions

    @computed_field  # type: ignore[prop-decorator]
    @property
    def note_details(self) -> list[dict[str, Any]]:
        """The parts of each note, since JSON has `notes` as text alone."""
        return list(map(parts_of, self.notes))

    @model_validator(mode="before")
    @classmethod
    def _with_note_details(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "note_details" not in given:
            return given
        fields = dict(given)
        details, texts = fields.pop("note_details"), fields.get("notes")
        if isinstance(details, list) and isinstance(texts, list | tuple):
            known = {str(note): note for note in map(as_note, details)}
            fields["notes"] = [known.get(text, text) if isinstance(text, str) else text for text in texts]
        return fields

    @property
    def numbers(self) -> tuple[int, ...]:
        """What each route is called by. After re-planning they may have gaps."""
        return tuple(route.number or position for position, route in enumerate(self.routes, 1))

    @property
    def own_routes(self) -> tuple[OwnRoute, ...]:
        """The routes without their times, for `Settings.keep`, `start_from` or `evaluate`."""
        return tuple(
            OwnRoute(stops=route.calls, vehicle_type=route.vehicle_type, number=number, driver=route.driver)
            for number, route in zip(self.numbers, self.routes, strict=True)
        )

    @property
    def timed_routes(self) -> tuple[OwnRoute, ...]:
        """The same with their times and what has happened to them, for planning from `Settings.now`."""
        return tuple(
            own.replace(
                departures=route.departures[: len(own.stops) + 1],
                breaks=[start for leg in route.legs for start, _ in leg.breaks],
                failed=[leg.to for leg in route.legs if leg.failed],
                stranded=route.stranded,
            )
            for own, route in zip(self.own_routes, self.routes, strict=True)
        )

    @property
    def verdict(self) -> str:
        """What is proved, in plain words, such as "optimal" or "at most 1.2% above the best possible"."""
        if self.status == "evaluated":
            broken = len(self.violations)
            return f"breaks {broken} rule{'s' * (broken > 1)}" if broken else "breaks no rule"
        return self._proof() + scope_in_words(self.settings)

    def _proof(self) -> str:
        if self.balance is not None:
            return self._proof_of_balance(self.balance)
        if self.status != "feasible":
            return {"optimal": "optimal", "infeasible": "no plan exists", "unknown": "no plan was found"}[self.status]
        return _gap_in_words(self.gap if self.lower_bound else None, "best")

    def _proof_of_balance(self, balance: Balance) -> str:
        gap, least = balance.best_gap, balance.shortest_possible
        best = (
            "the optimum" if gap is not None and gap <= OPTIMAL_GAP else f"a plan that is {_gap_in_words(gap, 'best')}"
        )
        shift = _gap_in_words(balance.longest / least - 1 if least else None, "shortest")
        shift = "the shortest possible" if balance.is_shortest else shift
        return f"within {self.settings.balance or 0:g}% of {best}, with a longest shift that is {shift}"

    @property
    def warnings(self) -> tuple[Note, ...]:
        """The notes that need attention."""
        return tuple(note for note in self.notes if note.severity == "warning")

    def __str__(self) -> str:
        return "\n".join([self._summary(), *self.warnings])

    def _summary(self) -> str:
        if self.objective is None:
            return " ".join([f"{self.status}: no plan after {self.seconds:.2f} s.", *self.reasons])
        proof = "" if self.verdict == "optimal" else f", {self.verdict}"
        head = f"{self.status}: {self.objective:.4f}{proof} ({self.nodes} nodes, {self.seconds:.2f} s)"
        lines = [head, *(f"  {route.vehicle_type}: {' '.join(route.stops)}" for route in self.routes)]
        return "\n".join([*lines, *(f"  not served: {left.stop} ({left.reason})" for left in self.unserved)])


def scope_in_words(settings: Settings) -> str:
    """Which plans a proof is about, if not all. It starts with a space."""
    return " for the rest of the day" if settings.now is not None else " under the locks" if settings.keep else ""


def _gap_in_words(gap: float | None, aim: str) -> str:
    if gap is None:
        return f"not proved to be near the {aim} possible"
    digits = 0 if gap >= 0.1 else 1 if gap >= 0.01 else 2
    percent = math.ceil(gap * 100 * 10**digits - 1e-9) / 10**digits  # rounded up, so that it stays true
    return f"at most {percent:.{digits}f}% above the {aim} possible"


class Progress(Record):
    """A report from a running solve. `result` is what stopping now would return."""

    phase: Literal["compiling", "searching"]
    result: Result
    task: str = if_given("")  # what a plugin is preparing while the clock stands, such as "Reading the map: 40%"
