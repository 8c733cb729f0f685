"""Solomon's text format."""

import re
from pathlib import Path

from pydantic import Field

from tdgvrp_core import Depot, InputError, Instance, Note, Reader, Stop
from tdgvrp_plugins.formats.presets import PresetOptions, with_preset
from tdgvrp_plugins.formats.tables.remarks import remarks
from tdgvrp_plugins.formats.tables.solomon_table import places_in, solomon_table
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.text import (
    NUMBER,
    BadLines,
    cells_of,
    located,
    number,
    numbered_lines,
    read_sample,
    read_text,
    whole_number,
)

COLUMNS = ("x", "y", "the demand", "the ready time", "the due date", "the service time")
NO_CAPACITY = Note.warning(
    "no-capacity",
    "this Solomon table has no capacity, so one vehicle could carry every load.",
    subject="fleet",
    remedy="Give --capacity.",
)
Lines = list[tuple[int, str]]


class Solomon(Reader):
    """A name, a VEHICLE section with the fleet size and the capacity, and a CUSTOMER section with the depot first."""

    name = "solomon"
    title = "Solomon benchmark"
    summary = "Solomon's VRPTW text files"
    suffixes = (".txt",)

    class Options(PresetOptions):
        capacity_kg: float | None = Field(None, gt=0, description="For a table of customers with no VEHICLE section")

    def recognises(self, path: Path) -> bool:
        sample = read_sample(path)
        sections = re.search(r"^[ \t]*VEHICLE[\s:;,]*$.*^[ \t]*CUSTOMER[\s:;,]*$", sample, re.I | re.M | re.S)
        return sections is not None or solomon_table(path) is not None

    def read(self, path: Path) -> Instance:
        lines = [(line, text) for line, text in numbered_lines(read_text(path)) if text.strip(";, ")]
        if table := solomon_table(path):
            return self._from_table(table, path)
        with located(path):
            fleet_at, customers_at = _heading(lines, "VEHICLE"), _heading(lines, "CUSTOMER")
            fleet = _rows(lines[fleet_at + 1 : customers_at])
            if len(fleet) != 1 or len(cells_of(fleet[0][1])) != 2:
                line = fleet[-1][0] if fleet else lines[fleet_at][0]
                raise InputError("the VEHICLE section needs one row with the number and the capacity", path, line)
            with located(path, fleet[0][0]):
                count, size = cells_of(fleet[0][1])
                vehicles, capacity = whole_number(count, "the number of vehicles"), number(size, "the capacity")
                if capacity <= 0:
                    raise InputError(f"the capacity is {size}, but it must be above zero")
            rows = _rows(lines[customers_at + 1 :])
            if not rows:
                raise InputError("the CUSTOMER section has no rows", path, lines[customers_at][0])
            places = _places(rows, path)
            with located(path, rows[0][0]):
                return self._instance(lines[0][1].rstrip(";,") if fleet_at else path.stem, places, capacity, vehicles)

    def _from_table(self, table: Table, path: Path) -> Instance:
        capacity = self.options.capacity_kg
        with located(path):
            instance = self._instance(path.stem, places_in(table), capacity, None)
        return instance.replace(notes=(*instance.notes, *remarks(table), *([] if capacity else [NO_CAPACITY])))

    def _instance(self, name: str, places: list[Stop], capacity: float | None, vehicles: int | None) -> Instance:
        base, *stops = places
        if base.demand or base.service:
            raise InputError("the first row is the depot, so its demand and service time must be 0")
        depot = Depot(**base.model_dump(exclude={"demand", "service"}))
        capacity = capacity or sum(stop.demand for stop in stops) or 1.0
        return with_preset(self.options, name, [depot], stops, capacity, vehicles)


def _heading(lines: Lines, word: str) -> int:
    for index, (_, line) in enumerate(lines):
        if line.upper().rstrip(":;, \t") == word:
            return index
    raise InputError(f"there is no line that says {word}, so this is not a Solomon file")


def _rows(section: Lines) -> Lines:
    """Without the column titles, which hold no number."""
    titled = section and not any(NUMBER.fullmatch(cell) for cell in cells_of(section[0][1]))
    return section[1:] if titled else section


def _places(rows: Lines, path: Path) -> list[Stop]:
    places, seen, bad = [], dict[str, int](), BadLines(path)
    for line, row in rows:
        with bad.at(line):
            label, *cells = cells_of(row)
            if len(cells) != len(COLUMNS):
                raise InputError(f"the row has {len(cells) + 1} values; it needs 7: the number, {', '.join(COLUMNS)}")
            if seen.setdefault(label, line) != line:
                raise InputError(f"customer {label} is already on line {seen[label]}")
            x, y, demand, earliest, latest, service = map(number, cells, COLUMNS)
            places.append(Stop(id=label, x=x, y=y, demand=demand, earliest=earliest, latest=latest, service=service))
    bad.report()
    return places
