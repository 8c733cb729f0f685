"""Giving each field its column."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tdgvrp_core import InputError
from tdgvrp_plugins.formats.tables.grid import Cell, Grid, Row, is_blank, letter, simplified, text_of
from tdgvrp_plugins.formats.tables.headers.fields import Field, Match, Sureness, match
from tdgvrp_plugins.formats.tables.headers.vocabulary import TURNING
from tdgvrp_plugins.formats.tables.headers.words import ideas_of
from tdgvrp_plugins.formats.tables.times.moments import only_dates

HEADER_WITHIN, WIDEST_HEADER = 30, 100  # rows, and columns
FIRST_COLUMNS = 2  # where ids and names usually are, so only there may their headers have unknown words
Fields = Mapping[str, Field]


class Columns(NamedTuple):
    found: dict[str, int]
    matches: dict[str, Match]  # of those whose header names the field
    clashes: list[str]
    rivals: dict[int, str]  # the unused columns that might have been a field, and which
    outranked: set[int]  # those that might have been too, but give way to its column for a reason


class _Candidate(NamedTuple):
    """In the order in which they are served."""

    misfit: bool
    sureness: Sureness
    field_number: int
    is_turned: bool
    is_other: bool  # it lacks the idea that the field prefers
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
    offered = {*found, *(candidate.field for candidate in candidates if not candidate.match.turning)}
    takers, clashes = [each for each in candidates if _may_take(each, fields[each.field], offered)], []
    # A field that stands in for others goes before those that any text would do for.
    for candidate in sorted(takers, key=lambda each: each.misfit or not fields[each.field].instead_of):
        key, column = candidate.field, candidate.column
        if column in found.values():
            continue
        if key not in found:
            found[key], matches[key] = column, candidate.match
        elif candidate.match.by_name and matches.get(key, ())[:3] == candidate.match[:3]:
            clashes.append(f"columns {letter(found[key])} and {letter(column)} are both {fields[key].title}")
    for key, field in fields.items():
        if (
            field.by_values
            and key not in chosen
            and found.keys().isdisjoint((key, *field.instead_of, *field.no_guess_with))
        ):
            unused = [column for column in free[:WIDEST_HEADER] if column not in found.values()]
            if len(shown := [c for c in unused if _shows(titles[c], [row.at(c) for row in rows], field)]) == 1:
                found[key], matches[key] = shown[0], Match(Sureness.BY_VALUES, 0)
    rivals, outranked = dict[int, str](), set[int]()
    for loser in (each for each in candidates if each.column not in found.values() and each.field in found):
        if not (fields[loser.field].is_label or loser.misfit):
            columns = [[row.at(column) for row in rows] for column in (found[loser.field], loser.column)]
            if _gives_way(titles[found[loser.field]], titles[loser.column], fields[loser.field]) or _agree(*columns):
                outranked.add(loser.column)
            else:
                rivals.setdefault(loser.column, loser.field)
    return Columns(found, matches, clashes, rivals, outranked - rivals.keys())


def _candidate(title: str, rows: Sequence[Row], column: int, number: int, key: str, field: Field) -> _Candidate | None:
    if (found := match(title, field)) is None:
        return None
    cells = [row.at(column) for row in rows]
    filled = [cell for cell in cells if not is_blank(cell)]
    fits = field.fits is None or field.fits(cells if field.is_text else filled)
    if (not found.by_name and not (fits and filled)) or (not field.is_text and only_dates(filled)):
        return None
    if field.is_text and not (fits or field.is_label):
        return None
    if key == "service" and filled and all(text_of(cell).isalpha() for cell in filled):
        return None  # a carrier's product, such as Express
    if field.is_label and found.unknown and column >= FIRST_COLUMNS:
        return None
    ideas = ideas_of(title).known
    is_in_doubt = found.unknown or ("date" in ideas and not found.by_name)
    if is_in_doubt and field.bears_out and not field.bears_out(filled):
        return None
    if (
        found.turning
        and not found.unknown
        and ideas & TURNING == {"store"}
        and len(set(filled)) > len(filled) / 2 > 0.5
    ):
        found = found._replace(turning=())  # a list of many stores is a list of stops, and not of where goods come from
    is_other = bool(field.prefers) and field.prefers not in ideas
    is_turned = bool(ideas & TURNING) and found.sureness == Sureness.GUESSED
    misfit = not fits or (bool(rows) and not filled)
    return _Candidate(misfit, found.sureness, number, is_turned, is_other, found.rank, column, key, found)


def _shows(title: str, cells: list[Cell], field: Field) -> bool:
    """Whether its cells alone say that it is this field, and its header nothing against that."""
    assert field.by_values is not None
    filled = [cell for cell in cells if not is_blank(cell)]
    against = {*TURNING, "break", "note", "record", "contact", "cancelled", "weekday"}
    return bool(filled) and field.by_values(filled) and not ideas_of(title).known & against - {"home"}


def _may_take(candidate: _Candidate, field: Field, offered: set[str]) -> bool:
    is_needless_guess = candidate.match.sureness == Sureness.GUESSED and not offered.isdisjoint(field.no_guess_with)
    return candidate.match.by_name or (offered.isdisjoint(field.instead_of) and not is_needless_guess)


def _gives_way(winner: str, loser: str, field: Field) -> bool:
    """As the billing address does to the delivery address, a net weight to the gross one, and a count to a weight."""
    (ours, unknown), theirs = ideas_of(winner), ideas_of(loser).known
    if unknown or ours & TURNING:
        return False
    if theirs & {"billing", "previous", "depot"} or (field.prefers in ours - theirs and not theirs & TURNING):
        return True
    is_weighed = "weight" in ours
    is_counted = "weight" not in theirs and (bool(theirs & {"quantity", "amount"}) or theirs == {"delivery"})
    return is_weighed and ("net" in theirs - ours or is_counted)


def _agree(ours: Sequence[Cell], theirs: Sequence[Cell]) -> bool:
    """Whether the other column says the same, or more or less of the same address, or has no house where it has."""
    if all(re.search(r"\d", text_of(cell)) for cell in ours if cell != "") and not re.search(
        r"\d", "".join(map(text_of, theirs))
    ):
        return any(map(str.isalpha, "".join(map(text_of, ours))))

    def is_alike(one: str, other: str) -> bool:
        is_part = any(map(str.isalpha, one)) and (
            simplified(one) in simplified(other) or simplified(other) in simplified(one)
        )
        return one == other or not other or is_part

    return all(map(is_alike, map(text_of, ours), map(text_of, theirs)))
