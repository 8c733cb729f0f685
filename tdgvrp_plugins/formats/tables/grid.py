"""The cells of a CSV or XLSX file, before any meaning is given to them."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.text import check_size, read_decoded

Cell = str | float | datetime.datetime | datetime.time | datetime.timedelta  # an empty one is ""
SEPARATORS = "\t;,|"
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
UNCOMPUTED = "#FORMULA WITHOUT A VALUE"
UNPACKED_SHARE = 15  # a workbook may unpack to this many times the size limit


class Limit(NamedTuple):
    megabytes: int
    cells: int


LISTS, MATRICES = Limit(10, 500_000), Limit(100, 16_000_000)


class Row(NamedTuple):
    number: int  # as a spreadsheet or an editor shows it
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """One sheet, without its empty rows."""

    path: Path
    rows: list[Row]
    sheet: str | None = None
    separator: str | None = None
    notes: tuple[str, ...] = ()


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell if isinstance(cell, str) else str(cell)


def letter(column: int) -> str:
    """A for column 0."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_grids(path: Path, limit: Limit = LISTS, encoding: str | None = None) -> list[Grid]:
    check_size(path, limit.megabytes)
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an old .xls workbook, or one with a password; save it as .xlsx or .csv", path)
    return _read_workbook(path, limit) if start == b"PK\x03\x04" else [_read_csv(path, limit, encoding)]


def _read_csv(path: Path, limit: Limit, encoding: str | None) -> Grid:
    text, guessed = read_decoded(path, encoding, limit.megabytes)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    lines, rows, cells, number = text.count("\n") + 1, [], 0, 1
    try:
        for record in reader:
            if any(row := [_plain(cell) for cell in record]):
                rows.append(Row(number, list(row)))
            _check_count(cells := cells + len(record), limit, path)
            if reader.line_num - number > 20 or (reader.line_num >= lines - 1 > number and text.count('"') % 2):
                raise InputError("a quotation mark opens here and is never closed", path, number)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", path, number) from None
    note = f"The file is not Unicode, and was read as {guessed}. If names look wrong, save it as UTF-8."
    return Grid(path, rows, separator=separator, notes=(note,) if guessed else ())


def _separator(text: str) -> str:
    """The one that splits most lines alike. A decimal comma can do so too, which is why it comes after the others."""

    def regularity(separator: str) -> int:
        try:
            records = islice(csv.reader(io.StringIO(text[:200_000]), delimiter=separator, skipinitialspace=True), 60)
            widths = [len(record) for record in records if len(record) > 1]
        except csv.Error:
            return 0
        return max(map(widths.count, widths), default=0) + len(widths)

    return max(SEPARATORS, key=regularity)


def _plain(cell: str) -> str:
    """Without the padding, and the two ways of making a spreadsheet keep text as text."""
    cell = cell.strip()
    if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _read_workbook(path: Path, limit: Limit) -> list[Grid]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_SHARE * limit.megabytes * 2**20:
                raise InputError(f"it unpacks to more than the limit of {UNPACKED_SHARE * limit.megabytes} MB", path)
            sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", archive.read(name)) for name in sheets)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no values
            data = path.read_bytes()
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
            return [
                Grid(path, list(_sheet_rows(sheet, formulas and formulas[sheet.title], limit, path)), sheet.title)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"this is not an .xlsx workbook that can be read ({error}); save it as one", path) from None


def _sheet_rows(sheet: Any, formulas: Any, limit: Limit, path: Path) -> Iterator[Row]:
    computed = set()
    if formulas is not None:
        formulas.reset_dimensions()
        computed = {(cell.row, cell.column) for row in formulas.iter_rows() for cell in row if cell.data_type == "f"}
    sheet.reset_dimensions()  # some programs state a wrong size
    count = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_value(cell, (number, column) in computed) for column, cell in enumerate(row, 1)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            _check_count(count := count + len(cells), limit, path)
            yield Row(number, cells)


def _value(cell: Any, computed: bool) -> Cell:
    value = cell.value
    if value is None:
        return UNCOMPUTED if computed and cell.data_type == "n" else ""
    if isinstance(value, datetime.datetime | datetime.time | datetime.timedelta):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if isinstance(value, int) and (re.fullmatch("00+", cell.number_format or "") or abs(value) > 1e15):
        return str(value).zfill(len(cell.number_format) * (abs(value) <= 1e15))  # shown with leading zeros
    return float(value)


def _check_count(cells: int, limit: Limit, path: Path) -> None:
    if cells > limit.cells:
        raise InputError(f"the table has more than the limit of {limit.cells:,} cells", path)
