"""The rows of a table as depots and stops."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from tdgvrp_core import Depot, InputError, Note, Stop
from tdgvrp_plugins.formats.tables import coordinates, loads
from tdgvrp_plugins.formats.tables.addresses import address_of
from tdgvrp_plugins.formats.tables.details import detail_columns, details_of
from tdgvrp_plugins.formats.tables.grid import Row, text_of
from tdgvrp_plugins.formats.tables.headers.fields import Sureness
from tdgvrp_plugins.formats.tables.table import SUFFIXES, Table
from tdgvrp_plugins.formats.tables.times import nights
from tdgvrp_plugins.formats.tables.times.nights import Window

TIMES = ("closed", "closed_from", "closed_to", "window", "latest", "done_by")  # the first is blamed for a bad window
DEFAULT_DAY = Window(7.0, 19.0)
LEAST_MARGIN = 1 / 60  # hours before a place closes, by which service starts there
# By field: the ideas that leave a header open, those that settle it, what it is taken as, and what else it may be.
A_COUNT = {"quantity", "amount"}, {"weight"}, "the weight in kg", "a number of pieces or a sum of money"
TWO_MEANINGS = {
    "demand": A_COUNT,
    "pickup": A_COUNT,
    "earliest": ({"ready"}, {"window", "customer"}, "the start of the window", "when the goods are ready at the depot"),
    "done_by": ({"finish"}, {"to", "latest"}, "when service must be over", "when it must start"),
}
NO_DEPOT = Note(
    "no-depot",
    "this row is the depot, so it can have no demand.",
    subject="depots",
    remedy="Give the depot with --depot, put it first, or add a column 'type'.",
)


class Entry(NamedTuple):
    """A row whose cells are all right. Its windows are in clock hours."""

    row: Row
    values: dict[str, Any]
    windows: list[Window]


class Home(NamedTuple):
    """A depot, before the start of the day is known."""

    values: dict[str, Any]
    hours: Window

    def depot(self, day_start: float) -> Depot:
        opens, closes = (end - day_start for end in self.hours if end is not None)
        return Depot(**self.values, earliest=opens, latest=closes)


def read_entries(table: Table, located: bool, default_id: Callable[[int, Row], str]) -> list[Entry]:
    signed, seen, entries = loads.has_signed_demands(table), dict[str, int](), []
    ids = {text_of(table.cell(row, "id")) for row in table.rows}
    is_by_customer = "customer_no" not in table.columns and table.ideas("id") & {"customer", "order"} == {"customer"}
    readers: dict[str, Callable[[Row, str], object]] = {
        **dict.fromkeys(("name", "usual_driver", "customer_no"), table.text),
        "demand": table.number if signed else table.amount,
        **{f"{end}{suffix}": table.clock for suffix in SUFFIXES for end in ("earliest", "latest")},
        **{f"window{suffix}": table.spans for suffix in SUFFIXES},
        "service": table.hours,
        **dict.fromkeys(("ready_at_depot", "done_by", "closed_from", "closed_to"), table.clock),
        "closed": table.spans,
        "pickup": partial(loads.pickup, table),
        **dict.fromkeys((*loads.dimensions(table), "penalty", "late_price"), table.amount),
        "late_min": lambda row, field: 60 * table.hours(row, field),
        "needs": table.tags,
        "priority": partial(loads.priority, table),
        "position": partial(loads.position, table),
    }
    for position, row in enumerate(table.rows):
        before = len(table.faults)
        values = table.record(row, readers)
        if values is None and table.faults[-1][1].startswith(f"row {row.number}:"):
            continue  # its cells are not where the header says
        values = values or {}
        with table.reading(row, "id"):
            given = table.text(row, "id") or default_id(position, row)
            given = f"row {row.number}" if given in ids and not table.text(row, "id") else given
            values["id"] = _new_id(table, row, given, seen, signed)
            if is_by_customer:
                values["customer_no"] = table.text(row, "id")
        with table.reading(row, "address"):
            values["address"] = address_of(table, row)
            if "name" not in table.columns:
                values["name"] = table.text(row, "address")
            if located and coordinates.has_addresses_only(table) and table.is_blank(row, "address"):
                raise InputError("it is empty, and the list has no coordinates")
        if located and not (coordinates.has_addresses_only(table) or coordinates.is_left_open(table, row)):
            values |= coordinates.position(table, row)
        with table.reading(row, "type"):
            loads.settle(table, row, values, signed)
        if len(table.faults) == before:
            entries.append(Entry(row, values, list(_windows(table, row, values))))
    if signed:
        cause = (
            "this is the layout of vrp-cli, so a positive demand is a pick-up and a negative one a delivery. "
            "Its durations are read as minutes; some versions mean seconds."
        )
        table.notes.append(table.warning("signed-demands", cause))
    return entries


def homes_of(table: Table, entries: list[Entry], usual: Window) -> list[Home]:
    homes = []
    for row, values, windows in entries:
        with table.reading(row, "demand"):
            if values.get("demand") or values.get("pickup"):
                raise InputError(NO_DEPOT)
            if values.get("service"):
                cause = f"The service time of the depot {values['id']} is not used: its day starts loaded."
                table.note("depot-service", cause)
        with table.reading(row, "latest"):
            if len(windows) > 1:
                raise InputError("this row is the depot, so it can have only one window")
            given = windows[0] if windows else Window()
            hours, is_guess = nights.depot_hours(given, usual)
            if None in given:
                table.note("depot-hours", f"The depot {values['id']} is taken to be open {hours}.")
            if is_guess:
                table.warn(row, "guessed-time", f"the depot of {{rows}} is taken to be open {hours}, past midnight.")
            homes.append(
                Home({key: values[key] for key in ("id", "name", "x", "y", "address") if key in values}, hours)
            )
    return homes


def stops_of(table: Table, entries: list[Entry], day: Window, start: float) -> list[Stop]:
    """Their times count from the clock hour `start`."""
    stops, others = [], detail_columns(table)
    for row, values, windows in entries:
        with table.reading(row, next((field for field in TIMES if field in table.columns), None)):
            values = dict(values)
            placed = _while_open(values, _joined([nights.within(day, window) for window in windows]), day)
            if any(nights.may_mean_pm(day, window) for window in placed):
                remedy = "Write 13:00 or 1 PM for the afternoon."
                table.warn(row, "guessed-time", "the window of {rows} opens in the small hours.", remedy)
            if any(nights.is_open_twice(day, window) for window in placed):
                cause = "the window of {rows} is not taken to open again after midnight."
                table.warn(row, "guessed-time", cause, "Write that as 25:30.")
            (opens, closes), *later = [
                [None if end is None else end - start for end in w] for w in placed or [Window()]
            ]
            if (ready := nights.within(day, Window(values.get("ready_at_depot"))).opens) is not None:
                values = values | {"ready_at_depot": ready - start}
            stops.append(
                Stop(**values, earliest=opens, latest=closes, later_windows=later, details=details_of(row, others))
            )
    return stops


def assumptions(table: Table, stops: list[Stop]) -> Iterator[Note]:
    columns = set(table.columns)
    for field, lack in (("demand", "no demand"), ("service", "no service time")):
        if field not in columns:
            yield Note("no-column", f"No column gives it, so the stops have {lack}.", subject="stops")
    if not columns & {"earliest", "latest", "window", "done_by", "closed", "closed_from"}:
        yield Note("no-column", "No column gives a window, so every stop is open all day.", subject="stops")
    if any(stop.late_price for stop in stops) and not any(stop.late_min for stop in stops):
        title = table.title("late_price")
        yield table.warning(
            "idle-price", f"'{title}' has no effect, since no stop may be late.", "Add late_min.", [title]
        )
    if len(ends := [field for field in ("closed_from", "closed_to") if field in columns]) == 1:
        title, how = table.title(ends[0]), "for the rest of the day" if ends == ["closed_from"] else "until then"
        cause = f"'{title}' has no other end beside it, so the stops are taken to be closed {how}."
        yield table.warning("guessed-column", cause, "Confirm it with the option 'columns'.", [title])
    for field, (doubtful, settling, meaning, other) in TWO_MEANINGS.items():
        ideas, has_unit = table.ideas(field), field in ("demand", "pickup") and table.has_unit(field)
        is_named = field in table.matches and table.matches[field].sureness == Sureness.NAMED
        if ideas & doubtful and not (ideas & settling or has_unit or is_named or table.is_chosen(field)):
            cause = f"'{table.title(field)}' is taken as {meaning}, though it may be {other}."
            yield table.warning("guessed-column", cause, "Confirm it with the option 'columns'.", [table.title(field)])


def _new_id(table: Table, row: Row, name: str, seen: dict[str, int], may_repeat: bool) -> str:
    if name in seen and may_repeat:
        table.warn(
            row,
            "shipments",
            "the second part of a shipment, in {rows}, is planned as a stop of its own. tdgvrp carries goods from "
            "and to the depot only, never from one stop to another.",
        )
        name = f"{name} (row {row.number})"
    if seen.setdefault(name, row.number) != row.number:
        raise InputError(f"'{name[:40]}' is already the id of row {seen[name]}")
    return name


def _windows(table: Table, row: Row, values: dict[str, Any]) -> Iterator[Window]:
    """Take the times out of the values. An end in a column of its own goes before that of a span."""
    if (done := values.pop("done_by", None)) is not None:
        values["latest"] = min(values.get("latest", done), done - values.get("service", 0.0))
    for suffix in SUFFIXES:
        spans: list[Window] = values.pop(f"window{suffix}", [])
        own = Window(values.pop(f"earliest{suffix}", None), values.pop(f"latest{suffix}", None))
        if own == Window():
            yield from spans
            continue
        if spans and spans != [own]:
            cause = f"'{table.title(f'window{suffix}')}' gives way to the other times of {{rows}}."
            table.warn(row, "two-windows", cause)
        fallback = spans[0] if spans else Window()
        yield Window(*(other if end is None else end for end, other in zip(own, fallback, strict=True)))


def _while_open(values: dict[str, Any], windows: list[Window], day: Window) -> list[Window]:
    """Take the closed hours out of the values, and out of the windows. Service is over before they begin."""
    own = Window(values.pop("closed_from", None), values.pop("closed_to", None))
    for closed in (*values.pop("closed", ()), *([] if own == Window() else [own])):
        opens, closes = nights.within(day, closed)
        opens = None if opens is None else opens - max(values.get("service", 0.0), LEAST_MARGIN)
        if not (windows := nights.outside(windows or [Window()], Window(opens, closes))):
            raise InputError(f"it is closed {closed}, which leaves nothing of its window")
    return windows


def _joined(windows: list[Window]) -> list[Window]:
    """In order, with those that overlap as one."""
    joined: list[Window] = []
    for window in sorted(windows, key=lambda each: -1e9 if each.opens is None else each.opens):
        last = joined[-1] if joined else None
        if last is None or (last.closes is not None and window.opens is not None and window.opens > last.closes):
            joined.append(window)
        elif last.closes is not None and (window.closes is None or window.closes > last.closes):
            joined[-1] = last._replace(closes=window.closes)
    return joined
