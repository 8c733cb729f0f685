"""Giving each field its column."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import Grid, Row, is_blank, letter, simplified
from tdgvrp_plugins.formats.tables.headers.fields import Field, Match, Sureness, match
from tdgvrp_plugins.formats.tables.times.moments import only_dates

HEADER_WITHIN, WIDEST_HEADER = 30, 100  # rows, and columns
Fields = Mapping[str, Field]


class Columns(NamedTuple):
    found: dict[str, int]
    matches: dict[str, Match]  # of those whose header names the field
    clashes: list[str]


class _Candidate(NamedTuple):
    """In the order in which they are served."""

    misfit: bool
    sureness: Sureness
    field_number: int
    rank: int
    column: int
    field: str
    match: Match


def header_of(grid: Grid, fields: Fields, by_name: bool = False) -> tuple[int, int]:
    """How many fields the likeliest header names, and which of the grid's rows it is."""

    def score(row: Row) -> int:
        texts = [cell for cell in row.cells[:WIDEST_HEADER] if isinstance(cell, str) and any(map(str.isalpha, cell))]
        pairs = [(text, key) for text in texts for key, field in fields.items() if counts(match(text, field))]
        return min(len({text for text, _ in pairs}), len({key for _, key in pairs}))

    def counts(found: Match | None) -> bool:
        return found is not None and (found.by_name or (found.sureness == Sureness.MEANT and not by_name))

    scores = [score(row) for row in grid.rows[:HEADER_WITHIN]]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def chosen_columns(titles: Sequence[str], fields: Fields, chosen: Mapping[str, int | str]) -> dict[str, int]:
    columns, simple = {}, [simplified(title) for title in titles]
    for field, given in chosen.items():
        if field not in fields:
            raise InputError(f"the option 'columns' names '{field}'; it can name {', '.join(fields)}")
        if isinstance(given, str) and simplified(given) in simple:
            columns[field] = titles.index(given) if given in titles else simple.index(simplified(given))
        elif isinstance(given, int) and 0 < given <= len(titles):
            columns[field] = given - 1
        elif given != 0:
            raise InputError(f"the option 'columns' names the column {given!r}, which the header lacks")
    return columns


def find_columns(
    titles: Sequence[str], rows: Sequence[Row], fields: Fields, chosen: Mapping[str, int | str], ignored: set[int]
) -> Columns:
    """A column that has a field's very name is taken even if its cells are wrong, so that they are reported."""
    found = chosen_columns(titles, fields, chosen)
    matches = {key: each for key, column in found.items() if (each := match(titles[column], fields[key]))}
    free = [column for column, title in enumerate(titles) if title and column not in {*found.values(), *ignored}]
    candidates = sorted(
        candidate
        for number, (key, field) in enumerate(fields.items())
        if key not in chosen
        for column in free[:WIDEST_HEADER]
        if (candidate := _candidate(titles[column], rows, column, number, key, field))
    )
    offered, clashes = {*found, *(candidate.field for candidate in candidates)}, []
    candidates = [c for c in candidates if c.match.by_name or offered.isdisjoint(fields[c.field].instead_of)]
    # A field that stands in for others goes before those that any text would do for.
    for candidate in sorted(candidates, key=lambda each: each.misfit or not fields[each.field].instead_of):
        key, column = candidate.field, candidate.column
        if key not in found and column not in found.values():
            found[key], matches[key] = column, candidate.match
        elif (
            candidate.match.by_name and matches.get(key, ())[:2] == candidate.match[:2] and column not in found.values()
        ):
            clashes.append(f"columns {letter(found[key])} and {letter(column)} are both {fields[key].title}")
    return Columns(found, matches, clashes)


def _candidate(title: str, rows: Sequence[Row], column: int, number: int, key: str, field: Field) -> _Candidate | None:
    if (found := match(title, field)) is None:
        return None
    cells = [row.at(column) for row in rows]
    filled = [cell for cell in cells if not is_blank(cell)]
    fits = field.fits is None or field.fits(cells if field.is_text else filled)
    if (not found.by_name and not (fits and filled)) or (not field.is_text and only_dates(filled)):
        return None
    return _Candidate(not fits, found.sureness, number, found.rank, column, key, found)
