"""Whether a column that is not used looks as if it could change the plan."""

import re

from tdgvrp_plugins.formats.tables import numbers
from tdgvrp_plugins.formats.tables.grid import Cell, is_blank, text_of
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.times.moments import date_in, only_dates
from tdgvrp_plugins.formats.tables.units import ALL_UNITS

FOR_THE_RECORD = {"address", "street", "house", "postcode", "town", "region", "contact", "note", "money", "record"}
LABELS = {"id", "number", "code", "name", "plate", "driver", "model"}
AMOUNTS = {"demand", "weight", "load", "quantity", "count", "pieces", "volume", "pallets", "size", "capacity", "max"}
AMOUNTS |= {"height"}
TIMES = {"time", "hours", "window", "from", "to", "start", "end", "earliest", "latest", "open", "close", "service"}
TIMES |= {"unloading", "duration", "arrival", "departure", "shift", "break"}
RULES = {"pickup", "return", "priority", "penalty", "optional", "needs", "has", "skills", "handling", "depot", "base"}
RULES |= {"vehicle", "route", "range", "distance", "trips", "reload", "cost", "fuel", "emissions", "speed"}
TELLING_VALUES = {"pickup", "return", "handling", "status", "priority"}  # ideas that a cell may hold by itself
REQUESTS = {"pickup", "close", "break", "handling", "priority"}  # ideas that matter even in a note
CLOCK = re.compile(r"(?i)(?<![\d:.])([01]?\d|2[0-3])(:[0-5]\d|h[0-5]\d|\s?([ap]m|uhr|uur)\b)")
HARMLESS_VALUES = {"active", "aktiv", "enabled"}
USUAL_UNITS = {"kg", "min", "km", "m", "s", "l", "h"}  # as we read them, or letters that are more often codes
MOST_WORDS_IN_A_CODE = 3
SAMPLE = 2000  # cells


def doubt(title: str, column: list[Cell], of_stops: bool) -> str | None:
    """What is suspicious about the column, as the end of a sentence. One that is not understood is not trusted."""
    ideas, cells = ideas_of(title).known, [cell for cell in column if not is_blank(cell)][:SAMPLE]
    texts = list(dict.fromkeys(map(text_of, cells)))
    if not cells or "record" in ideas:
        return None
    if only_dates(cells):
        is_record = "order" in ideas and "delivery" not in ideas
        return "its dates differ" if len(set(map(date_in, cells))) > 1 and not is_record else None
    if timed := next((text for text in texts if CLOCK.search(text) or "daytime" in ideas_of(text).known), None):
        return f"it holds a time, '{timed[:40]}'"
    if telling := next(filter(is_telling, texts), None):
        return f"it holds '{telling[:40]}'"
    if "note" in ideas and (asking := next((text for text in texts if ideas_of(text).known & REQUESTS), None)):
        return f"it says '{asking[:40]}'"
    if of_stops and ideas & {"vehicle", "driver", "plate"} and not ideas & FOR_THE_RECORD:
        return "it may tie stops to vehicles"
    if ideas & FOR_THE_RECORD and not ideas & (AMOUNTS - {"count"} | {"window", "duration"}):
        return None
    if ideas & LABELS and not ideas & {"pieces", "pallets", "depot", "route", "trips"}:
        return None
    if ideas & (AMOUNTS | TIMES | RULES):
        return "its header suggests that it matters"
    if ideas and ideas <= {"customer", "order", "stop", "place"}:
        return None
    if numbers.mostly_numbers(cells):
        return "it holds numbers"
    is_prose = all(len(text.split()) > MOST_WORDS_IN_A_CODE for text in texts)
    is_constant = len(texts) == 1 and len(cells) >= min(len(column), SAMPLE) - 1  # the depot's cell may be empty
    return None if is_prose or (is_constant and len(cells) > 1) else "its values differ"


def is_telling(text: str) -> bool:
    """Whether a cell by itself speaks of something that changes a plan, or of a unit."""
    ideas = ideas_of(text)
    if text.lower() in ALL_UNITS - USUAL_UNITS:
        return True
    return not ideas.unknown and bool(ideas.known & TELLING_VALUES) and text.lower() not in HARMLESS_VALUES
