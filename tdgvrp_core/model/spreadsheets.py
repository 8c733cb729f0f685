"""Writing spreadsheets in which text stays text."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Mapping, Sequence

Value = str | float | datetime.timedelta | None
WIDEST = 60
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With a stand-in for each character that XML and HTML cannot hold."""
    return UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def csv_table(rows: Iterable[Sequence[Value]]) -> bytes:
    """In UTF-8, with the byte-order mark that Excel needs. Text that looks like a formula gets an apostrophe."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig", errors="replace")


def workbook(sheets: Mapping[str, Sequence[Sequence[Value]]], formats: Mapping[str, str] | None = None) -> bytes:
    """Each sheet's first row is its header. `formats` gives the number format of a column by its header."""
    import openpyxl  # slow to import
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    book.properties.creator = "tdgvrp"
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        shown = [(formats or {}).get(str(header), "General") for header in rows[0]]
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                cell = sheet.cell(number, column + 1, printable(value) if isinstance(value, str) else value)
                cell.number_format = "[hh]:mm" if isinstance(value, datetime.timedelta) else shown[column]
                if isinstance(value, str):
                    cell.data_type = "s"  # or openpyxl would make a formula of =1+1
                    cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
                if number == 1:
                    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8ECEF")
        for column, number_format in enumerate(shown):
            texts = [row[column] for row in rows if column < len(row) and isinstance(row[column], str)]
            dimension = sheet.column_dimensions[get_column_letter(column + 1)]
            dimension.width = min(max([9, *(len(str(text)) for text in texts)]) + 2, WIDEST)
            dimension.number_format = number_format
    book.save(content)
    return content.getvalue()
