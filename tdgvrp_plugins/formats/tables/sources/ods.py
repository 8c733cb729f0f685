"""The workbooks of LibreOffice."""

import datetime
import io
import re
from pathlib import Path
from typing import Any

from tdgvrp_plugins.formats.tables.grid import UNCOMPUTED, Cell, Limit
from tdgvrp_plugins.formats.tables.sources.sheet import Merge, Sheet, moment, with_unit

DAY_ZERO = datetime.datetime(1899, 12, 30)
DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
MOST_HIDDEN_COLUMNS = 1000  # in one run, which often goes on to the edge of the sheet


def ods_sheets(path: Path, limit: Limit) -> list[Sheet]:
    import odfdo  # slow to import

    document: Any = odfdo.Document(io.BytesIO(path.read_bytes()))
    hiding = document.content.get_elements("//style:style[style:table-properties/@table:display='false']")
    hidden_styles, sheets = {style.get_attribute_string("style:name") for style in hiding}, []
    for table in document.body.get_elements("table:table"):
        is_hidden = table.get_attribute_string("table:style-name") in hidden_styles
        sheet, start = Sheet(path, limit, table.name, is_hidden), 0
        for column in table.get_elements("descendant::table:table-column"):
            count = _count(column, "columns-repeated")
            if _is_hidden(column):
                sheet.hidden_columns.update(range(start, start + min(count, MOST_HIDDEN_COLUMNS)))
            start += count
        first = 1
        for row in table.get_elements("descendant::table:table-row"):
            cells, count = _cells(row, first, sheet), _count(row, "rows-repeated")
            for number in range(first, first + count) if cells else ():
                sheet.add(number, list(cells))
                if _is_hidden(row):
                    sheet.hidden_rows.add(number)
            first += count
        sheets.append(sheet)
    return sheets


def _cells(row: Any, number: int, sheet: Sheet) -> list[Cell]:
    """Empty cells are stored as runs, of which the last may be very long."""
    cells: list[Cell] = []
    column = 0
    for cell in row.get_elements("table:table-cell|table:covered-table-cell"):
        count = _count(cell, "columns-repeated")
        if cell.tag == "table:table-cell" and (value := _value(cell)) != "":
            sheet.limit.check(column + count, sheet.path)
            cells += [""] * (column - len(cells)) + [value] * count
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height * width > 1:
                sheet.merges.append(Merge(number, number + height - 1, column, column + width - 1))
        column += count
    return cells


def _value(cell: Any) -> Cell:
    kind = cell.get_attribute_string("office:value-type")
    shown = "\n".join(paragraph.inner_text for paragraph in cell.get_elements("text:p")).strip()
    if kind == "time" and (parts := DURATION.fullmatch(cell.get_attribute_string("office:time-value"))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        return datetime.timedelta(days, seconds, hours=hours, minutes=minutes) * (-1 if parts[1] else 1)
    if kind == "date":
        dated = datetime.datetime.fromisoformat(cell.get_attribute_string("office:date-value"))
        return dated if dated.tzinfo else moment(dated, DAY_ZERO)
    if kind in ("float", "percentage", "currency"):
        unit = re.fullmatch(r"[-\d.,\s]+([^\W\d_]+)\.?", shown)
        value = float(cell.get_attribute_string("office:value"))
        return shown if re.fullmatch(r"0\d+", shown) else with_unit(value, unit[1] if unit else "")
    return UNCOMPUTED if not kind and not shown and cell.get_attribute_string("table:formula") else shown


def _count(element: Any, what: str) -> int:
    return max(int(element.get_attribute_string(f"table:number-{what}") or 1), 1)


def _is_hidden(element: Any) -> bool:
    return element.get_attribute_string("table:visibility") in ("collapse", "filter")
