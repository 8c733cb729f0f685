"""The time-dependent instances that MAMUT-routing publishes as Lera2026."""

import gzip
import hashlib
import zlib
from itertools import pairwise
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, FiniteFloat, NonNegativeInt

from tdgvrp_core import Depot, InputError, Instance, Objective, Reader, SpeedProfile, Stop, VehicleType
from tdgvrp_plugins.formats.text import SIZE_LIMIT_MB, check_size, located, read_json, read_sample


class _Traffic(BaseModel):
    model: Literal["igp-profile"]
    time_periods: list[tuple[FiniteFloat, FiniteFloat]]
    speeds: list[list[FiniteFloat]]  # by class and period
    categories_path: str
    categories_sha256: str | None = None


class _File(BaseModel):
    instance_name: str = ""
    num_vehicles: NonNegativeInt | None = None
    vehicle_capacity: FiniteFloat
    coordinates: list[tuple[FiniteFloat, FiniteFloat]]
    demands: list[FiniteFloat]
    service_times: list[FiniteFloat]
    time_windows: list[tuple[FiniteFloat, FiniteFloat]]
    depot: Literal[0] = 0
    td: _Traffic


class _Classes(BaseModel):
    categories: list[str]  # by tail: a digit for each head


class Lera(Reader):
    """Such files have no units, and ask for the least total duration. A second file gives each arc's speed class."""

    name = "lera"
    title = "Lera2026 benchmark"
    summary = "The time-dependent benchmark Lera2026, as JSON with its file of speed classes"
    suffixes = (".json",)

    def recognises(self, path: Path) -> bool:
        sample = read_sample(path)
        return '"benchmark_name"' in sample and '"Lera2026"' in sample and '"vehicle_capacity"' in sample

    def read(self, path: Path) -> Instance:
        with located(path):
            file = _File.model_validate(read_json(path))
            _check_shape(file)
            rows = zip(file.coordinates, file.time_windows, file.demands, file.service_times, strict=True)
            home, *stops = (
                Stop(id=str(vertex), x=x, y=y, earliest=opens, latest=closes, demand=demand, service=service)
                for vertex, ((x, y), (opens, closes), demand, service) in enumerate(rows)
            )
            starts = tuple(start for start, _ in file.td.time_periods)
            opens, closes = file.time_windows[0]
            return Instance(
                name=file.instance_name.strip() or path.stem,
                units="none",
                depots=(Depot(id=home.id, x=home.x, y=home.y, earliest=opens, latest=closes),),
                stops=tuple(stops),
                vehicle_types=(VehicleType(capacity=file.vehicle_capacity),),
                max_vehicles=file.num_vehicles,
                speed_profiles=tuple(SpeedProfile(starts=starts, speeds=tuple(row)) for row in file.td.speeds),
                arc_profiles=_speed_classes(path, file.td),
                objective=Objective(duration=1),
            )


def _check_shape(file: _File) -> None:
    size = len(file.coordinates)
    if not size or {len(file.demands), len(file.service_times), len(file.time_windows)} != {size}:
        raise InputError("coordinates, demands, service_times and time_windows must each list the depot and every stop")
    if file.demands[0] or file.service_times[0]:
        raise InputError("the depot's demand and service time must be 0")
    if any(before[1] != after[0] for before, after in pairwise(file.td.time_periods)):
        raise InputError("each of the time_periods must start where the last one ends")


def _speed_classes(path: Path, traffic: _Traffic) -> tuple[tuple[int, ...], ...]:
    name, most_bytes = Path(traffic.categories_path).name, SIZE_LIMIT_MB * 2**20
    try:
        check_size(path.parent / name, SIZE_LIMIT_MB)
        with gzip.open(path.parent / name) if name.endswith(".gz") else (path.parent / name).open("rb") as opened:
            content = opened.read(most_bytes)
    except (InputError, OSError, EOFError, ValueError, zlib.error) as error:
        cause = error.message if isinstance(error, InputError) else error
        raise InputError(f"its speed classes must be beside it in {name}, but {cause}") from None
    if traffic.categories_sha256 not in (None, hashlib.sha256(content).hexdigest()):
        raise InputError(f"{name} does not match categories_sha256: it is damaged, or belongs to another instance")
    rows = _Classes.model_validate_json(content).categories
    if not all(row.isascii() and row.isdigit() for row in rows):
        raise InputError(f"each of the categories in {name} must be a row of digits")
    return tuple(tuple(map(int, row)) for row in rows)
