"""Windows in one cell, such as `1-3 PM`, `vor 10 Uhr` or `08:00-12:00; 14:00-17:00`."""

import re

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import Cell, folded, simplified, text_of
from tdgvrp_plugins.formats.tables.numbers import not_a
from tdgvrp_plugins.formats.tables.times.moments import DATE, NAMED_TIMES, ZONE_NAME
from tdgvrp_plugins.formats.tables.times.weekdays import week_in

Ends = tuple[str, str]  # each as a cell of its own would have it, or empty where it is open
HALF = r"[ap]\.?\s?m\b\.?"
CLOCK = (
    rf"\d{{1,5}}(?:(?:[:.]|\s?[hu]\s?(?=\d\d\b))\d\d(?::\d\d(?:\.\d+)?)?)?(?:\s*(?:{HALF}|(?:uhr|uur|hrs?|hs|h|u)\b))?"
)
TIME = re.compile(
    rf"(?i){DATE},?[ t]\s*{CLOCK}(?:\s*(?:{ZONE_NAME})\b|\+\d\d:?\d\d|(?<=:\d\d:\d\d)-\d\d:\d\d(?!:))?"
    rf"|{CLOCK}(?:[+-]\d+d)?(?:\s*(?:{ZONE_NAME})\b)?|{'|'.join(NAMED_TIMES)}"
)
# What the words and signs between the times mean: since, until, between, and a list.
SIGNS = {
    ">": "from after since von ab nach de des apres depuis partir desde despues depois das dalle dopo van vanaf na >",
    "-": "to until till til before by bis vor a au avant jusqu hasta antes ate as alle entro prima tot voor < ~ "
    "- \u2013 \u2014 \u2212 ..",
    "?": "between zwischen entre tra fra tussen",
    ";": "and or und oder et ou y o e en of ; , & + | \n",
    "/": "/",
    "": "las la le les = ( ) [ ] only nur",
}
SIGN_OF = {word: sign for sign, words in SIGNS.items() for word in words.split(" ")}
ALL_DAY = {
    "allday",
    "anytime",
    "flexible",
    "24h",
    "247",
    "open",
    "ganztags",
    "ganztagig",
    "jederzeit",
    "toutelajournee",
}
ALL_DAY |= {"journee", "todoeldia", "odiatodo", "diatodo", "tuttoilgiorno", "heledag", "geheledag"}
ALL_DAY |= {
    "any",
    "egal",
    "beliebig",
    "peuimporte",
    "indiferente",
    "indifferente",
    "qualsiasi",
    "flexibel",
    "nopreference",
}
PARTS_OF_THE_DAY = "morning|afternoon|evening|am|pm|early|late|vormittags?|nachmittags?|matin|apres-midi|manana|tarde"
NAMED_PART = re.compile(rf"^(?:{PARTS_OF_THE_DAY})(?: slot)?[ :(]+(?=\d)(.*)")  # as in "Morning (9-12)"
LEADING_DATE = re.compile(r"^(?:[a-z]{3,9}\.? \d\d?|\d\d?\.? [a-z]{3,9}\.?),? \d{4},? ")
SPAN = re.compile(r"(?P<both>>?@-+@|\?@[;-]@)|(?P<until>-+>?@)|(?P<since>-?>+@-?|@-)")


def spans_in(cell: Cell) -> list[Ends]:
    """None for all day."""
    text = folded(text_of(cell))[:300]
    if simplified(text) in ALL_DAY:
        return []
    text = LEADING_DATE.sub("", NAMED_PART.sub(r"\1", text))
    times = [found[0].upper() for found in TIME.finditer(text)]
    pieces = re.findall(r"[^\W\d_]+|\.\.|\S|\n", TIME.sub(" @ ", text))
    shape = "".join(piece if piece == "@" else SIGN_OF.get(piece, "!") for piece in pieces)
    # "A partir de" begins like "until", and ISO 8601 parts the ends of a span with a slash.
    shape = "@-@" if shape == "@/@" else shape.replace("/", ";").replace("->>@", ">@")
    spans: list[Ends] = []
    while shape := shape.lstrip(";"):
        if not (found := SPAN.match(shape)):
            raise not_a("window such as 08:00-12:00", cell)
        first = "" if found["until"] else times.pop(0)
        spans.append(_completed(first, "" if found["since"] else times.pop(0)))
        shape = shape[found.end() :]
    if not spans:
        raise not_a("window such as 08:00-12:00", cell)
    return spans


def spans_of_any_day(cell: Cell) -> list[Ends]:
    """For a cell that may give its hours by weekday."""
    if not any(week := week_in(cell) or ()):
        return spans_in(cell)
    return [ends for hours in dict.fromkeys(filter(None, week)) for ends in spans_in(hours)]


def could_be_spans(cell: Cell) -> bool:
    try:
        spans_of_any_day(cell)
    except InputError:
        return False
    return True


def _completed(opens: str, closes: str) -> Ends:
    """Each end takes from the other what it leaves out: the date, the zone, and AM or PM."""
    opens, closes = (re.sub(r"^(\d\d?)\.(\d\d)\b(?!\.\d)", r"\1:\2", end) for end in (opens, closes))
    if not opens or not closes:
        return opens, closes
    (first, first_half), (second, second_half) = _on_the_dial(opens), _on_the_dial(closes)
    if first is not None and second is not None and bool(first_half) != bool(second_half):
        half = first_half or second_half
        other = half if first < second else {"A": "P", "P": "A"}[half]  # 11-1 PM passes noon
        opens, closes = (opens, f"{closes} {other}M") if first_half else (f"{opens} {other}M", closes)
    if (date := re.match(rf"({DATE}),?[ T]", opens)) and not re.match(DATE, closes):
        closes = f"{date[1]} {closes if ':' in closes or 'M' in closes else closes + ':00'}"
    if (zone := re.search(rf"(?i)\s({ZONE_NAME})$", closes)) and not re.search(rf"(?i)({ZONE_NAME})$", opens):
        opens = f"{opens if ':' in opens or 'M' in opens else opens + ':00'} {zone[1]}"
    return opens, closes


def _on_the_dial(end: str) -> tuple[float | None, str]:
    """Hours after twelve, if it could be a time on a twelve-hour clock; and A or P, if it says."""
    found = re.search(r"(?:^|[ T])(\d\d?)(?::(\d\d)(?::\d\d)?)?\s*(?:([AP])\.?\s?M\.?)?$", end)
    if not found or not 1 <= int(found[1]) <= 12:
        return None, ""
    return int(found[1]) % 12 + int(found[2] or 0) / 60, found[3] or ""
