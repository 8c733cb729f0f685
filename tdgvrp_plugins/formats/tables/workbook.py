"""Writing a workbook in which text stays text."""

import datetime
import io
from collections.abc import Mapping, Sequence

from tdgvrp_plugins.formats.text import xml_safe

Value = str | float | datetime.timedelta | None
WIDEST = 60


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
                cell = sheet.cell(number, column + 1, xml_safe(value) if isinstance(value, str) else value)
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
