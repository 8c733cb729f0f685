"""The named sets of instances, and their reference values."""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

CLASSIC = {"preset": "classic"}
LOAD_FLEET_STOPS = 100  # the largest day that is also solved with load-dependent emissions


@dataclass(frozen=True)
class Case:
    """One instance, and what is known of its optimum."""

    name: str
    file: Path
    customers: int | None = None
    options: dict[str, Any] = field(default_factory=dict)  # of the reader
    service: float | None = None
    capacity: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    reference: float | None = None
    proven: bool = False  # the reference is the optimum, not just the best known


@dataclass(frozen=True)
class BenchmarkSet:
    cases: Callable[[Path], list[Case]]
    seconds: float
    peer: str | None = None
    threads: int = 1


def _rows(file: Path) -> list[dict[str, str]]:
    if not file.exists():
        return []
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def _solomon_files(data: Path) -> list[Path]:
    return sorted((data / "solomon").glob("[CR]*.txt"))


def _green(customers: int, service: float, waiting: str, prefix: str, data: Path) -> list[Case]:
    optima = {
        row["instance"]: float(row["kg"])
        for row in _rows(data / "reference_optima.csv")
        if (int(row["customers"]), float(row["service_h"]), row["waiting"]) == (customers, service, waiting)
    }
    files = [file for file in _solomon_files(data) if file.stem.startswith(prefix)]
    case = partial(Case, customers=customers, service=service, settings={"waiting": waiting})
    return [case(file.stem, file, reference=optima.get(file.stem), proven=file.stem in optima) for file in files]


def _classic(customers: int, data: Path) -> list[Case]:
    rows = _rows(data / "solomon" / "classic_best.csv")
    best = {row["instance"]: float(row["distance"]) for row in rows if int(row["customers"]) == customers}
    return [Case(f.stem, f, customers, CLASSIC, reference=best.get(f.stem)) for f in _solomon_files(data)]


def _dabia(customers: int, data: Path) -> list[Case]:
    rows = _rows(data / "dabia2013" / "optima.csv")
    values = {row["instance"]: float(row["duration"]) for row in rows}
    proven = {row["instance"] for row in rows if row["proven_optimal"] == "True"}
    for row in _rows(data / "dabia2013" / "best_known_100.csv"):
        values[row["instance"]] = min(float(row["duration"]), values.get(row["instance"], math.inf))
    files = sorted((data / "dabia2013").glob(f"*_{customers}.json"))
    return [Case(file.stem, file, reference=values.get(file.stem), proven=file.stem in proven) for file in files]


def _gehring_homberger(data: Path) -> list[Case]:
    folder = data / "gehring_homberger"
    best = {row["instance"]: float(row["distance"]) for row in _rows(folder / "best_known.csv")}
    return [Case(f.stem, f, options=CLASSIC, reference=best.get(f.stem)) for f in sorted(folder.glob("*.vrp"))]


def _cvrp(data: Path) -> list[Case]:
    optima = {row["instance"]: float(row["distance"]) for row in _rows(data / "cvrp" / "optima.csv")}
    case = partial(Case, options=CLASSIC | {"rounding": "nearest-whole"})
    files = sorted((data / "cvrp").glob("*.vrp"))
    return [case(file.stem, file, reference=optima.get(file.stem), proven=file.stem in optima) for file in files]


def _lera(data: Path) -> list[Case]:
    best = {row["instance"]: float(row["duration"]) for row in _rows(data / "lera2026" / "best_known.csv")}
    files = {file.name.removesuffix(".vrp.json"): file for file in sorted((data / "lera2026").glob("*.vrp.json"))}
    return [Case(name, file, reference=best.get(name)) for name, file in files.items()]


def _days(fleet: str, data: Path) -> list[Case]:
    """Each day is named TOWN-TRADE-STOPS, and is driven on the town's extract."""
    folder = data / "days"
    rows = [row for file in sorted(folder.glob("release*.csv")) for row in _rows(file) if row["fleet"] == fleet]
    known = {row["day"]: row for row in rows}
    cases = []
    for file in sorted(folder.glob("*-*-[0-9]*.csv")):
        town, _, stops = file.stem.rsplit("-", 2)
        if fleet == "load" and int(stops) > LOAD_FLEET_STOPS:
            continue
        extract = next((data / "osm").glob(f"{town}.osm*"), data / "osm" / f"{town}.osm.pbf")
        roads = {"travel_model": {"name": "roads", "options": {"file": str(extract)}}}
        case = Case(file.stem, file, settings=roads)
        if row := known.get(file.stem):
            case = replace(case, reference=float(row["kg"]), proven=row["status"] == "optimal")
        if fleet == "mixed":
            cases.append(replace(case, options={"fleet": str(folder / "fleet-mixed.csv")}))
        else:
            capacity, model = {"van": (1200, "copert"), "load": (3500, "cmem")}[fleet]
            cases.append(replace(case, capacity=capacity, settings=roads | {"emission_model": model}))
    return cases


def _coordinates(data: Path) -> list[Case]:
    return [Case(file.stem, file) for file in sorted((data / "days").glob("coordinates-*.csv"))]


SETS = {
    **{f"days-{fleet}": BenchmarkSet(partial(_days, fleet), 60, threads=2) for fleet in ("van", "mixed", "load")},
    "coordinates": BenchmarkSet(_coordinates, 60, threads=2),
    "cvrp": BenchmarkSet(_cvrp, 60, threads=2),
    "paper": BenchmarkSet(partial(_green, 25, 0.9, "forced", "C1"), 60),
    "paper-free": BenchmarkSet(partial(_green, 25, 0.9, "free", "C1"), 60),
    "solomon-25": BenchmarkSet(partial(_green, 25, 0.5, "forced", ""), 60),
    "solomon-25-free": BenchmarkSet(partial(_green, 25, 0.5, "free", ""), 60),
    "solomon-50": BenchmarkSet(partial(_green, 50, 0.5, "forced", ""), 60),
    "solomon-100": BenchmarkSet(partial(_green, 100, 0.5, "forced", ""), 10),
    "dabia-25": BenchmarkSet(partial(_dabia, 25), 60, "kayros"),
    "dabia-50": BenchmarkSet(partial(_dabia, 50), 60, "kayros"),
    "dabia-100": BenchmarkSet(partial(_dabia, 100), 60),
    "lera2026": BenchmarkSet(_lera, 60),
    "classic-100": BenchmarkSet(partial(_classic, 100), 60, "pyvrp"),
    "gehring-homberger": BenchmarkSet(_gehring_homberger, 60, "pyvrp"),
}
