"""A file's own matrix."""

from pathlib import Path

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.text import BadLines, number
from tdgvrp_plugins.formats.vrplib.entries import Entry


def distances_of(entries: dict[str, Entry], order: list[int], path: Path) -> list[list[float]] | None:
    """The file's matrix with the depots first, or None if distances come from the coordinates."""
    kind = entries.get("EDGE_WEIGHT_TYPE", Entry(0, "EXPLICIT" if "EDGE_WEIGHT_SECTION" in entries else "EUC_2D"))
    if kind.value.upper() not in ("EUC_2D", "EXPLICIT"):
        raise InputError(f"the EDGE_WEIGHT_TYPE {kind.value} is not supported; EUC_2D and EXPLICIT are", line=kind.line)
    needed = "NODE_COORD_SECTION" if kind.value.upper() == "EUC_2D" else "EDGE_WEIGHT_SECTION"
    if needed not in entries:
        raise InputError(f"{needed} is missing")
    if needed == "NODE_COORD_SECTION":
        return None
    size, form = len(order), entries.get("EDGE_WEIGHT_FORMAT", Entry(0, "FULL_MATRIX"))
    spans = {
        "FULL_MATRIX": lambda row: range(size),
        "LOWER_ROW": lambda row: range(row),
        "LOWER_DIAG_ROW": lambda row: range(row + 1),
        "UPPER_ROW": lambda row: range(row + 1, size),
        "UPPER_DIAG_ROW": lambda row: range(row, size),
    }
    if form.value.upper() not in spans:
        raise InputError(f"the EDGE_WEIGHT_FORMAT {form.value} is not one of {', '.join(spans)}", line=form.line)
    lengths: list[float] = []
    bad = BadLines(path)
    for line, cells in entries[needed].rows:
        with bad.at(line):
            lengths += (found := [number(cell, "a distance") for cell in cells])
            if min(found) < 0:
                raise InputError(f"a distance is {min(found):g}, but none may be negative")
    bad.report()
    columns = [spans[form.value.upper()](row) for row in range(size)]
    if len(lengths) != (expected := sum(map(len, columns))):
        raise InputError(f"{needed} has {len(lengths)} values, but needs {expected}", line=entries[needed].line)
    matrix, values = [[0.0] * size for _ in range(size)], iter(lengths)
    for row, span in enumerate(columns):
        for column in span:
            matrix[row][column] = next(values)
            if expected < size * size:
                matrix[column][row] = matrix[row][column]
    return [[matrix[tail][head] for head in order] for tail in order]
