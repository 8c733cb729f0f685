"""The tables of vehicle types and of speeds that can go with a stop list."""

from typing import Any

from tdgvrp_core import InputError, Instance, PluginChoice, SpeedProfile, VehicleType
from tdgvrp_plugins.formats.tables.grid import Row
from tdgvrp_plugins.formats.tables.table import KG, KMH, Field, Table

VEHICLE_FIELDS = {
    "name": Field("Name", "name vehicletype type vehicle id"),
    "capacity": Field("Capacity", "capacity payload maxload maxweight", KG),
    "count": Field("Count", "count number available vehicles quantity qty"),
    "depot": Field("Depot", "depot depotid base home"),
    "earliest": Field("Earliest", "earliest from shiftstart opens"),
    "latest": Field("Latest", "latest until to shiftend closes"),
    "start": Field("Start", "start startat fixedstart starttime departure leave"),
    "emission_model": Field("Emission model", "emissionmodel emissions model"),
}
SPEED_FIELDS = {"start": Field("From", "from start time"), "speed": Field("Speed", "speed kmh mph", KMH)}


def read_fleet(table: Table, instance: Instance) -> list[VehicleType]:
    table.require("capacity")
    if unused := table.unused():
        table.notes.append(f"Warning: these columns of the fleet are not used: {', '.join(unused[:20])}.")

    def time(row: Row, field: str) -> float:
        return (table.clock(row, field) or 0.0) - instance.day_start

    def model(row: Row, field: str) -> PluginChoice:
        return PluginChoice.parse(table.text(row, field))

    readers = {"name": table.text, "capacity": table.number, "count": table.amount, "depot": table.text}
    kinds: list[VehicleType] = []
    for number, row in enumerate(table.rows, 1):
        fields: dict[str, Any] | None = table.record(
            row, {**readers, "earliest": time, "latest": time, "start": time, "emission_model": model}
        )
        if fields is not None:
            with table.reading(row):
                if "depot" not in fields and len(instance.depots) > 1:
                    raise InputError(f"it needs a depot: one of {', '.join(depot.id for depot in instance.depots)}")
                kind = VehicleType(fixed_start=fields.pop("start", None), **{"name": f"vehicle {number}"} | fields)
                instance.replace(vehicle_types=[*kinds, kind])
                kinds.append(kind)
    table.finish()
    return kinds


def read_speeds(table: Table, day_start: float) -> SpeedProfile:
    table.require("start", "speed")
    steps: dict[float, float] = {}
    for row in table.rows:
        with table.reading(row):
            start, speed = table.clock(row, "start"), table.number(row, "speed")
            if start is None or any(start - day_start <= earlier for earlier in steps):
                raise InputError("each period needs a start that is later than the one above")
            if speed <= 0:
                raise InputError(f"the speed is {speed:g}, but it must be above zero")
            steps[start - day_start] = speed
    table.finish()
    return (
        SpeedProfile(starts=tuple(steps), speeds=tuple(steps.values())) if steps else SpeedProfile.rush_hours(day_start)
    )
