"""The reader of planners' spreadsheets."""

import codecs
import math
import re
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeInt, field_validator

from tdgvrp_core import (
    Control,
    InputError,
    Instance,
    PluginChoice,
    PluginOptions,
    Preview,
    Reader,
    SpeedProfile,
    VehicleType,
)
from tdgvrp_plugins.formats.tables.fleet import SPEED_FIELDS, VEHICLE_FIELDS, read_fleet, read_speeds
from tdgvrp_plugins.formats.tables.grid import Grid, Row, read_grids, text_of
from tdgvrp_plugins.formats.tables.matrices import read_matrices
from tdgvrp_plugins.formats.tables.places import FIELDS, read_places
from tdgvrp_plugins.formats.tables.table import Table, header_of, simplified
from tdgvrp_plugins.formats.tables.template import template_workbook
from tdgvrp_plugins.formats.text import read_sample

PREVIEW_ROWS = 200
MOST_ROWS = 10_000
FLEET_SHEETS, SPEED_SHEETS = ("vehicles", "fleet", "vehicletypes"), ("traffic", "speeds")


class StopList(Reader):
    """One row for each depot and stop. A workbook may also have the sheets Vehicles and Traffic."""

    name = "stops"
    summary = "A list of stops, from a spreadsheet"
    suffixes = (".xlsx", ".csv", ".tsv", ".xlsm", ".xls")

    class Options(PluginOptions):
        capacity_kg: float | None = Field(None, gt=0, description="Of every vehicle")
        fleet: Path | None = Field(None, description="A table of vehicle types, in place of the sheet Vehicles")
        matrix: Path | None = Field(None, description="Your own distances and times; then coordinates are optional")
        sheet: str | None = Field(None, description="The sheet with the stops")
        decimal: Literal["point", "comma"] | None = Field(None, description="Decides whether 1.200 is 1.2 or 1200")
        encoding: str | None = Field(None, description="Of a CSV file that is not Unicode, such as cp1250")
        columns: dict[str, NonNegativeInt | str] = Field(
            {}, description='By header or number, where it cannot be told: {"demand": "Mass", "name": 2}'
        )

        @field_validator("encoding")
        @classmethod
        def _known(cls, name: str | None) -> str | None:
            try:
                return name and b"".decode(codecs.lookup(name).name) + name
            except LookupError:
                raise ValueError(f"'{name}' is not an encoding; try utf-8, cp1252 or cp1250") from None

    options: Options

    def recognises(self, path: Path) -> bool:
        """A spreadsheet saves tab-separated text as .txt."""
        lines = [Row(0, list(re.split(r"[\t;,]", line))) for line in read_sample(path).split("\n")[:30]]
        return path.suffix.lower() != ".json" and header_of(Grid(path, lines), FIELDS)[0] >= 3

    def read(self, path: Path) -> Instance:
        grids, matrix = read_grids(path, encoding=self.options.encoding), self.options.matrix
        table = self._stops(grids)
        if len(table.rows) > MOST_ROWS:
            raise table.error(f"there are {len(table.rows):,} rows, more than the limit of {MOST_ROWS:,}")
        places = read_places(table, need_coordinates=matrix is None)
        speeds, distances = _sheet(grids, SPEED_SHEETS), None
        if places.coordinates == "none" and matrix is not None:  # for the map; a closed way is just a long one there
            km = read_matrices(matrix, [place.id for place in (*places.depots, *places.stops)], Control()).km
            distances = np.minimum(km, 1e9).tolist()
        capacity = self.options.capacity_kg or math.ceil(sum(stop.demand for stop in places.stops)) or 1000
        several = len(places.depots) > 1
        instance = Instance(
            name=path.stem,
            coordinates=places.coordinates,
            day_start=places.day_start,
            depots=tuple(places.depots),
            stops=tuple(places.stops),
            vehicle_types=tuple(
                VehicleType(name=f"from {depot.id}", capacity=capacity, depot=depot.id)
                if several
                else VehicleType(capacity=capacity)
                for depot in places.depots
            ),
            speed_profiles=(
                read_speeds(Table(speeds, SPEED_FIELDS), places.day_start)
                if speeds
                else SpeedProfile.rush_hours(places.day_start),
            ),
            distances=distances,
            travel_model=PluginChoice(name="matrix", options={"file": str(matrix.absolute())})
            if matrix
            else PluginChoice(name="straight"),
            notes=tuple(places.notes),
        )
        return self._with_fleet(instance, grids)

    def preview(self, path: Path) -> Preview:
        table = self._stops(read_grids(path, encoding=self.options.encoding))
        rows = [[text_of(cell) for cell in row.cells] for row in (table.header, *table.rows[:PREVIEW_ROWS])]
        return Preview(
            rows=rows,
            fields={key: field.title for key, field in FIELDS.items()},
            columns={key: column + 1 for key, column in table.columns.items()},
        )

    def template(self) -> bytes:
        return template_workbook()

    def _stops(self, grids: list[Grid]) -> Table:
        options, path = self.options, grids[0].path
        names = ", ".join(grid.sheet or "" for grid in grids)
        if options.sheet is not None:
            grid = _sheet(grids, (simplified(options.sheet),))
            if grid is None:
                raise InputError(f"there is no sheet '{options.sheet}'" + f"; there are {names}" * bool(names), path)
        elif (grid := _sheet(grids, ("stops",))) is None:
            others = [
                each for each in grids if each.rows and simplified(each.sheet or "") not in FLEET_SHEETS + SPEED_SHEETS
            ]
            lists = [each for each in others if header_of(each, FIELDS)[0] >= 3]
            if len(lists) > 1:
                raise InputError(
                    f"several sheets look like stop lists; choose with the option 'sheet' from {names}", path
                )
            grid = (lists or others or grids)[0]
        return Table(
            grid, FIELDS, options.columns, "." if options.decimal == "point" else "," if options.decimal else None
        )

    def _with_fleet(self, instance: Instance, grids: list[Grid]) -> Instance:
        if self.options.fleet is not None:
            grids = read_grids(self.options.fleet, encoding=self.options.encoding)
        grid = _sheet(grids, FLEET_SHEETS) or (grids[0] if self.options.fleet else None)
        table = grid and Table(grid, VEHICLE_FIELDS)
        if table and self.options.fleet and not table.rows:
            raise table.error("there are no vehicles under the header")
        if table and (kinds := read_fleet(table, instance)):
            capacity = {"capacity": self.options.capacity_kg} if self.options.capacity_kg else {}
            return instance.replace(
                vehicle_types=[kind.replace(**capacity) for kind in kinds], notes=(*instance.notes, *table.notes)
            )
        note = "No fleet is listed, so there are as many vehicles as needed, each as large as needed unless set."
        return instance.replace(notes=(*instance.notes, note))


def _sheet(grids: list[Grid], names: tuple[str, ...]) -> Grid | None:
    return next((grid for grid in grids if grid.rows and simplified(grid.sheet or "") in names), None)
