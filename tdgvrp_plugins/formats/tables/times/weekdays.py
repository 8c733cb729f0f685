"""Hours by weekday in one cell, such as `Mo-Fr 08:00-12:00; Sa 9-11` or `Lun-Ven 8h-12h, fermé le mercredi`."""

import re
from functools import lru_cache

from tdgvrp_plugins.formats.tables.grid import Cell, folded

SATURDAY = 5
# A day may be cut short to two letters or more. "Do" and "Ma" mean several, so all of a cell is in one language.
LANGUAGES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montags dienstags mittwochs donnerstags freitags samstags sonntags",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "segunda terca quarta quinta sexta sabado domingo",
)
GROUPS = {"daily": "1-7", "taglich": "1-7", "weekdays": "1-5", "werktags": "1-6", "werkdagen": "1-5", "weekends": "6-7"}
THROUGH = r"(?:\s*[-\u2013]\s*|\s+(?:to|bis|a|au|al|t/m|tm)\s+)"
DAYS = re.compile(rf"(<[\d-]+>(?:(?:{THROUGH}|\s*[,+&/]\s*|\s+(?:and|und|et|y|e|en)\s+|\s+)<[\d-]+>)*)")
YEAR = re.compile(r"[ ./-]20[2-9]\d\b[ ,]|^20[2-9]\d-")  # a cell with a date is about that day
CLOSED = re.compile(r"off|closed|geschlossen|ruhetag|ferme|cerrado|fechado|chiuso|gesloten")


def week_in(cell: Cell) -> tuple[str, ...] | None:
    """The hours of each day from Monday, which are empty if it is closed. None if the cell names no day."""
    return _week(folded(cell[:300])) if isinstance(cell, str) and not YEAR.search(cell) else None


@lru_cache(1000)
def _week(text: str) -> tuple[str, ...] | None:
    text = re.sub(r"[;,]?\s*\bph (off|closed)", "", text)  # public holidays, as OpenStreetMap writes them
    marked = max((_marked(text, names.split()) for names in LANGUAGES), key=lambda each: each.count("<"))
    before, *parts = (part.strip(" ,;:.|()\n") for part in DAYS.split(marked))
    if not parts:
        return None
    days, hours = parts[::2], parts[1::2]
    if before and not hours[-1]:  # each time comes before its days
        hours = [before, *hours[:-1]]
    elif before:  # it holds for the days that are not named
        days, hours = ["<1-7>", *days], [before, *hours]
    week = [""] * 7
    for named, own in zip(days, hours, strict=True):
        for day in _days(named):
            week[day] = "" if CLOSED.fullmatch(own) else own or "all day"
    return tuple(week)


def _marked(text: str, names: list[str]) -> str:
    """With each day as its number in angle brackets."""

    def mark(found: re.Match[str]) -> str:
        word = found[1]
        days = [str(day) for day, name in enumerate(names, 1) if name.startswith(word)]
        number = GROUPS.get(word) or (days[0] if len(days) == 1 else None)
        return f"<{number}>" if number else found[0]

    return re.sub(r"\b([a-z]{2,})\b\.?", mark, text.replace("<", "before ").replace(">", "after "))


def _days(named: str) -> list[int]:
    days = []
    for first, last in re.findall(r"<(\d)(?:-(\d))?>", re.sub(rf">{THROUGH}<", "-", named)):
        days += [(int(first) - 1 + step) % 7 for step in range(1 + (int(last or first) - int(first)) % 7)]
    return days
