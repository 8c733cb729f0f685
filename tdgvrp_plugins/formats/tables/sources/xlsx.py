"""Excel's workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from tdgvrp_plugins.formats.tables.grid import UNCOMPUTED, Cell, Limit
from tdgvrp_plugins.formats.tables.sources.sheet import Merge, Sheet, formatted, moment

LAST_COLUMN = 16_384
DAY_ZERO_1900 = datetime.datetime(1899, 12, 31)


def xlsx_sheets(path: Path, limit: Limit) -> list[Sheet]:
    import openpyxl  # slow to import

    data, sheets, formulas = path.read_bytes(), [], None
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:  # about styles
        book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        day_zero = book.epoch if book.epoch.year == 1904 else DAY_ZERO_1900
        for source in book.worksheets:
            sheet = Sheet(path, limit, source.title, source.sheet_state != "visible")
            xml, computed = archive.read(source._worksheet_path), set()
            _read_layout(xml, sheet)
            if re.search(rb"<(\w+:)?f[ >/]", xml):
                formulas = formulas or openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                computed = {(cell.row, cell.column) for cell in _cells(formulas[source.title]) if cell.data_type == "f"}
            source.reset_dimensions()  # some programs state a wrong size
            for number, row in enumerate(source.iter_rows(), 1):
                cells = enumerate(row, 1)
                sheet.add(number, [_value(cell, (number, column) in computed, day_zero) for column, cell in cells])
            sheets.append(sheet)
    return sheets


def _cells(source: Any) -> Any:
    source.reset_dimensions()
    return (cell for row in source.iter_rows() for cell in row)


def _read_layout(xml: bytes, sheet: Sheet) -> None:
    """openpyxl leaves this out when it streams a sheet, and it must stream to keep memory in bounds."""
    from openpyxl.utils.cell import range_boundaries

    wanted = rb"<(?:\w+:)?(mergeCell|(?:row|col)(?= [^>]*hidden=[\"'](?:1|true)))( [^>]*)>"
    for tag, text in re.findall(wanted, xml):
        given = dict(re.findall(r"(\w+)=[\"']([^\"']*)", text.decode()))
        if tag == b"row" and "r" in given:
            sheet.hidden_rows.add(int(given["r"]))
        elif tag == b"col":
            sheet.hidden_columns.update(range(int(given["min"]) - 1, min(int(given["max"]), LAST_COLUMN)))
        elif tag == b"mergeCell":
            left, top, right, bottom = range_boundaries(given["ref"])
            if left and top and right and bottom:
                sheet.merges.append(Merge(top, bottom, left - 1, right - 1))


def _value(cell: Any, computed: bool, day_zero: datetime.datetime) -> Cell:
    value = cell.value
    if value is None:
        return UNCOMPUTED if computed and cell.data_type == "n" else ""
    if isinstance(value, datetime.datetime):
        return moment(value, day_zero)
    if isinstance(value, datetime.time | datetime.timedelta):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return formatted(value, cell.number_format or "", cell.style_array.numFmtId)
