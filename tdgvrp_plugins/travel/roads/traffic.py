"""Measured traffic: speeds by road, direction and time of day, and the file that holds them."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.arrays import Floats, Ints
from tdgvrp_plugins.formats.text import read_bytes
from tdgvrp_plugins.travel.congestion import CLASSES

FORMAT, VERSION, LARGEST_MB = "tdgvrp-traffic", 1, 300
DAYS = ("weekday", "weekend")
CELL_DEGREES = 0.01
FASTEST_KMH = 200.0


class Day(NamedTuple):
    starts: Floats  # of its periods, in hours after midnight. The first is 0
    speeds: Floats  # by road and period, with the delays of junctions and signals. Zero closes a road
    shares: Floats | None  # of free flow, by class and period, for the other roads. None leaves those as assumed
    is_measured: bool = True  # or else it is a guess from the other kind of day


class Traffic(NamedTuple):
    """A road is a run of OpenStreetMap's nodes in one direction, so the file outlasts the extract it was made with."""

    nodes: Ints  # those of each road, one road after another
    first_node: Ints  # by road, and then their number
    days: tuple[Day, Day]  # a weekday, and the weekend
    cells: Ints  # rows of longitude and latitude, in steps of CELL_DEGREES
    cell_factors: Floats  # on the times of the other roads there
    corner_factor: float = 1.0
    notes: tuple[Note, ...] = ()  # of how it was read


def cells_of(points: Floats) -> Ints:
    return np.floor(points / CELL_DEGREES).astype(np.int64)


def is_traffic_file(path: Path) -> bool:
    return read_bytes(path, LARGEST_MB)[:64].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{")


def rendered(traffic: Traffic) -> bytes:
    """JSON, with a line for each road."""
    days = {
        name: {
            "is_measured": day.is_measured,
            "period_starts": day.starts.tolist(),
            "shares": None if day.shares is None else dict(zip(CLASSES, day.shares.round(3).tolist(), strict=True)),
        }
        for name, day in zip(DAYS, traffic.days, strict=True)
    }
    cells = zip(traffic.cells.tolist(), traffic.cell_factors.round(3).tolist(), strict=True)
    head = {"format": FORMAT, "format_version": VERSION, **days, "corner_factor": round(traffic.corner_factor, 3)}
    head["cells"] = [[*cell, factor] for cell, factor in cells]
    nodes = [each.tolist() for each in np.split(traffic.nodes, traffic.first_node[1:])[:-1]]
    roads = zip(nodes, *(day.speeds.round(1).tolist() for day in traffic.days), strict=True)
    lines = ",\n".join(json.dumps(road, separators=(",", ":")) for road in roads)
    return f'{json.dumps(head)[:-1]},\n"roads": [\n{lines}\n]}}\n'.encode()


def read_traffic_file(path: Path) -> Traffic:
    return parsed(read_bytes(path, LARGEST_MB), path)


def parsed(content: bytes, path: Path | None = None) -> Traffic:
    try:
        given = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this traffic file is damaged: it is not valid JSON ({error})", path) from None
    if not isinstance(given, dict) or given.get("format") != FORMAT:
        raise InputError("this is not a traffic file; `tdgvrp learn` makes one", path)
    if (version := given.get("format_version")) != VERSION:
        advice = ": update tdgvrp" if isinstance(version, int) and version > VERSION else ""
        raise InputError(f"its format_version is {version!r:.40}, and this release reads up to {VERSION}{advice}", path)
    try:
        return _traffic(given)
    except KeyError as error:
        raise InputError(f"this traffic file is damaged: {error} is missing", path) from None
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f"this traffic file is damaged: {error}", path) from None


def _traffic(given: dict[str, Any]) -> Traffic:
    roads, cells = given["roads"], np.array(given["cells"], np.float64).reshape(-1, 3)
    weekday, weekend = (_day(given[name], [road[column] for road in roads]) for column, name in enumerate(DAYS, 1))
    _require(bool(np.isfinite(cells).all()), "a cell is not three numbers")
    _require(_within(np.append(cells[:, 2], given["corner_factor"]), 0, 100), "a factor is not from 0 to 100")
    _require(bool((cells[:, 2] > 0).all()), "a cell's factor is zero")
    return Traffic(
        nodes=np.array([node for road in roads for node in road[0]], np.int64),
        first_node=np.cumsum([0, *(len(road[0]) for road in roads)]),
        days=(weekday, weekend),
        cells=cells[:, :2].astype(np.int64),
        cell_factors=cells[:, 2],
        corner_factor=float(given["corner_factor"]),
    )


def _day(given: dict[str, Any], by_road: list[Any]) -> Day:
    starts = np.array(given["period_starts"], np.float64).ravel()
    _require(starts[0] == 0 and bool((np.diff([*starts, 24]) > 0).all()), "its periods do not run from 0 up to 24")
    _require(all(len(speeds) == len(starts) for speeds in by_road), "a road has not one speed for each period")
    speeds = np.array(by_road, np.float64).reshape(-1, len(starts))
    _require(_within(speeds, 0, FASTEST_KMH), f"a speed is not from 0 to {FASTEST_KMH:g} km/h")
    shares = given["shares"] and np.array([given["shares"][name] for name in CLASSES], np.float64)
    is_sound = shares is None or (np.shape(shares) == (len(CLASSES), len(starts)) and _within(shares, 1e-3, 100))
    _require(is_sound, "a class of road has not one share above zero for each period")
    return Day(starts, speeds, shares, bool(given["is_measured"]))


def _within(values: Floats, least: float, most: float) -> bool:
    return bool(((least <= values) & (values <= most)).all())


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
