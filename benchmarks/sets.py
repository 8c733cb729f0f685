"""The named sets of instances, and their reference values."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """One instance, and what is known of its optimum."""

    name: str
    file: Path
    customers: int | None = None
    preset: str | None = None
    service: float | None = None
    waiting: str = "forced"
    reference: float | None = None
    proven: bool = False  # the reference is the optimum, not just the best known


@dataclass(frozen=True)
class BenchmarkSet:
    cases: Callable[[Path], list[Case]]
    seconds: float
    peer: str | None = None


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
    return [Case(f.stem, f, customers, "paper", service, waiting, optima.get(f.stem), f.stem in optima) for f in files]


def _classic(customers: int, data: Path) -> list[Case]:
    rows = _rows(data / "solomon" / "classic_best.csv")
    best = {row["instance"]: float(row["distance"]) for row in rows if int(row["customers"]) == customers}
    return [Case(f.stem, f, customers, "classic", reference=best.get(f.stem)) for f in _solomon_files(data)]


def _dabia(customers: int, data: Path) -> list[Case]:
    rows = _rows(data / "dabia2013" / "optima.csv")
    values = {row["instance"]: float(row["duration"]) for row in rows}
    proven = {row["instance"] for row in rows if row["proven_optimal"] == "True"}
    files = sorted((data / "dabia2013").glob(f"*_{customers}.json"))
    return [Case(file.stem, file, reference=values.get(file.stem), proven=file.stem in proven) for file in files]


def _gehring_homberger(data: Path) -> list[Case]:
    folder = data / "gehring_homberger"
    best = {row["instance"]: float(row["distance"]) for row in _rows(folder / "best_known.csv")}
    return [Case(f.stem, f, preset="classic", reference=best.get(f.stem)) for f in sorted(folder.glob("*.vrp"))]


SETS = {
    "paper": BenchmarkSet(partial(_green, 25, 0.9, "forced", "C1"), 60),
    "paper-free": BenchmarkSet(partial(_green, 25, 0.9, "free", "C1"), 60),
    "solomon-25": BenchmarkSet(partial(_green, 25, 0.5, "forced", ""), 60),
    "solomon-25-free": BenchmarkSet(partial(_green, 25, 0.5, "free", ""), 60),
    "solomon-50": BenchmarkSet(partial(_green, 50, 0.5, "forced", ""), 60),
    "solomon-100": BenchmarkSet(partial(_green, 100, 0.5, "forced", ""), 10),
    "dabia-25": BenchmarkSet(partial(_dabia, 25), 60, "kayros"),
    "dabia-50": BenchmarkSet(partial(_dabia, 50), 60, "kayros"),
    "dabia-100": BenchmarkSet(partial(_dabia, 100), 10),
    "classic-100": BenchmarkSet(partial(_classic, 100), 10, "pyvrp"),
    "gehring-homberger": BenchmarkSet(_gehring_homberger, 60, "pyvrp"),
}
