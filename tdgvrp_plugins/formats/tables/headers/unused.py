"""Whether a column that is not used looks as if it could change the plan.

A warning that is needless teaches people to skip the others. So a column has to give a reason: by its header, by its
cells, or by holding numbers or times on a day that lacks some.
"""

import re
from collections.abc import Collection

from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import NO, YES, Cell, is_blank, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.vocabulary import COUNTED
from tdgvrp_plugins.formats.tables.headers.words import Ideas, ideas_of, words_of
from tdgvrp_plugins.formats.tables.times.moments import date_in, only_dates
from tdgvrp_plugins.formats.tables.times.spans import could_be_spans
from tdgvrp_plugins.formats.tables.units import ALL_UNITS, MINUTES

PAST = {"record", "billing"}
WHERE = {"address", "street", "house", "flat", "postcode", "town"}
POSITION = {"latitude", "longitude", "coordinates", "x", "y"}
FOR_THE_RECORD = {*WHERE, "region", "contact", "note", "money", "door"}
LABELS = {"id", "number", "code", "name", "plate", "model", "type", "tags", "line"}
WEIGHTS = {"demand", "weight", "load"}
COUNTS = {"quantity", "count", "amount", *COUNTED}
LIMITS = {"capacity", "max", "volume", "pallets"}
TIMES = {"time", "hours", "window", "from", "to", "after", "start", "end", "finish", "earliest", "latest", "open"}
TIMES |= {"close", "ready", "service", "unloading", "duration", "arrival", "departure", "shift", "lateness"}
RULES = {"pickup", "return", "priority", "penalty", "optional", "skills", "handling", "closed", "break", "weekday"}
OF_VEHICLES = {"range", "distance", "trips", "reload", "cost", "speed", "has", "home", "height", "wanted", *COUNTED}
TELLING_VALUES = {"pickup", "return", "handling", "cancelled"}  # ideas that a cell may hold by itself
OVER = {"done", "completed", "complete", "delivered", "fulfilled", "closed", "erledigt", "geliefert", "livre", "livree"}
OVER |= {"entregado", "entregue", "consegnato", "geleverd", "inactive", "inaktiv", "paused", "skipped", "failed"}
CLOCK = re.compile(r"(?i)(?<![\d:.])([01]?\d|2[0-3])(:[0-5]\d|h[0-5]\d|\s?([ap]m|uhr|uur|h)\b)")
STAMP = re.compile(r"\d[ T]\d\d?:\d\d")  # a date and a time
USUAL_UNITS = {"kg", "min", "km", "m", "s", "l", "h", "m3"}  # as we read them, or letters that are more often codes
DIESEL = re.compile("diesel|gasoil|gazole|gasoleo|gasolio|derv")
NO_LOADS = "it holds numbers, and no column gives the loads"
SAMPLE = 2000  # cells


def doubt(title: str, column: list[Cell], of_stops: bool, lacks: Collection[str]) -> str | None:
    """What is suspicious about the column, as the end of a sentence. `lacks` are the fields with no column."""
    header, cells = ideas_of(title), [cell for cell in column if not is_blank(cell)][:SAMPLE]
    texts, ideas = list(dict.fromkeys(map(text_of, cells))), header.known
    says_nothing = all(simplified(text).strip("0") in ("", *NO) for text in texts) and "wanted" not in ideas
    if (
        not cells
        or (ideas & PAST and not ideas & LIMITS)
        or (says_nothing and not ideas & {"status", "delivery", "optional"})
    ):
        return None
    if "cancelled" in ideas and not ideas & {"money", "amount"}:
        return "it may mark rows as cancelled"
    if only_dates(cells):
        is_bare_date = header == Ideas(frozenset({"date"}), ())
        is_the_day = of_stops and (ideas & {"delivery", "wanted", "route"} or (is_bare_date and "date" in lacks))
        return "its dates differ" if is_the_day and len(set(map(date_in, cells))) > 1 else None
    if of_stops and "service" in lacks and _is_a_length_of_time(title, cells):
        return "it may hold service times"
    return _in_the_cells(ideas, texts, of_stops, lacks) or _by_the_header(header, cells, of_stops, lacks)


def _in_the_cells(ideas: frozenset[str], texts: list[str], of_stops: bool, lacks: Collection[str]) -> str | None:
    if ideas & {"item", "money", "contact", "region", *WHERE} and not ideas & (TIMES | {"note"}):
        return None
    is_asked_for = ideas & {"delivery", "wanted", *TIMES} - {"time"} and not ideas & {"previous", "actual"}
    for text in texts:
        said = ideas_of(text).known
        is_stamp = _is_a_record(text) and not (is_asked_for or ("window" in lacks and not ideas and ":00" in text))
        if (CLOCK.search(text) or "daytime" in said) and not is_stamp:
            return f"it holds a time, '{text[:40]}'"
        if (
            "note" in ideas
            and of_stops
            and ("closed" in said or (said & {"pickup", "money"} == {"pickup"} and "pickup" in lacks))
        ):
            return f"it says '{text[:40]}'"
        if ("note" not in ideas and is_telling(text)) or ("status" in ideas and simplified(text) in OVER):
            return f"it holds '{text[:40]}'"
    return None


def _by_the_header(header: Ideas, cells: list[Cell], of_stops: bool, lacks: Collection[str]) -> str | None:
    ideas, texts = header.known, {text_of(cell).lower() for cell in cells}
    is_numeric, is_flag = numbers.mostly_numbers(cells), set(map(simplified, texts)) <= YES | NO
    if of_stops and ideas & {"vehicle", "driver", "plate"} and not ideas & FOR_THE_RECORD:
        return "it may tie stops to vehicles"
    if ideas & FOR_THE_RECORD and not (is_numeric and ideas & {"weight", "duration", "time", *LIMITS}):
        return None
    if ideas & {"status", "depot"} and (is_flag or "depot" in ideas or not of_stops):
        return "its values differ" if len(texts) > 1 and not ideas & POSITION else None
    if not of_stops and ideas & {"fuel"} and not is_numeric:
        is_told = "emission_model" not in lacks or all(DIESEL.search(simplified(text)) for text in texts)
        return None if is_told else "not every vehicle may be the diesel that is assumed"
    if (
        ideas & RULES
        or (not of_stops and ideas & OF_VEHICLES and "number" not in ideas)
        or header == Ideas(frozenset({"needs"}), ())
    ):
        return "its header suggests that it matters"
    if not (is_numeric or is_flag):
        is_timed = numbers.mostly(_is_a_window, cells) or not texts.isdisjoint({"am", "pm"})
        return "it may hold windows" if is_timed and "window" in lacks and not ideas & LABELS else None
    if (
        ideas & {"empty", "id", "code"}
        or ideas == {"unit", "number"}
        or (ideas & LABELS and not ideas & (COUNTS | WEIGHTS | LIMITS))
    ):
        return None
    if is_flag and not is_numeric:
        return "it says yes for some rows only" if not ideas and len(texts) + (len(cells) == 1) > 1 else None
    if ideas & (WEIGHTS | LIMITS | POSITION) or (ideas & TIMES and not (ideas & COUNTS or header.unknown)):
        return "its header suggests that it matters"
    if ideas & COUNTS - {"amount"}:
        return NO_LOADS if "demand" in lacks else None
    if numbers.mostly(_is_a_code, cells) or ideas - {"customer", "order", "stop", "place", "delivery", "total"}:
        return None
    if (header.unknown or not ideas) and "demand" in lacks and not is_flag:
        return NO_LOADS
    are_minutes = all(text.isdecimal() and len(text) < 3 for text in texts)
    return "it may hold service times" if are_minutes and "service" in lacks and not ideas else None


def _is_a_length_of_time(title: str, cells: list[Cell]) -> bool:
    is_timed = ideas_of(title).known & {"time", "duration"} or any(len(w) > 2 and w in MINUTES for w in words_of(title))
    form = r"\d{1,3}([.,]\d+)?( ?(min|h)\w*\.?)?"
    return bool(is_timed) and all(re.fullmatch(form, text_of(cell)) for cell in cells)


def _is_a_record(text: str) -> bool:
    """A time with its date, or to the second."""
    return bool(STAMP.search(text) or re.search(r"\d:\d\d:(?!00)\d\d", text))


def _is_a_window(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\D*[012]?\d([.:]\d\d)?\D+[012]?\d([.:]\d\d)?\D*", text_of(cell))) and could_be_spans(
        cell
    )


def _is_a_code(cell: Cell) -> bool:
    """Too long, or too padded, for an amount."""
    return bool(re.fullmatch(r"\d{6,}|0\d{2,}", text_of(cell)))


def is_telling(text: str) -> bool:
    """Whether a cell by itself speaks of something that changes a plan, or of a unit."""
    ideas = ideas_of(text)
    if text.lower() in ALL_UNITS - USUAL_UNITS:
        return True
    return not ideas.unknown and bool(ideas.known & TELLING_VALUES) and text.lower() != "fragile"
