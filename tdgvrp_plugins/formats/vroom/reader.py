"""The reader."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from tdgvrp_core import Depot, InputError, Instance, Note, PluginChoice, Reader, SpeedProfile, Stop, VehicleType
from tdgvrp_plugins.formats.foreign import is_foreign, refuse_foreign
from tdgvrp_plugins.formats.text import located, read_json, read_sample
from tdgvrp_plugins.formats.traffic import usual_speeds
from tdgvrp_plugins.formats.vroom.schema import Costs, Job, Pair, Request, Vehicle

HOUR, DAY = 3600, 86_400
USUAL_START = 7 * HOUR  # of a file without any time
EPOCH = 1e9, 4e9  # seconds that are a date
NO_DEADLINE = 1e12
NO_ROOM = 1e-9  # a capacity must be above zero


class Vroom(Reader):
    """With durations alone there are no units: the distance of a leg is then its seconds of travel."""

    name = "vroom"
    title = "VROOM problem"
    summary = "VROOM's JSON, with its jobs, vehicles and matrices"

    def might_read(self, path: Path) -> bool:
        keys = r'\s*\{.*"(jobs|shipments|vehicles|matrices)"\s*:\s*[\[{]'
        return re.match(keys, read_sample(path), re.DOTALL) is not None and not is_foreign(path)

    def read(self, path: Path) -> Instance:
        refuse_foreign(path)
        with located(path):
            return _Day(Request.model_validate(read_json(path))).instance(path)


class _Spot(NamedTuple):
    location: Pair | None
    row: int | None


class _Day:
    def __init__(self, request: Request) -> None:
        self._jobs, self._vehicles, self._matrices = request.jobs, request.vehicles, request.own_matrices()
        self._is_metric = self._matrices is None or self._matrices.distances is not None
        self._unit = HOUR if self._is_metric else 1
        windows = [*(window for job in self._jobs for window in job.time_windows)]
        shifts = [vehicle.time_window for vehicle in self._vehicles if vehicle.time_window]
        windows += [*shifts, *(pause.time_windows[0] for vehicle in self._vehicles for pause in vehicle.breaks)]
        self._first, self._last = self._span(shifts, windows)
        self._last_given = max((closes for _, closes in windows if closes < self._first + 7 * DAY), default=self._first)
        ends = [spot for vehicle in self._vehicles for spot in self._ends(vehicle) if spot]
        self._depots = {spot: f"depot {number}" for number, spot in enumerate(dict.fromkeys(ends), 1)}
        self._spots = {name: spot for spot, name in self._depots.items()}
        self._spots |= {
            str(job.id): self._spot(job.location, job.location_index, f"job {job.id}") for job in self._jobs
        }
        self._has_map = all(spot.location for spot in self._spots.values())

    def instance(self, path: Path) -> Instance:
        day_start = self._first % DAY / HOUR
        fields: dict[str, Any] = {
            "name": path.stem,
            "coordinates": "geographic" if self._has_map else "none",
            "depots": [Depot(**self._place(name), latest=self._time(self._last)) for name in self._depots.values()],
            "stops": [self._stop(job) for job in self._jobs],
            "vehicle_types": [self._kind(vehicle) for vehicle in self._vehicles],
            "notes": list(self._notes()),
        }
        rows = {name: spot.row or 0 for name, spot in self._spots.items()}
        if self._matrices is not None and not (self._is_metric and self._has_map):
            lengths, scale = (self._matrices.distances or self._matrices.durations), 1000 if self._is_metric else 1
            fields["distances"] = [[lengths[tail][head] / scale for head in rows.values()] for tail in rows.values()]
        is_costed = any(vehicle.costs for vehicle in self._vehicles)
        if not self._is_metric:
            objective = "cost" if is_costed else "distance"
            steady = SpeedProfile(starts=(0,), speeds=(1,))
            return Instance.model_validate(
                fields | {"units": "none", "speed_profiles": [steady], "objective": objective}
            )
        options: dict[str, Any] = {"file": str(path.absolute()), "rows": rows}
        travel = PluginChoice(name="matrix", options=options) if self._matrices else PluginChoice(name="straight")
        traffic = [usual_speeds(day_start, self._time(self._last_given))]
        fields |= {"objective": "cost"} if is_costed else {}
        return Instance.model_validate(
            fields | {"day_start": day_start, "speed_profiles": traffic, "travel_model": travel}
        )

    def _span(self, shifts: list[Pair], windows: list[Pair]) -> Pair:
        """From the first start to the last end. A vehicle without hours has from midnight, for as long as it needs."""
        if dated := [end for window in windows for end in window if self._is_metric and EPOCH[0] < end < EPOCH[1]]:
            midnight = min(dated) // DAY * DAY  # since a window from 0 does not open in 1970
            shifts, windows = ([(max(opens, midnight), closes) for opens, closes in own] for own in (shifts, windows))
        if len(shifts) == len(self._vehicles):
            return min(opens for opens, _ in shifts), max(closes for _, closes in shifts)
        first = min((opens // DAY * DAY for opens, _ in windows), default=USUAL_START if self._is_metric else 0)
        last = max((closes for _, closes in windows), default=first) + (DAY if self._is_metric else NO_DEADLINE)
        return first, last

    def _time(self, seconds: float) -> float:
        return (seconds - self._first) / self._unit if seconds > EPOCH[0] or self._first < EPOCH[0] else 0.0

    def _spot(self, location: Pair | None, row: int | None, whose: str) -> _Spot:
        if self._matrices is None and location is None:
            raise InputError(f"{whose} needs coordinates, since there is no matrix")
        if self._matrices is not None and (row is None or row >= len(self._matrices.durations)):
            raise InputError(f"{whose} needs an index into the matrix, from 0 to {len(self._matrices.durations) - 1}")
        return _Spot(location, row if self._matrices else None)

    def _ends(self, vehicle: Vehicle) -> tuple[_Spot, _Spot | None]:
        start = self._spot(vehicle.start, vehicle.start_index, f"the start of vehicle {vehicle.id}")
        if vehicle.end is None and vehicle.end_index is None:
            return start, None
        return start, self._spot(vehicle.end, vehicle.end_index, f"the end of vehicle {vehicle.id}")

    def _place(self, name: str) -> dict[str, Any]:
        location = self._spots[name].location
        return {"id": name} | (dict(zip("xy", location, strict=True)) if self._has_map and location else {})

    def _stop(self, job: Job) -> Stop:
        is_old = job.model_fields_set.isdisjoint({"delivery", "pickup"})
        delivery, pickup = (job.amount if is_old else job.delivery) or [0], job.pickup or [0]
        if any(pickup[1:]):
            raise InputError(f"the 'pickup' of job {job.id} has several dimensions, and tdgvrp counts only the first")
        if job.setup and Counter(self._spots.values())[self._spots[str(job.id)]] > 1:
            raise InputError(
                f"job {job.id} has a 'setup' and shares its place; tdgvrp cannot spend that time just once"
            )
        if any([*delivery, *pickup]) and not all(vehicle.capacity for vehicle in self._vehicles):
            raise InputError(f"job {job.id} has amounts, so every vehicle needs a 'capacity'")
        windows = [(self._time(opens), self._time(closes)) for opens, closes in sorted(job.time_windows)]
        earliest, latest = windows[0] if windows else (None, None)
        ranks = sorted({other.priority for other in self._jobs}, reverse=True)
        return Stop.model_validate(
            self._place(str(job.id))
            | {"name": job.description, "earliest": earliest, "latest": latest, "later_windows": windows[1:]}
            | {"demand": delivery[0], "pickup": pickup[0], "loads": _further(delivery)}
            | {"service": (job.setup + job.service) / self._unit, "needs": [str(skill) for skill in job.skills]}
            | {"priority": ranks.index(job.priority) + 1 if job.priority else None}
        )

    def _kind(self, vehicle: Vehicle) -> VehicleType:
        start, end = self._ends(vehicle)
        fields: dict[str, Any] = {
            "name": f"{vehicle.description or 'vehicle'} {vehicle.id}",
            "count": 0 if vehicle.max_tasks == 0 else 1,
            "depot": self._depots[start],
            "ends_at": "anywhere" if end is None else None if end == start else self._depots[end],
            "capacity": max(vehicle.capacity[0], NO_ROOM) if vehicle.capacity else 1,
            "capacities": _further(vehicle.capacity),
            "has": [str(skill) for skill in vehicle.skills],
            "max_stops": vehicle.max_tasks or None,
        }
        if vehicle.time_window:
            fields["earliest"], fields["latest"] = map(self._time, vehicle.time_window)
        for pause in vehicle.breaks:
            fields["break_from"], fields["break_until"] = map(self._time, pause.time_windows[0])
            fields["break_min"] = 60 * pause.service / self._unit
        return VehicleType(**fields, **self._limits_and_costs(vehicle))

    def _limits_and_costs(self, vehicle: Vehicle) -> dict[str, Any]:
        costs, is_costed = vehicle.costs or Costs(), any(other.costs for other in self._vehicles)
        if self._is_metric:
            rates = {"cost_per_km": costs.per_km, "cost_per_hour": costs.per_hour}
            limits = {
                "max_km": vehicle.max_distance and vehicle.max_distance / 1000,
                "max_hours": vehicle.max_travel_time and vehicle.max_travel_time / HOUR,
            }
        else:
            if vehicle.max_distance or costs.per_km:
                raise InputError(f"vehicle {vehicle.id} has a 'max_distance' or 'per_km', so 'distances' are needed")
            rates, limits = {"cost_per_km": costs.per_hour / HOUR}, {"max_km": vehicle.max_travel_time}
        return limits | (rates | {"cost_per_day": costs.fixed} if is_costed else {})

    def _notes(self) -> Iterator[Note]:
        vehicles, other_meaning = self._vehicles, partial(Note.warning, "other-meaning", subject="fleet")
        stands = any(job.service or job.setup or job.time_windows for job in self._jobs)
        if not self._is_metric:
            yield Note("units", "With durations alone there are no emissions, and a distance is seconds of travel.")
            if self._first != 0:
                yield Note("units", f"Times count from the file's second {self._first:.0f}.")
        else:
            if any(vehicle.capacity for vehicle in vehicles):
                yield Note("units", "Amounts of the first dimension are read as kg.")
            if self._first > 365 * DAY:
                yield Note("units", "Clock times are in UTC.")
            if any(vehicle.costs for vehicle in vehicles):
                yield Note("objective", "The file has costs, so its objective is the least cost.")
            if stands and any(vehicle.costs for vehicle in vehicles):
                yield other_meaning("VROOM charges 'per_hour' for driving; here it is for the whole shift.")
            if stands and any(vehicle.max_travel_time for vehicle in vehicles):
                yield other_meaning("VROOM's 'max_travel_time' limits the driving; here it limits the whole shift.")
        if any(vehicle.breaks for vehicle in vehicles):
            yield other_meaning("VROOM plans every break; here only a route that spans its window is owed one.")
        if any(job.priority for job in self._jobs):
            yield Note("priorities", "A higher priority goes before any number of lower ones.", subject="stops")


def _further(amounts: list[float]) -> dict[str, float]:
    return {f"dimension {number}": amount for number, amount in enumerate(amounts[1:], 2)}
