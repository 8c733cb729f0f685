"""The workbooks of Excel 97 to 2003."""

import datetime
import io
from pathlib import Path
from typing import Any

from tdgvrp_plugins.formats.tables.grid import Cell, Limit
from tdgvrp_plugins.formats.tables.sources.sheet import LONGEST_DURATION_DAYS, Merge, Sheet, formatted


def xls_sheets(path: Path, limit: Limit) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = []
    for source in book.sheets():
        sheet = Sheet(path, limit, source.name, source.visibility != 0)
        sheet.hidden_rows = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {column for column, info in source.colinfo_map.items() if info.hidden}
        sheet.merges = [Merge(top + 1, below, left, beyond - 1) for top, below, left, beyond in source.merged_cells]
        for row in range(source.nrows):
            sheet.add(row + 1, [_value(book, cell) for cell in source.row(row)])
        sheets.append(sheet)
    return sheets


def _value(book: Any, cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        if cell.value >= LONGEST_DURATION_DAYS:
            dated: datetime.datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return dated
        return datetime.timedelta(days=cell.value)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        key = book.xf_list[cell.xf_index].format_key
        return formatted(cell.value, (book.format_map[key].format_str if key in book.format_map else "") or "", key)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value).strip()
