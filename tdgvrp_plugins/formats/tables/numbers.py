"""Numbers as spreadsheets in any country write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Literal

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import UNCOMPUTED, Cell, Quantity, text_of

Mark = Literal[".", ","]
GROUPING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u2009\u202f](?=\d{3}(?!\d))")
EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1.200 is 1200 to some and 1.2 to others
FORMS: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(r"[+-]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][+-]?\d+)?", re.ASCII),
}
UNIT = re.compile(r"(?<=[\d.,])\s*([cd]?m[3³]|[^\W\d_]+|°)\.?$")
CURRENCY = re.compile(
    r"(?i)(?:us|r)?\$|[€£¥₹]|(?<![^\W\d_])(?:eur|euros?|usd|gbp|chf|sek|nok|dkk|pln|czk|kr|zł)(?![^\W\d_])"
)
CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD", "R$": "BRL", "₹": "INR", "ZŁ": "PLN"}
SAMPLE = 200  # cells


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """`15 min` is 15 and "min"."""
    if isinstance(cell, Quantity):
        return cell, cell.unit
    unit = UNIT.search(cell) if isinstance(cell, str) else None
    return (unit.string[: unit.start()], unit[1].lower().replace("³", "3")) if unit else (cell, "")


def without_currency(cell: Cell) -> Cell:
    """`€0.35`, `0,35 EUR/km` and `80,-` are numbers."""
    if isinstance(cell, Quantity):
        return float(cell)
    if isinstance(cell, str) and re.search(r"\d", cell):
        return re.sub(r"(?i)\s*/\s*(km|h|hr|std|day|tag)\.?$|[.,]-$", "", CURRENCY.sub("", cell).strip()).strip()
    return cell


def marks_in(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks that these cells leave no doubt about."""
    texts = {_tidy(text) for cell in cells if isinstance(text := split_unit(cell)[0], str)}
    fitting = ([mark for mark, form in FORMS.items() if form.fullmatch(text)] for text in texts)
    return {marks[0] for marks in fitting if len(marks) == 1}


def number(cell: Cell, mark: Mark | None) -> float:
    """`mark` is the decimal mark, if known. It decides only the cells that can be read both ways."""
    if isinstance(cell, float) and math.isfinite(cell):
        return float(cell)
    text = _tidy(text_of(cell))
    if mark is None and EITHER.fullmatch(text):
        whole, fraction = text.replace(",", "").replace(".", ""), float(text.replace(",", "."))
        raise InputError(f"'{text}' could be {whole} or {fraction:g}; write it so, or set the option 'decimal'")
    for decimal in sorted(FORMS, key=lambda each: each != mark):
        if FORMS[decimal].fullmatch(text):
            value = float(text.replace("," if decimal == "." else ".", "").replace(",", "."))
            if math.isfinite(value):
                return value
    raise not_a("number", cell)


def not_a(what: str, cell: Cell) -> InputError:
    if cell == UNCOMPUTED:
        return InputError("its formula has no value; open the workbook in a spreadsheet and save it again")
    return InputError(f"'{text_of(cell)[:40]}' is not a {what}" if cell != "" else f"it is empty, and needs a {what}")


def _tidy(text: str) -> str:
    return GROUPING.sub("", unicodedata.normalize("NFKC", text).replace("\u2212", "-"))


def mostly_numbers(cells: list[Cell]) -> bool:
    """With or without a unit."""

    def is_number(cell: Cell) -> bool:
        text = _tidy(text_of(split_unit(cell)[0]))
        return isinstance(cell, str | float) and any(form.fullmatch(text) for form in FORMS.values())

    return mostly(is_number, cells)


def mostly(test: Callable[[Cell], bool], cells: list[Cell]) -> bool:
    """One bad cell must be reported, and not hide its column."""
    return 2 * sum(map(test, cells[:SAMPLE])) >= len(cells[:SAMPLE])
