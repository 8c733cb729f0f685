"""The reader of planners' spreadsheets."""

import codecs
import datetime
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveInt, field_validator

from tdgvrp_core import InputError, Instance, PluginOptions, Preview, Project, Reader
from tdgvrp_plugins.formats.tables.addresses import find_house_numbers
from tdgvrp_plugins.formats.tables.book import LEAST_FIELDS, Book
from tdgvrp_plugins.formats.tables.day import Day
from tdgvrp_plugins.formats.tables.fields import DEPOT_FIELDS, SPEED_FIELDS, STOP_FIELDS, VEHICLE_FIELDS
from tdgvrp_plugins.formats.tables.grid import Grid, Row, text_of
from tdgvrp_plugins.formats.tables.headers.columns import HEADER_WITHIN, header_of
from tdgvrp_plugins.formats.tables.sources import read_grids
from tdgvrp_plugins.formats.tables.table import CLOSING, OPENING, SPANS, Choices, Table
from tdgvrp_plugins.formats.tables.template import template_workbook
from tdgvrp_plugins.formats.tables.times.clock import zone_named
from tdgvrp_plugins.formats.text import read_sample

PREVIEW_ROWS = 200
MOST_ROWS = 10_000


class StopList(Reader):
    """One row for each depot and stop. A workbook may also have the sheets Vehicles, Depots and Traffic."""

    name = "stops"
    title = "List of stops"
    summary = "A list of stops, from a spreadsheet"
    suffixes = (".xlsx", ".csv", ".tsv", ".xlsm", ".xls", ".ods")

    class Options(PluginOptions):
        capacity_kg: float | None = Field(None, gt=0, description="Of every vehicle")
        depot: str | None = Field(None, description="Where the list has none: LAT,LON, an address or a file; or an id")
        fleet: Path | None = Field(None, description="A table of vehicles, in place of the sheet Vehicles")
        matrix: Path | None = Field(None, description="Your own distances and times; then coordinates are optional")
        sheet: str | None = Field(None, description="The sheet with the stops")
        hidden_rows: Literal["plan", "skip"] | None = Field(None, description="Of a filtered workbook")
        time_zone: str | None = Field(None, description="For times that name a zone, such as Europe/Berlin")
        date: datetime.date | None = Field(None, description="Of the day, for hours that differ by weekday")
        decimal: Literal["point", "comma"] | None = Field(None, description="Decides whether 1.200 is 1.2 or 1200")
        encoding: str | None = Field(None, description="Of a CSV file that is not Unicode, such as cp1250")
        columns: dict[str, NonNegativeInt | str] = Field(
            {}, description='By header or number, where it cannot be told: {"demand": "Mass", "name": 2}'
        )
        fleet_columns: dict[str, NonNegativeInt | str] = Field({}, description="The same, for the fleet")
        ignore: list[str] = Field([], description='Headers that do not matter, in any table: ["Pieces", "Zone"]')

        cells: dict[str, str] = Field({}, description='What to read in place of a bad cell: {"D7": "12"}')
        skip_rows: list[PositiveInt] = Field([], description="Rows to leave out, by their numbers: [7, 12]")
        setup: Path | None = Field(None, description="A project whose depots, vehicles and traffic to take")

        @field_validator("encoding")
        @classmethod
        def _known(cls, name: str | None) -> str | None:
            try:
                return name and b"".decode(codecs.lookup(name).name) + name
            except LookupError:
                raise ValueError(f"'{name}' is not an encoding; try utf-8, cp1252 or cp1250") from None

        @field_validator("depot", "sheet", mode="before")
        @classmethod
        def _as_text(cls, given: object) -> object:
            return str(given) if isinstance(given, int | Path) else given

        @field_validator("ignore", mode="before")
        @classmethod
        def _as_list(cls, given: object) -> object:
            return given.split(",") if isinstance(given, str) else given

        @field_validator("time_zone")
        @classmethod
        def _a_zone(cls, name: str | None) -> str | None:
            return name if name and zone_named(name) else None

    options: Options

    def recognises(self, path: Path) -> bool:
        return _names_columns(path, by_name=True)

    def might_read(self, path: Path) -> bool:
        return _names_columns(path, by_name=False)

    def read(self, path: Path) -> Instance:
        book = self._book(path)
        if book.is_a_fleet:
            raise InputError("this is a table of vehicles, and has no stops; give it with --fleet", path)
        instance = self._day(book, self._stops(book)).instance(path.stem)
        notes = *instance.notes, *book.warnings(self.options.sheet is not None)
        return instance.replace(notes=tuple(dict.fromkeys(notes)))

    def _day(self, book: Book, stops: Table) -> Day:
        options, general = self.options, self._general_choices()
        if options.setup and (options.depot or options.fleet or options.matrix):
            raise InputError("a set-up has its own depots, vehicles and distances, so give it alone", options.setup)
        if len(stops.rows) > MOST_ROWS:
            raise stops.error(f"there are {len(stops.rows):,} rows, more than the limit of {MOST_ROWS:,}")
        is_file = bool(options.depot) and os.path.isfile(options.depot or "")  # noqa: PTH113 (it never raises)
        depots = self._book(Path(options.depot or "")).only("depots") if is_file else None
        depots = depots or (None if options.depot else book.sheet("depots"))
        vehicles = self._book(options.fleet).only("fleet") if options.fleet else book.sheet("fleet")
        speeds = book.sheet("traffic")
        if options.setup:
            depots = vehicles = speeds = None
        fleet = self._fleet(vehicles, general) if vehicles else None
        if fleet and options.fleet and not fleet.rows:
            raise fleet.error("there are no vehicles under the header")
        return Day(
            stops=stops,
            depots=Table(depots, DEPOT_FIELDS, general, "depots") if depots else None,
            depot=None if is_file else options.depot,
            fleet=fleet,
            speeds=Table(speeds, SPEED_FIELDS, general, "traffic") if speeds else None,
            matrix=options.matrix,
            capacity_kg=options.capacity_kg,
            zone=zone_named(options.time_zone) if options.time_zone else None,
            setup=Project.load(options.setup).instance if options.setup else None,
        )

    def preview(self, path: Path) -> Preview:
        book = self._book(path)
        if book.is_a_fleet:
            fleet = self._fleet(book.only("fleet"), self._general_choices())
            return _preview(fleet, fleet.rows)
        stops = self._stops(book)
        rows, others = list(stops.rows), list[Table]()
        with suppress(ValueError):  # `read` says what is wrong
            others = (day := self._day(book, stops)).tables[1:]
            day.instance(path.stem)
        return replace(_preview(stops, rows), others=[_preview(table, table.rows) for table in others])

    def template(self) -> bytes:
        return template_workbook()

    def _book(self, path: Path) -> Book:
        return Book(read_grids(path, encoding=self.options.encoding))

    def _stops(self, book: Book) -> Table:
        table = Table(book.stops(self.options.sheet), STOP_FIELDS, self._choices())
        find_house_numbers(table)
        return table

    def _fleet(self, grid: Grid, general: Choices) -> Table:
        choices = replace(general, columns=self.options.fleet_columns, option="fleet_columns")
        return Table(grid, VEHICLE_FIELDS, choices, "fleet")

    def _general_choices(self) -> Choices:
        """Those that hold for the other tables too."""
        return replace(self._choices(), columns={}, cells={}, skip_rows=())

    def _choices(self) -> Choices:
        options = self.options
        decimal: Literal[".", ","] | None = "." if options.decimal == "point" else "," if options.decimal else None
        return Choices(
            options.columns,
            options.ignore,
            decimal,
            options.hidden_rows,
            cells=options.cells,
            skip_rows=options.skip_rows,
            date=options.date,
        )


def _preview(table: Table, given: Sequence[Row]) -> Preview:
    """The first rows, and any later ones that are bad or skipped."""
    special = {number for number, _ in table.bad_cells} | {row.number for row in table.skipped}
    every = sorted([*given, *table.skipped], key=lambda row: row.number)
    rows = every[:PREVIEW_ROWS] + [row for row in every[PREVIEW_ROWS:] if row.number in special][:PREVIEW_ROWS]
    return Preview(
        name=table.subject,
        rows=[table.titles, *([text_of(cell) for cell in row.cells] for row in rows)],
        row_numbers=[row.number for row in rows],
        faults=table.bad_cells,
        fields={key: field.title for key, field in table.fields.items()},
        columns={key: column + 1 for key, column in table.columns.items()},
        units={key: unit for key in table.columns if (unit := _unit(table, key))},
    )


def _unit(table: Table, key: str) -> str:
    units, given = table.fields[key].units, table.unit(key)
    if key in (*OPENING, *CLOSING, *SPANS) and given not in units:
        return "time of day"
    return given if given in units else next(iter(units), "")


def _names_columns(path: Path, by_name: bool) -> bool:
    """A spreadsheet saves tab-separated text as .txt."""
    lines = [Row(0, list(re.split(r"[\t;,]", line))) for line in read_sample(path).split("\n")[:HEADER_WITHIN]]
    return path.suffix.lower() != ".json" and header_of(Grid(path, lines), STOP_FIELDS, by_name)[0] >= LEAST_FIELDS
