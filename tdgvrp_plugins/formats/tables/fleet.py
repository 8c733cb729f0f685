"""The table of vehicles that can go with a stop list: a row for each type, or for each vehicle."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from tdgvrp_core import InputError, Instance, PluginChoice, VehicleType
from tdgvrp_plugins.formats.tables import coordinates
from tdgvrp_plugins.formats.tables.grid import NO, YES, Row, folded, simplified, text_of
from tdgvrp_plugins.formats.tables.loads import dimensions
from tdgvrp_plugins.formats.tables.numbers import CODES, CURRENCY
from tdgvrp_plugins.formats.tables.places import Entry, Home
from tdgvrp_plugins.formats.tables.table import Doubt, Table
from tdgvrp_plugins.formats.tables.times import nights
from tdgvrp_plugins.formats.tables.times.moments import clock_text
from tdgvrp_plugins.formats.tables.times.nights import Window

UNLIMITED = {"any", "asneeded", "unlimited", "inf", "unbegrenzt", "illimite", "ilimitado", "illimitato", "onbeperkt"}
ANYWHERE = {"anywhere", "open", "laststop"}
ELECTRIC = re.compile(r"\b(b?ev|e[- ]?(van|truck|transporter))\b|ele[ck]?tt?r")
BREAK_TIMES = ("break_from", "break_until", "break_within_h", "break_after_h")
USUAL_HOURS_TO_A_BREAK = 6.0  # as in the EU's rules on working time
LONE_BREAK = Doubt(
    "lone-break",
    f"the break of {{rows}} has no time, so it is taken to be due after {USUAL_HOURS_TO_A_BREAK:g} hours of work.",
    "Add a column break_within_h, or break_from and break_until.",
)
NO_COUNT = Doubt(
    "no-count",
    "the vehicles of {rows} have no count, so there are as many as needed.",
    "Give a count, or write unlimited.",
)
NO_MODEL = Doubt(
    "no-model",
    "the vehicles of {rows} sound electric, but have no emission model.",
    "Give copert:vehicle=electric-van.",
)
FROM_HOME = Doubt(
    "from-home", "the vehicles of {rows} start from the depot and end at home. The way from home is not planned.", ""
)
CONFIRM = "Confirm it with the option 'fleet_columns'."
LONGEST_SHIFT_HOURS = 24  # a larger number without a unit is minutes
LONGEST_FIXED_BREAK = 1.5  # hours
SAME_PLACE = 5e-4  # degrees or km


def read_vehicles(table: Table) -> list[Entry]:
    """Their windows are their shifts."""
    table.require(*([] if dimensions(table) else ["capacity"]))
    _settle_lone_break(table)
    readers: dict[str, Callable[[Row, str], object]] = {
        **dict.fromkeys(("name", "id", "depot", "ends_at"), table.text),
        "capacity": table.number,
        "count": partial(_count, table),
        **dict.fromkeys(("earliest", "latest", "start", "break_from", "break_until"), table.clock),
        "window": table.spans,
        "emission_model": lambda row, field: PluginChoice.parse(table.text(row, field)),
        "has": table.tags,
        "drivers": lambda row, field: tuple(filter(None, map(str.strip, table.text(row, field).split(";")))),
        **dict.fromkeys((*dimensions(table), "cost_per_hour", "cost_per_day"), table.amount),
        "max_km": lambda row, field: table.amount(row, field) or None,  # registers have 0 where nobody filled it in
        **dict.fromkeys(("height_m", "weight_kg", "top_speed_kmh"), table.amount),
        **dict.fromkeys(("max_stops", "min_stops", "trips", "reloads"), table.whole_number),
        "break_min": partial(_break, table),
        "reload_min": lambda row, field: 60 * table.hours(row, field),
        **dict.fromkeys(("break_within_h", "break_after_h"), partial(table.hours, longest_clock=24)),
        "max_hours": partial(_longest_shift, table),
        "cost_per_km": partial(_cost_per_km, table),
    }
    if (
        "earliest" in table.columns
        and table.ideas("start") & {"shift", "fixed"} == {"shift"}
        and not table.is_chosen("start")
    ):
        titles = table.title("start"), table.title("earliest")
        cause = "'{}' is taken as the exact time of leaving, though it may be the earliest, like '{}'.".format(*titles)
        table.notes.append(table.warning("guessed-column", cause, CONFIRM, titles))
    if (
        table.ideas("capacity") <= {"weight", "vehicle", "total"}
        and table.ideas("capacity")
        and not table.is_chosen("capacity")
    ):
        cause = f"'{table.title('capacity')}' is taken as the capacity, though it may be the vehicle's own weight."
        table.notes.append(table.warning("guessed-column", cause, CONFIRM, [table.title("capacity")]))
    if "count" not in table.columns and _could_be_counts(table):
        cause = f"'{table.title('id')}' is taken as each vehicle's number, though it may say how many there are."
        table.notes.append(table.warning("guessed-column", cause, CONFIRM, [table.title("id")]))
    is_shift, entries = _start_begins_a_shift(table), []
    for row in table.rows:
        before, values = len(table.faults), table.record(row, readers)
        if values is not None and coordinates.kind_of(table) != "none":
            values |= coordinates.position(table, row)
        if values is not None and len(table.faults) == before:
            values = values.pop("break_min", {}) | values
            if (
                values.get("break_min")
                and table.columns.keys().isdisjoint(BREAK_TIMES)
                and values.keys().isdisjoint(BREAK_TIMES)
            ):
                values["break_within_h"] = USUAL_HOURS_TO_A_BREAK
                table.warn(row, *LONE_BREAK)
            if "reloads" in values:
                values.setdefault("trips", 1 + values["reloads"])
                del values["reloads"]
            opens = values.pop("start" if is_shift else "earliest", None)
            entries.append(
                Entry(row, values, values.pop("window", None) or [Window(opens, values.pop("latest", None))])
            )
    table.finish()
    return entries


def _could_be_counts(table: Table) -> bool:
    """Whether the vehicles' ids are small numbers in no order."""
    texts = [text_of(cell) for cell in table.filled("id")]
    is_numbered = "number" in table.ideas("id") and not table.is_chosen("id")
    are_small = all(re.fullmatch("[1-9]", text) for text in texts)
    return is_numbered and are_small and texts != [str(number + 1) for number in range(len(texts))]


def _settle_lone_break(table: Table) -> None:
    """With no limit beside it, "Break after 4.5 h" says when a break is due."""
    if "break_after_h" in table.columns and "break_within_h" not in table.columns:
        title, found = table.title("break_after_h"), table.matches.get("break_after_h")
        if found and title != "break_after_h" and not table.is_chosen("break_after_h"):
            table.take(table.columns["break_after_h"], "break_within_h")
            table.matches["break_within_h"] = found
            table.note(
                "break-due", f"'{title}' is taken as the longest time at work without a break.", "break_within_h"
            )


def with_their_homes(table: Table, entries: list[Entry], homes: list[Home], usual: Window) -> list[Home]:
    """The depots, and one for each other place that a vehicle starts from. Such vehicles learn its id.

    A driver's home has no goods, so beside a depot it is only where the route ends.
    """
    homes, known = list(homes), len(homes)
    ideas = {idea for field in ("lat", "x", "coordinates") for idea in table.ideas(field)}
    are_homes = bool(homes) and "home" in ideas and not ideas & {"depot", "base"}
    for row, values, shifts in (entry for entry in entries if "x" in entry.values):
        place = {axis: values.pop(axis) for axis in "xy"}
        away = [math.dist(place.values(), (home.values.get("x", math.inf), home.values.get("y", 0))) for home in homes]
        day, _ = nights.depot_hours(Window(shifts[0].opens, shifts[-1].closes), usual)
        if are_homes and min(away) > SAME_PLACE:
            axes = "yx" if coordinates.kind_of(table) == "geographic" else "xy"
            values.setdefault("ends_at", ",".join(f"{place[axis]:.6f}".rstrip("0").rstrip(".") for axis in axes))
            table.warn(row, *FROM_HOME)
            continue
        if min(away, default=math.inf) > SAME_PLACE:
            homes.append(Home(place | {"id": values.get("depot", f"depot {len(homes) + 1}")}, day))
            away.append(0.0)
        index = away.index(min(away))
        if index >= known:
            homes[index] = homes[index]._replace(hours=nights.hull([day, homes[index].hours]))
        values["depot"] = homes[index].values["id"]
    return homes


def vehicle_types(table: Table, entries: list[Entry], instance: Instance, day: Window) -> list[VehicleType]:
    kinds: list[VehicleType] = []
    depots_only, are_single = instance.first(0), _are_numbered([entry.values.get("name", "") for entry in entries])
    bases = {entry.values.get("depot") for entry in entries}
    # A depot that was given by its position alone has no name, so it is the one that all vehicles name.
    alias = bases.pop() if len(bases) == 1 and [depot.id for depot in instance.depots] == ["depot"] else None
    for row, values, [shift] in _named_shifts(entries):
        values |= {key: "depot" for key in ("depot", "ends_at") if alias and values.get(key) == alias}
        with table.reading(row):
            name, vehicle = values["name"], values.pop("id", "")
            if "count" not in values and (vehicle or (are_single and "count" not in table.columns)):
                values["count"] = 1
            elif "count" not in table.columns and values.get("drivers"):
                values["count"] = len(values["drivers"])
            elif "count" not in values and simplified(table.text(row, "count")) not in UNLIMITED:
                table.warn(row, *NO_COUNT)
            if "emission_model" not in values and ELECTRIC.search(folded(name)):
                table.warn(row, *NO_MODEL)
            _place(values, instance)
            _time(table, row, values, shift, day)
            capacities = {own: values.pop(key) for key, own in dimensions(table).items() if key in values}
            if "capacity" not in table.columns:
                values["capacity"] = instance.vehicle_types[0].capacity  # which holds every load
            kind = VehicleType(**values, capacities=capacities)
            depots_only.replace(vehicle_types=[*kinds, kind])
            opens, closes = depots_only.replace(vehicle_types=[kind]).hours(kind)
            if kind.break_until is not None and not (opens < kind.break_until and (kind.break_from or 0.0) < closes):
                cause = "the break of {rows} lies outside its hours."
                table.warn(row, "idle-break", cause, "For hours worked, use break_after_h and break_within_h.")
            kinds.append(kind)
    table.finish()
    return kinds


def _are_numbered(names: list[str]) -> bool:
    """As in Truck 1, Truck 2: those are vehicles, and not types. "Van 3500" and "Van 7500" are types."""
    stems = [found[1] if (found := re.fullmatch(r"(.*?\D)\d{1,2}", name)) else None for name in names]
    return None not in stems and len(set(stems)) < len(set(names))


def _named_shifts(entries: list[Entry]) -> Iterator[Entry]:
    """One for each shift, with its name. Rows with one id are one vehicle, if their hours are apart."""
    names, vehicles = Counter(entry.values.get("name") for entry in entries), defaultdict(list)
    for entry in entries:
        vehicles[entry.values.get("id") or entry.values.get("name") or entry.row.number].append(entry)
    for number, entry in enumerate(entries, 1):
        row, values, windows = entry
        own = vehicles[values.get("id") or values.get("name") or row.number]
        own = own if _are_apart([shift for each in own for shift in each.windows]) else [entry]
        name, vehicle = own[0].values.get("name", ""), values.get("id", "")
        if not name or (vehicle and names[name] > len(own)):
            name = f"{name} {vehicle}".strip() or f"vehicle {number}"
        if len(own) == len(windows) == 1:
            yield Entry(row, values | {"name": name}, windows)
            continue
        shared = {"shift_of": name, "cost_per_day": max(each.values.get("cost_per_day", 0.0) for each in own)}
        yield from (Entry(row, values | shared | {"name": f"{name} ({shift})"}, [shift]) for shift in windows)


def _are_apart(shifts: list[Window]) -> bool:
    ordered = sorted(shifts, key=lambda shift: shift.opens or 0.0)
    return all(one.closes is not None and one.closes <= (other.opens or 0.0) for one, other in pairwise(ordered))


def _start_begins_a_shift(table: Table) -> bool:
    """A start by itself is fixed. With an end, it is when the shift begins."""
    if not {"start", "latest"} <= set(table.columns) or "earliest" in table.columns:
        return False
    is_fixed = simplified(table.title("start")) == "startat" or "fixed" in table.ideas("start")
    return not is_fixed and bool(table.ideas("latest") & {"end", "finish", "return"})


def _count(table: Table, row: Row, field: str) -> int | None:
    """Under "Available", it may be yes or no."""
    if (word := simplified(table.text(row, field))).isalpha() and word in YES | NO:
        return int(word in YES)
    return None if word in UNLIMITED else table.whole_number(row, field)


def _break(table: Table, row: Row, field: str) -> dict[str, float]:
    """The fields that its cell gives: a length, "30 min after 6 h", or "12:00-12:30"."""
    text = folded(table.text(row, field))
    if found := re.fullmatch(r"(\d+) ?min\w*\.? [a-z ]+ (\d+(?:[.,]\d+)?) ?(?:h|std|ore|uur)\w*\.?[a-z ]*", text):
        return {"break_min": float(found[1]), "break_within_h": float(found[2].replace(",", "."))}
    if re.fullmatch(r"\d\d?:\d\d ?[-\u2013] ?\d\d?:\d\d", text):
        [(opens, closes)] = table.spans(row, field)
        return {"break_from": opens or 0.0, "break_until": closes or 0.0}
    return {"break_min": 60 * table.hours(row, field)}


def _longest_shift(table: Table, row: Row, field: str) -> float:
    hours = table.hours(row, field, longest_clock=LONGEST_SHIFT_HOURS)
    if hours > LONGEST_SHIFT_HOURS and not table.has_unit(field) and "hours" not in table.ideas(field):
        cause = f"'{table.title(field)}' is read as minutes."
        table.warn(row, "guessed-unit", cause, "Add (min), (h) or (s) to its header.")
        return hours / 60
    return hours


def _cost_per_km(table: Table, row: Row, field: str) -> float:
    """A cost for each mile is divided by the mile, where a length would be multiplied."""
    return table.amount(row, field) / table.fields[field].units.get(table.unit(field), 1) ** 2


def _place(values: dict[str, Any], day: Instance) -> None:
    """A depot may be given by its name, too, and a home by its coordinates in any form."""
    depots = day.depots
    ids = {simplified(text): depot.id for depot in depots for text in (depot.name, depot.id) if text}
    for key in ("depot", "ends_at"):
        if key in values and all(values[key] != depot.id for depot in depots):
            word = simplified(text_of(values[key]))
            values[key] = "anywhere" if key == "ends_at" and word in ANYWHERE else ids.get(word, values[key])
    end = values.get("ends_at", "")
    is_home = day.coordinates == "geographic" and coordinates.could_be_pair(end) and end not in ids.values()
    if is_home and (pair := coordinates.halves(end)):
        values["ends_at"] = f"{coordinates.degrees(pair[0], 'lat'):.6f},{coordinates.degrees(pair[1], 'lon'):.6f}"
    if "depot" not in values and len(depots) > 1:
        raise InputError(f"it needs a depot: one of {', '.join(depot.id for depot in depots)}")


def _time(table: Table, row: Row, values: dict[str, Any], shift: Window, day: Window) -> None:
    opens, closes = shift
    if opens is not None and closes is not None and closes < opens and (day.closes or 0) <= 24 and closes > 0:
        raise InputError(f"the shift {shift} ends before it starts, and no depot is open past midnight")
    times = dict(zip(("earliest", "latest"), nights.within(day, shift), strict=True))
    times["fixed_start"] = nights.within(day, Window(values.pop("start", None))).opens
    pause = nights.within(day, Window(values.pop("break_from", None), values.pop("break_until", None)))
    if "break_min" not in values and pause.opens is not None and pause.closes is not None:
        if pause.closes - pause.opens > LONGEST_FIXED_BREAK:
            raise InputError(f"a break may start from {clock_text(pause.opens)}, but has no length; add break_min")
        cause = "the break of {rows} has no length, so it is taken to last from its start to its end."
        table.warn(row, "guessed-break", cause)
        values["break_min"], pause = round(60 * (pause.closes - pause.opens), 6), Window(pause.opens, pause.opens)
    times |= {"break_from": pause.opens, "break_until": pause.closes}
    values |= {key: time - (day.opens or 0.0) for key, time in times.items() if time is not None}


def currency_of(table: Table) -> str:
    """That which the headers or the cells of its costs name."""
    costs = [column for key, column in table.columns.items() if table.fields[key].is_money]
    texts = (text_of(cell) for column in costs for cell in (table.titles[column], *(r.at(column) for r in table.rows)))
    signs = (sign.upper() for text in texts for sign in CURRENCY.findall(text))
    if len(named := sorted({CODES.get(sign, sign) for sign in signs})) > 1:
        cause = f"the costs are in {' and '.join(named)}, and are added up as they are."
        table.notes.append(table.warning("several-currencies", cause, "Give them all in one."))
    return named[0] if len(named) == 1 else ""
