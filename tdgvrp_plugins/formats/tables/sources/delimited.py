"""CSV, and its relatives with other separators."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.formats.tables.grid import FORMULA_STARTS, Grid, Limit, Row
from tdgvrp_plugins.formats.text import read_decoded

SEPARATORS = "\t;,|"


def read_delimited(path: Path, limit: Limit, encoding: str | None) -> Grid:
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
            cells += len(record)
            limit.check(cells, path)
            if reader.line_num - number > 20 or (reader.line_num >= lines - 1 > number and text.count('"') % 2):
                raise InputError("a quotation mark opens here and is never closed", path, number)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this is not a table: {error}", path, number) from None
    cause = f"The file is not Unicode, and was read as {guessed}."
    note = Note("encoding", cause, remedy="If names look wrong, save it as UTF-8.")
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
