"""`tdgvrp check`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from tdgvrp_core import files
from tdgvrp_core.cli.flags import Flags, with_flags
from tdgvrp_core.cli.loading import as_given, geocoder_for, located, reader_for
from tdgvrp_core.cli.plugins import registry_with_warnings
from tdgvrp_core.cli.terminal import console, plain
from tdgvrp_core.engine.solve import notes_before_solving
from tdgvrp_core.interfaces.formats import Preview
from tdgvrp_core.model.instance import Depot, Instance, Stop, VehicleType
from tdgvrp_core.model.note import Note
from tdgvrp_core.model.wording import counted, refuse_warnings

ROWS_SHOWN = 5
NOT_LOOKED_UP = Note(
    "not-located", "The addresses are not looked up.", subject="stops", remedy="To check them too, give --roads FILE."
)


@with_flags
def check(
    flags: Flags,
    file: Annotated[Path, typer.Argument(help="Stops, a fleet or a project.")],
) -> None:
    """Show how a file is read, with all its warnings, without solving it."""
    registry, out = registry_with_warnings(), console()
    reader = reader_for(file, flags, registry)
    if preview := reader and files.preview(file, reader, registry):
        for table in (preview, *preview.others):
            _print_columns(out, table)
        if preview.name == "fleet":
            out.print("These are vehicles. To see them as understood, check the stops with --fleet and this file.")
            return
    instance, settings = as_given(file, flags, registry)
    if any(place.is_unfound for place in instance.places) and geocoder_for(instance, settings, flags) is None:
        notes = [*instance.notes, NOT_LOOKED_UP]
    else:
        instance = located(instance, settings, flags, registry)
        notes = notes_before_solving(instance, settings.replace(strict=False), registry)
    _print_day(out, instance)
    warnings = [note for note in notes if note.severity == "warning"]
    for note in (note for note in notes if note not in warnings):
        out.print(plain(note), style="dim")
    for warning in warnings:
        out.print(plain(warning), style="yellow")
    out.print(f"{counted(len(warnings), 'warning')}." if warnings else "No warnings.", style="bold")
    if settings.strict:
        refuse_warnings(warnings)


def _print_columns(out: Console, preview: Preview) -> None:
    held, (titles, *rows) = {column: key for key, column in preview.columns.items()}, preview.rows
    table = _table("Column", "Read as", "Unit", "First value")
    for column, title in enumerate(titles, 1):
        key, first = held.get(column, ""), next((row[column - 1] for row in rows if any(row[column - 1 : column])), "")
        if title or first:
            cells = title, preview.fields.get(key, "not used"), preview.units.get(key, ""), first[:30]
            table.add_row(*map(plain, cells), style=None if key else "dim")
    out.print(plain(f"Columns of the {preview.name}"), style="bold")
    out.print(table, "")


def _print_day(out: Console, day: Instance) -> None:
    places = _table("Place", "Where", "Window", "Goods", "Service")
    shown: list[Depot | Stop] = [*day.depots[:ROWS_SHOWN], *day.stops[:ROWS_SHOWN]]
    for place in shown:
        places.add_row(*map(plain, _place(day, place)))
    vehicles = _table("Vehicle type", "Count", "Capacity", "Hours", "Rules")
    for kind in day.vehicle_types[: 2 * ROWS_SHOWN]:
        vehicles.add_row(*map(plain, _vehicle(day, kind)))
    out.print("The first rows, as understood", style="bold")
    out.print(places, "", vehicles, "")
    loads = sum((Counter(stop.loads) for stop in day.stops), Counter[str]())
    goods = _goods(day, sum(stop.demand for stop in day.stops), sum(stop.pickup for stop in day.stops), dict(loads))
    totals = [counted(len(day.stops), "stop"), counted(sum(not depot.is_home for depot in day.depots), "depot"), goods]
    totals.append(f"{sum(stop.service for stop in day.stops):.4g}{' h' * (day.units == 'metric')} of service")
    date = f", on {day.date:%A %Y-%m-%d}" if day.date else ""
    out.print(plain(f"Total: {', '.join(filter(None, totals))}{date}"), style="bold")


def _table(*titles: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for title in titles:
        table.add_column(title, overflow="fold")
    return table


def _place(day: Instance, place: Depot | Stop) -> list[str]:
    name = f"{place.id} {place.name if place.name not in place.address else ''}".strip()
    axes = (place.y, place.x) if day.coordinates == "geographic" else (place.x, place.y)
    where = "\n".join(filter(None, (place.address, "" if None in axes else "{:.7g}, {:.7g}".format(*axes))))
    if isinstance(place, Depot):
        return [f"{name} ({'home' if place.is_home else 'depot'})", where, _span(day, place.earliest, place.latest)]
    service = f"{60 * place.service:.4g} min" if day.units == "metric" else f"{place.service:g}"
    windows = ", ".join(_span(day, *window) for window in place.windows)
    return [name, where, windows, _goods(day, place.demand, place.pickup, place.loads), service]


def _vehicle(day: Instance, kind: VehicleType) -> list[str]:
    count = "any" if kind.count is None else str(kind.count)
    hours = _span(day, *day.hours(kind))
    return [kind.name, count, _goods(day, kind.capacity, 0, kind.capacities), hours, ", ".join(_rules(day, kind))]


def _rules(day: Instance, kind: VehicleType) -> Iterator[str]:
    shown = {"name", "count", "capacity", "capacities", "earliest", "latest"}
    for field, value in kind:
        if field not in shown and value != VehicleType.model_fields[field].default:
            text = f"{value:g}" if isinstance(value, float) else "; ".join(value) if isinstance(value, tuple) else value
            yield f"{field} {day.format_time(value) if field in ('fixed_start', 'break_from', 'break_until') else text}"


def _span(day: Instance, opens: float | None, closes: float | None) -> str:
    ends = ["" if time is None else day.format_time(time) for time in (opens, closes)]
    return "-".join(ends) if all(ends) else f"from {ends[0]}" if ends[0] else f"until {ends[1]}" if ends[1] else "any"


def _goods(day: Instance, demand: float, pickup: float, loads: dict[str, float]) -> str:
    kg = " kg" * (day.units == "metric")
    amounts = [(demand, kg), (pickup, f"{kg} to pick up"), *((amount, f" {name}") for name, amount in loads.items())]
    return ", ".join(f"{amount:,.8g}{what}" for amount, what in amounts if amount)
