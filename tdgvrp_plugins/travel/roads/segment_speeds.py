"""Bought speeds, as OSRM's CSV of segment speeds: two node ids, and km/h for each period."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from tdgvrp_core import InputError, Note, parse_clock
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import Cell, Limit, Row, is_blank, letter, text_of
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.text import BadLines
from tdgvrp_plugins.travel.roads.traffic import FASTEST_KMH, LARGEST_MB, Day, Traffic

LIMIT = Limit(LARGEST_MB, 20_000_000)
MOST_PERIODS = 12  # of a day. Each adds breakpoints to every arc
WEEKEND = re.compile(r"(?i)weekends?|(?<![a-z])(sa|sat|saturday|su|sun|sunday|we)(?![a-z])")
CLOCK = re.compile(r"(?<!\d)(\d\d?)(?:[:h.]?(\d\d))?(?::00)?(?!\d)\s*([ap]m)?", re.IGNORECASE)
NODE = re.compile(r"-?\d{1,18}(\.0)?", re.ASCII)
NO_PERIOD = re.compile(r"(?i)\W*(rate|weight|comment)")  # OSRM's own further columns
Periods = dict[float, list[int]]  # the columns, by the hour at which they start


def read_segment_speeds(path: Path) -> Traffic:
    rows = next((grid.rows for grid in read_grids(path, LIMIT) if grid.rows), [])
    first = next((number for number, row in enumerate(rows) if NODE.fullmatch(text_of(row.at(0)))), None)
    if first is None or len(rows[max(first - 1, 0)].cells) < 3:  # whatever is above the header is a title
        raise InputError("this is neither a traffic file nor a table of two node ids and their speeds", path)
    weekday, weekend = _by_header(rows[first - 1], path) if first else _by_width(len(rows[0].cells), path)
    columns = sorted({column for periods in (weekday, weekend) for each in periods.values() for column in each})
    nodes, speeds, bad = [], [], BadLines(path)
    for row in rows[first:]:
        try:
            pair, own = _nodes(row), [_speed(row, column) for column in columns]
        except InputError as error:
            with bad.at(row.number):
                raise error
            continue
        if not all(map(math.isnan, own)):
            nodes += pair
            speeds.append(own)
    bad.report()
    if not speeds:
        raise InputError("no row has a speed", path)
    paces = np.zeros((len(speeds), max(columns) + 1))
    paces[:, columns] = _with_gaps_filled(1 / np.array(speeds).clip(1e-9))
    days = _day(paces, weekday or weekend, bool(weekday)), _day(paces, weekend or weekday, bool(weekend))
    cause = f"Alike periods of {path.name} are joined, to leave {MOST_PERIODS} a day."
    notes = [Note("joined-periods", cause, subject="traffic")]
    return Traffic(
        nodes=np.array(nodes, np.int64),
        first_node=np.arange(0, len(nodes) + 1, 2),
        days=days,
        cells=np.zeros((0, 2), np.int64),
        cell_factors=np.zeros(0),
        notes=tuple(notes) if max(len(weekday), len(weekend)) > MOST_PERIODS else (),
    )


def _by_header(header: Row, path: Path) -> tuple[Periods, Periods]:
    """Of the weekdays and of the weekend. Several columns for one period, as for Monday and Tuesday, are averaged."""
    titles = {column: text_of(cell) for column, cell in enumerate(header.cells) if column > 1 and cell != ""}
    titles = {column: title for column, title in titles.items() if not NO_PERIOD.match(title)}
    days: tuple[Periods, Periods] = {}, {}
    for column, title in titles.items():
        start = _start(title)
        if start is None and len(titles) > 1 + any(map(WEEKEND.search, titles.values())):
            cause = f"column {letter(column)} is headed '{title[:40]}', and not by the time at which its period starts"
            raise InputError(f"{cause}, such as 07:00 or weekend 07:00", path, header.number)
        days[bool(WEEKEND.search(title))].setdefault(start or 0.0, []).append(column)
    if not titles:
        raise InputError("there is no column of speeds after the two node ids", path, header.number)
    return days


def _start(title: str) -> float | None:
    if found := CLOCK.search(title):
        with suppress(InputError):
            return parse_clock(f"{found[1]}:{found[2] or '00'} {found[3] or ''}".strip()) % 24
    return None


def _by_width(width: int, path: Path) -> tuple[Periods, Periods]:
    """OSRM's own file has one speed, and perhaps a rate and a comment."""
    if width <= 5:
        return {0.0: [2]}, {}
    if width - 2 not in (24, 48, 96):
        raise InputError(f"its {width - 2} columns of speeds need a header with their times, such as 07:00", path)
    return {24 * number / (width - 2): [2 + number] for number in range(width - 2)}, {}


def _nodes(row: Row) -> list[int]:
    texts = [text_of(row.at(column)) for column in (0, 1)]
    if wrong := [text for text in texts if not NODE.fullmatch(text)]:
        raise numbers.not_a("node id of OpenStreetMap", wrong[0])
    return [int(text.removesuffix(".0")) for text in texts]


def _speed(row: Row, column: int) -> float:
    """NaN for an empty cell."""
    cell: Cell = row.at(column)
    if is_blank(cell):
        return math.nan
    speed = numbers.number(cell, "," if "," in text_of(cell) else ".")
    if not 0 <= speed <= FASTEST_KMH:
        raise InputError(f"column {letter(column)} has {speed:g}, but a speed is from 0 to {FASTEST_KMH:g} km/h")
    return speed


def _with_gaps_filled(paces: Floats) -> Floats:
    return np.where(np.isnan(paces), np.nanmean(paces, axis=1, keepdims=True), paces)


def _day(paces: Floats, periods: Periods, is_measured: bool) -> Day:
    """The last period runs on past midnight."""
    starts = sorted(periods)
    columns = [paces[:, periods[start]].mean(axis=1) for start in starts]
    if starts[0] > 0:
        starts, columns = [0.0, *starts], [columns[-1], *columns]
    while len(starts) > MOST_PERIODS:
        hours = np.diff([*starts, 24])
        losses = [
            np.mean(np.log(columns[at] / columns[at + 1]) ** 2) / (1 / hours[at] + 1 / hours[at + 1])
            for at in range(len(starts) - 1)
        ]
        at = int(np.argmin(losses))
        columns[at : at + 2] = [np.average(columns[at : at + 2], axis=0, weights=hours[at : at + 2])]
        del starts[at + 1]
    return Day(np.array(starts), (1 / np.column_stack(columns)).round(2), None, is_measured)
