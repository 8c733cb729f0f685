"""What was guessed or left out in reading a table, in words for the planner."""

import statistics
from collections.abc import Iterator
from contextlib import suppress

from tdgvrp_core import InputError, Note
from tdgvrp_plugins.formats.tables.fields import ADDRESS
from tdgvrp_plugins.formats.tables.grid import Cell, is_blank, letter, listed, rows_named, text_of
from tdgvrp_plugins.formats.tables.headers.fields import Field, Match, Sureness, is_near
from tdgvrp_plugins.formats.tables.headers.unused import NO_LOADS, POSITION, STAMP, WHERE, doubt
from tdgvrp_plugins.formats.tables.headers.words import IDEAS, ideas_of
from tdgvrp_plugins.formats.tables.loads import NAMED
from tdgvrp_plugins.formats.tables.table import Table
from tdgvrp_plugins.formats.tables.times.moments import only_dates
from tdgvrp_plugins.formats.tables.units import IN_WORDS

DIVISIBLE = ("demand", "pickup", "volume", "pallets", "count")  # a merged cell of these may be meant for all its rows
OTHERWISE = {
    "billing": "where the invoice goes",
    "home": "where somebody lives",
    "depot": "about the depot",
    **dict.fromkeys(("pickup", "origin", "store"), "about where the goods come from"),
}


def remarks(table: Table) -> list[Note]:
    """Call it once the table is read."""
    return [*guesses(table), *_unused_columns(table)]


def guesses(table: Table) -> list[Note]:
    """All but what is said of the columns that are plainly something else."""
    notes = [*table.notes, *table.clock_notes, *_guessed_columns(table), *_rivals(table), *_unlikely_values(table)]
    for (code, cause, remedy), rows in table.doubts.items():
        notes.append(table.warning(code, cause.replace("{rows}", rows_named(rows)), remedy))
    return [*notes, *_unseen(table)]


def _guessed_columns(table: Table) -> Iterator[Note]:
    """Those that are in doubt for one reason share a warning."""
    remedy, doubted = f"Confirm it with the option '{table.choices.option}'.", dict[str, list[str]]()
    for key, found in table.matches.items():
        field, title = table.fields[key], table.title(key)
        if not (field.is_label or table.is_chosen(key)) and (cause := _why_in_doubt(field, found)):
            doubted.setdefault(cause, []).append(key)
        if found.unit and field.units and found.unit not in field.units:
            cause = f"the unit '{found.unit}' of '{title}' is not known, and counts as {next(iter(field.units))}."
            yield table.warning("unknown-unit", cause, names=[title])
    for cause, keys in doubted.items():
        taken = ", and ".join(f"the column '{table.title(key)}' is taken as {table.fields[key].title}" for key in keys)
        yield table.warning("guessed-column", f"{taken}, though {cause}.", remedy, map(table.title, keys))


def _why_in_doubt(field: Field, found: Match) -> str:
    if found.sureness == Sureness.BY_VALUES:
        return "only its cells say so"
    if found.turning:
        word = found.turning[0]
        return f"with '{word}' it may be {OTHERWISE.get(IDEAS.get(word, word), 'something else')}"
    unknown = found.unknown or ([found.unit] if found.unit and not field.units else [])
    return f"'{unknown[0]}' is not understood, so it may be that of something else" if unknown else ""


def _rivals(table: Table) -> Iterator[Note]:
    """The parts of one address share a warning."""
    remedy, groups = f"Choose with the option '{table.choices.option}'.", dict[str | int, list[tuple[str, int]]]()
    for column, key in table.rivals.items():
        is_open = key in table.columns and column in table.unused and not table.is_chosen(key)
        if is_open and not _is_origin(table, column):
            groups.setdefault("address" if key in ADDRESS else column, []).append((key, column))
    for pairs in groups.values():
        causes, titles = list[str](), list[str]()
        for key, column in pairs:
            taken, other, what = table.title(key), table.titles[column][:40], table.fields[key].title
            causes.append(f"'{taken}' is taken as {what}, and '{other}' is not used, though it could be that too")
            titles += taken, other
        yield table.warning("rival-column", f"the column {'; '.join(causes)}.", remedy, titles)


def _unlikely_values(table: Table) -> Iterator[Note]:
    for key in table.columns:
        field = table.fields[key]
        if field.usual is None or table.has_unit(key) or not (values := _plain_numbers(table, key)):
            continue
        (least, most), median, title = field.usual, statistics.median(values), table.title(key)
        if not least <= median <= most:
            units = [] if field.is_money else [unit for unit in field.units if unit in IN_WORDS]
            likely = [unit for unit in units[1:] if least <= median * field.units[unit] <= most]
            remedy = f"If it is in {IN_WORDS[likely[0]]}, add ({likely[0]}) to its header." if likely else ""
            usual = " ".join([f"{median:g}", *(IN_WORDS[unit] for unit in units[:1])])
            cause = f"'{title}' is read as {field.title}, for which {usual} would be unusual."
            yield table.warning("unlikely-values", cause, remedy, [title])


def _plain_numbers(table: Table, key: str) -> list[float]:
    """Those above zero."""
    values = []
    for row in table.rows:
        with suppress(InputError):
            values.append(table.number(row, key))
    return [value for value in values if value > 0 and round(value, 4) == value]


def _is_origin(table: Table, column: int) -> bool:
    """Whether it says where the goods of an order come from."""
    ideas = ideas_of(table.titles[column]).known
    is_place = bool(ideas & (WHERE | POSITION | {"place"}))
    return table.subject == "stops" and is_place and bool(ideas & {"pickup", "origin", "store", "from"})


def _near_miss(table: Table, column: int, cells: list[Cell]) -> str:
    """The table lacks a field that this column would be, but for some word of its header."""
    ideas, filled = ideas_of(table.titles[column]).known, [cell for cell in cells if not is_blank(cell)]
    if (
        only_dates(filled)
        or ideas >= {"money", "amount"}
        or any(STAMP.search(text_of(cell)) for cell in filled[:1] if "record" in ideas)
    ):
        return ""
    for key, field in table.fields.items():
        is_lacking = table.columns.keys().isdisjoint((key, *field.instead_of, *field.no_guess_with))
        tests = filter(None, (field.fits, field.bears_out))
        if is_lacking and not field.is_label and is_near(ideas, field) and all(test(filled) for test in tests):
            return f"it may be {field.title}, which no other column gives"
    return ""


def _unused_columns(table: Table) -> Iterator[Note]:
    of_stops, option, harmless, origins = table.subject == "stops", table.choices.option, [], []
    lacks = table.fields.keys() - table.columns.keys()
    lacks -= {"window"} if {"earliest", "latest", "done_by"} & table.columns.keys() else set()
    lacks -= {"demand"} if any(key.startswith(NAMED) or key == "pallets" for key in table.columns) else set()
    dated = [n for n in table.unused if only_dates([cell for row in table.rows if not is_blank(cell := row.at(n))])]
    lacks -= {"date"} if len(dated) > 1 else set()  # a bare "Date" is then that of the order
    for column in table.unused:
        title, cells = table.titles[column][:40], [row.at(column) for row in table.rows]
        if all(map(is_blank, cells)):
            continue
        if _is_origin(table, column):
            origins.append(title)
        elif not title:
            if column and doubt("", cells, of_stops, lacks):
                yield table.warning(
                    "no-header", f"column {letter(column)} has no header, and is not used.", "Give it one."
                )
        elif table.rivals.get(column) in table.columns:
            continue
        elif column not in table.outranked and (
            cause := doubt(table.titles[column], cells, of_stops, lacks) or _near_miss(table, column, cells)
        ):
            example = f'{option}={{"FIELD": "{title}"}}'
            remedy = f"Map it with the option '{option}', as in {example}, or name it in the option 'ignore'."
            lacks -= {"demand"} if cause == NO_LOADS else set()  # once is enough
            yield table.warning("unused-column", f"the column '{title}' is not used, but {cause}.", remedy, [title])
        else:
            harmless.append(title)
    if origins:
        cause = (
            f"all goods are loaded at a depot, since tdgvrp plans no shipments from one place to another. So these "
            f"columns are not used: {listed(f'{title!r}' for title in origins)}."
        )
        yield table.warning("shipments", cause, "If they are the depot, name them in the option 'ignore'.", origins)
    if harmless:
        fate = (
            "are not used for planning, and stay with the stops" if of_stops else f"of the {table.subject} are not used"
        )
        yield Note("other-columns", f"These columns {fate}: {listed(harmless)}.", subject=table.subject, names=harmless)


def _unseen(table: Table) -> Iterator[Note]:
    """What a spreadsheet shows otherwise than it is read."""
    grid, numbers = table.grid, {row.number for row in table.rows}
    if (hidden := numbers & grid.hidden_rows) and table.choices.hidden_rows is None:
        label = next((key for key in ("id", "name") if key in table.columns), None)
        names = f" ({listed(table.text(row, label) for row in table.rows if row.number in hidden)})" if label else ""
        cause = f"hidden rows are read like the others: {rows_named(hidden)}{names}."
        yield table.warning("hidden-rows", cause, "Set the option 'hidden_rows' to skip or to plan.")
    if titles := [table.title(key) for key, column in table.columns.items() if column in grid.hidden_columns]:
        yield table.warning("hidden-columns", f"hidden columns are read like the others: {listed(titles)}.", "", titles)
    for key in DIVISIBLE:
        if merged := [number for number in numbers if (number, table.columns.get(key)) in grid.repeated]:
            cause = f"a merged cell of '{table.title(key)}' counts again in {rows_named(merged)}."
            yield table.warning("merged-cell", cause, names=[table.title(key)])
