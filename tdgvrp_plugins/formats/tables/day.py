"""From the tables of a day to an instance."""

import datetime
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tdgvrp_core import InputError, Instance, Note, PluginChoice, VehicleType
from tdgvrp_plugins.formats.tables import (
    capacities,
    coordinates,
    depots,
    fleet,
    items,
    loads,
    places,
    weekday_columns,
)
from tdgvrp_plugins.formats.tables.grid import Row, listed, rows_named, text_of
from tdgvrp_plugins.formats.tables.matrices import with_matrix
from tdgvrp_plugins.formats.tables.numbers import number
from tdgvrp_plugins.formats.tables.places import DEFAULT_DAY, Entry, Home
from tdgvrp_plugins.formats.tables.remarks import remarks
from tdgvrp_plugins.formats.tables.speeds import read_speeds
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.tables.times import nights
from tdgvrp_plugins.formats.tables.times.clock import zone_of
from tdgvrp_plugins.formats.tables.times.nights import Window
from tdgvrp_plugins.formats.tables.units import IN_WORDS
from tdgvrp_plugins.formats.traffic import usual_speeds

NO_FLEET = Note("no-fleet", "No fleet is listed, so there are as many vehicles as needed.", subject="fleet")
NO_CAPACITY = Note.warning(
    "no-capacity",
    "no capacity is given, so one vehicle could carry every load.",
    subject="fleet",
    remedy="Give --capacity, or a fleet.",
)


@dataclass
class Day:
    stops: Table
    depots: Table | None
    depot: str | None  # the id of a row, coordinates or an address
    fleet: Table | None
    speeds: Table | None
    matrix: Path | None
    capacity_kg: float | None
    zone: datetime.tzinfo | None
    setup: Instance | None  # an earlier day, of which all but the stops is kept

    def instance(self, name: str) -> Instance:
        table = self.stops
        kind = self._coordinates
        table.require(*(["id"] if kind == "none" and self.matrix else []))
        if kind != "none" or not self.matrix:
            coordinates.require_coordinates(table)
        if not table.rows:
            raise table.error("there are no rows under the header")
        self._settle_columns()
        notes = self._find_depot_rows() + self._set_zone()
        first = 0 if table.homes else 1
        if not all(text_of(table.cell(row, "id")) for row in table.rows):
            notes.append(
                Note("numbered-rows", f"Rows with no id are numbered by their place, from {first}.", subject="stops")
            )
        entries = places.read_entries(table, kind != "none", lambda position, _: str(first + position))
        vehicles = fleet.read_vehicles(self.fleet) if self.fleet else []
        at_home = {row.number for row in table.homes}
        if self.setup:
            return self._on_setup(self.setup, name, entries, notes)
        homes = self._homes([entry for entry in entries if entry.row.number in at_home], vehicles, notes)
        day = nights.hull([home.hours for home in homes] or [DEFAULT_DAY])
        start = day.opens or 0.0
        stops = places.stops_of(table, [entry for entry in entries if entry.row.number not in at_home], day, start)
        table.finish()
        capacity = self.capacity_kg or math.ceil(sum(max(stop.demand, stop.pickup) for stop in stops)) or 1000
        speeds = read_speeds(self.speeds, day) if self.speeds else usual_speeds(start, (day.closes or 0.0) - start)
        fields = {
            "name": name,
            "coordinates": kind,
            "date": table.date,
            "day_start": start,
            "depots": [home.depot(start) for home in homes],
            "stops": stops,
            "vehicle_types": _unlimited_vehicles(homes, capacity),
            "speed_profiles": [speeds],
            "travel_model": PluginChoice(name="straight"),
        }
        if self.matrix:
            in_file_order = [home.values["id"] for home in homes[len(at_home) :]] + [e.values["id"] for e in entries]
            fields = with_matrix(fields, self.matrix, in_file_order)
        instance = Instance.model_validate(fields)
        if self.fleet and (kinds := fleet.vehicle_types(self.fleet, vehicles, instance, day)):
            given = {"capacity": self.capacity_kg} if self.capacity_kg else {}
            kinds = [each.replace(**given) for each in kinds]
            instance = instance.replace(vehicle_types=kinds, currency=fleet.currency_of(self.fleet))
        else:
            notes.append(NO_FLEET)
        is_limited = self.capacity_kg or (vehicles and self.fleet and "capacity" in self.fleet.columns)
        notes += [] if is_limited or not any(stop.demand + stop.pickup for stop in stops) else [NO_CAPACITY]
        return instance.replace(notes=(*self._remarks(), *notes, *self._doubts(instance, entries)))

    def _settle_columns(self) -> None:
        """What a column of the stops holds may depend on the vehicles."""
        table, kinds = self.stops, self.setup.vehicle_types if self.setup else ()
        weekday_columns.as_one_window(table)
        if self.fleet:
            capacities.match_with_fleet(table, self.fleet)
        capacities.match_with_names(table, dict.fromkeys(name for kind in kinds for name in kind.capacities))
        has_tags = any(kind.has for kind in kinds) or (self.fleet and self.fleet.filled("has"))
        if table.ideas("needs") & {"tags", "needs", "skills", "wanted"} == {"tags"} and not (
            has_tags or table.is_chosen("needs")
        ):
            table.leave("needs")  # a shop's own tags
        if not loads.has_signed_demands(table):
            items.as_orders(table)

    def _on_setup(self, setup: Instance, name: str, entries: list[Entry], notes: list[Note]) -> Instance:
        table, at_home = self.stops, {row.number for row in self.stops.homes}
        if setup.units != "metric" or setup.distances or setup.arc_profiles or self._coordinates != setup.coordinates:
            raise table.error("the set-up is for another kind of coordinates, or has distances for its own stops only")
        if at_home:
            cause = f"The depots are those of the set-up, so the list's own is left out: {rows_named(at_home)}."
            notes.append(Note("own-depot-left-out", cause, subject="depots"))
        own = [depot for depot in setup.depots if not depot.is_home]
        hours = [Window(setup.day_start + depot.earliest, setup.day_start + depot.latest) for depot in own]
        day, orders = nights.hull(hours), [entry for entry in entries if entry.row.number not in at_home]
        stops = places.stops_of(table, orders, day, setup.day_start)
        table.finish()
        instance = setup.replace(name=name, stops=stops, date=table.date)
        return instance.replace(notes=(*self._remarks(), *notes, *self._doubts(instance, orders)))

    @property
    def _coordinates(self) -> coordinates.Coordinates:
        """Addresses lead to latitudes and longitudes, unless a matrix makes those needless."""
        by_address = coordinates.has_addresses_only(self.stops) and not self.matrix
        return "geographic" if by_address else coordinates.kind_of(self.stops)

    def _find_depot_rows(self) -> list[Note]:
        table, fleet_has_places = self.stops, self.fleet and coordinates.kind_of(self.fleet) != "none"
        if self.depot and (called := depots.row_called(table, self.depot)):
            table.homes, self.depot = called, None
            return []
        homes = depots.marked_depots(table)
        if self.depot and homes.rows:
            raise table.error(f"row {homes.rows[0].number} is a depot already; take it out, or give no other depot")
        is_given = homes.rows or self.depot or self.depots or fleet_has_places or self.setup
        if not is_given and (columns := depots.depot_columns(table)):
            cells = {key: max(text_of(row.at(column)) for row in table.rows) for key, column in columns.items()}
            self.depot = "; ".join(cells[key] for key in ("lat", "lon", "x", "y") if key in cells)
        elif not is_given:
            homes = depots.guessed_depot(table)
        table.homes = homes.rows
        return [homes.warning] if homes.warning else []

    def _set_zone(self) -> list[Note]:
        tables = [table for table in (self.stops, self.depots, self.fleet) if table]
        home = self.stops.time_cells(self.stops.homes) + (
            self.depots.time_cells(self.depots.rows) if self.depots else []
        )
        zone, warnings = zone_of(home, [cell for table in tables for cell in table.time_cells(table.rows)], self.zone)
        for table in tables:
            table.zone = zone
        return warnings

    def _homes(self, own: list[Entry], vehicles: list[Entry], notes: list[Note]) -> list[Home]:
        kind = self._coordinates
        for table in (self.depots, self.fleet):
            if table and kind != "none" and coordinates.kind_of(table) not in (kind, "none"):
                raise table.error("its coordinates are not of the same kind as those of the stops")
        homes = places.homes_of(self.stops, own, DEFAULT_DAY)
        if table := self.depots:
            if kind != "none":
                coordinates.require_coordinates(table)

            def default_id(position: int, row: Row) -> str:
                return table.text(row, "name") or f"depot {position + 1}"

            table.homes = table.rows
            homes += places.homes_of(table, places.read_entries(table, kind != "none", default_id), DEFAULT_DAY)
            table.finish()
            if not homes:
                raise table.error("there are no depots under the header")
        if self.depot:
            is_address = "address" in self.stops.columns and kind == "geographic" and not coordinates.halves(self.depot)
            place = {"address": self.depot} if is_address else _typed_place(self.depot, kind)
            starts = [Window(e.values["start"], DEFAULT_DAY.closes) for e in vehicles if "start" in e.values]
            hours = nights.hull([DEFAULT_DAY, *starts])
            homes.append(Home({"id": "depot", **place}, hours))
            notes.append(Note("depot-hours", f"The depot is taken to be open {hours}.", subject="depots"))
        return fleet.with_their_homes(self.fleet, vehicles, homes, DEFAULT_DAY) if self.fleet else homes

    @property
    def tables(self) -> list[Table]:
        return [table for table in (self.stops, self.depots, self.fleet, self.speeds) if table]

    def _remarks(self) -> list[Note]:
        return [note for table in self.tables for note in remarks(table)]

    def _doubts(self, instance: Instance, entries: list[Entry]) -> Iterator[Note]:
        """About how the tables fit together."""
        table, kinds = self.stops, instance.vehicle_types
        yield from places.assumptions(table, list(instance.stops))
        yield from coordinates.doubts(instance.coordinates, instance.places)
        for key, name in loads.dimensions(table).items():
            if any(name in stop.loads for stop in instance.stops) and not any(name in k.capacities for k in kinds):
                cause = f"'{table.title(key)}' limits nothing, since no vehicle has a capacity for it."
                remedy = f"Give the fleet a column '{name}', or name it in the option 'ignore'."
                yield Note.warning("idle-capacity", cause, subject="fleet", names=[table.title(key)], remedy=remedy)
        unmet = defaultdict(list)
        for row, values, _ in entries:
            if lacking := [need for need in values.get("needs", ()) if not any(k.meets([need]) for k in kinds)]:
                unmet[listed(lacking)].append((row.number, values["id"]))
        for needs, rows in unmet.items():
            numbers, ids = zip(*rows, strict=True)
            cause = f"{rows_named(numbers)} ({listed(ids)}) need{'s' * (len(ids) == 1)} {needs}, which no vehicle has."
            yield Note.warning("unmet-need", cause, subject="fleet", names=ids)
        used = {index for kind in kinds for index in (instance.depot_index(kind), instance.end_index(kind))}
        idle = [depot.id for index, depot in enumerate(instance.depots) if index not in used and not depot.is_home]
        if idle and self.fleet and coordinates.kind_of(self.fleet) != "none":
            cause = f"no vehicle starts at {listed(idle)}. Each loads where the fleet's coordinates put it."
            yield Note.warning("idle-depot", cause, subject="fleet", names=idle)
        if unit := _other_unit_of_demand(table, instance):
            cause = f"'{table.title('demand')}' is read as kg, which does not suit the vehicles' capacity."
            remedy = f"If it is in {IN_WORDS[unit]}, add ({unit}) to its header."
            yield table.warning("unlikely-values", cause, remedy, [table.title("demand")])


def _other_unit_of_demand(table: Table, instance: Instance) -> str:
    """Tonnes if the loads are next to nothing, and grams if most would not fit on any vehicle."""
    demands, largest = [stop.demand for stop in instance.stops], max(kind.capacity for kind in instance.vehicle_types)
    if not any(demands) or table.has_unit("demand"):
        return ""
    if 1000 * max(demands) <= largest and not all(demand.is_integer() for demand in demands):
        return "t"
    return "g" if statistics.median(demands) > max(largest, 1000) else ""


def _unlimited_vehicles(homes: list[Home], capacity: float) -> list[VehicleType]:
    if len(homes) == 1:
        return [VehicleType(capacity=capacity)]
    return [VehicleType(name=f"from {h.values['id']}", capacity=capacity, depot=h.values["id"]) for h in homes]


def _typed_place(text: str, kind: coordinates.Coordinates) -> dict[str, float]:
    if (pair := coordinates.halves(text)) is None or kind == "none":
        example = "X,Y" if kind == "planar" else "LAT,LON"
        raise InputError(f"the depot '{text[:60]}' is not a file, nor the id of a row, nor coordinates as {example}")
    if kind == "planar":
        return {"x": number(pair[0], "."), "y": number(pair[1], ".")}
    return {"x": coordinates.degrees(pair[1], "lon"), "y": coordinates.degrees(pair[0], "lat")}
