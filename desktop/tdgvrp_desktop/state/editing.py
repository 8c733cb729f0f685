"""Edits as functions from inputs to inputs.

The instance is always valid. Text that would make it invalid is kept beside it, and tried again at each later edit.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from pydantic import ValidationError

from tdgvrp_core import InputError, Instance, RejectedCell
from tdgvrp_desktop.state.document import Inputs, reason_of
from tdgvrp_desktop.state.sheets import DEPOTS, OWN_DISTANCES, STOPS, VEHICLES, Periods, Sheet

Cell = tuple[int, str]  # a row and a field


def enter(inputs: Inputs, sheet: Sheet, typed: Mapping[Cell, str]) -> Inputs:
    """Type text into cells. Rows are appended as needed."""
    rows = sheet.rows(inputs.instance)
    if (missing := max((row + 1 for row, _ in typed), default=0) - len(rows)) > 0:
        inputs = append(inputs, sheet, missing)
    return _retried(_enter(inputs, sheet, typed))


def append(inputs: Inputs, sheet: Sheet, count: int = 1, **fields: Any) -> Inputs:
    instance = inputs.instance
    new = [row.replace(**fields) for row in islice(sheet.new_rows(instance), count)]
    return replace(inputs, instance=sheet.put(instance, [*sheet.rows(instance), *new]))


def delete(inputs: Inputs, sheet: Sheet, rows: Collection[int]) -> Inputs:
    rejected = [
        cell.replace(row=cell.row - sum(row < cell.row for row in rows)) if cell.table == sheet.name else cell
        for cell in inputs.rejected
        if cell.table != sheet.name or cell.row not in rows
    ]
    return _retried(replace(inputs, instance=sheet.without(inputs.instance, rows), rejected=tuple(rejected)))


def move(inputs: Inputs, place: int, x: float, y: float) -> Inputs:
    """`place` counts the depots first."""
    depots = len(inputs.instance.depots)
    if inputs.instance.distances is not None:
        raise InputError(OWN_DISTANCES)
    sheet, row = (DEPOTS, place) if place < depots else (STOPS, place - depots)
    return enter(inputs, sheet, {(row, "x"): f"{x:.6f}", (row, "y"): f"{y:.6f}"})


def _retried(inputs: Inputs) -> Inputs:
    """One edit can make another cell valid, in any table."""
    while inputs.rejected:
        before = len(inputs.rejected)
        for sheet in (DEPOTS, STOPS, VEHICLES, *map(Periods, range(len(inputs.instance.speed_profiles)))):
            inputs = _enter(inputs, sheet, {})
        if len(inputs.rejected) == before:
            break
    return inputs


def _enter(inputs: Inputs, sheet: Sheet, typed: Mapping[Cell, str]) -> Inputs:
    instance, rows = inputs.instance, sheet.rows(inputs.instance)
    columns = {column.field: column for column in sheet.columns(instance)}
    texts = {(cell.row, cell.field): cell.text for cell in inputs.rejected if cell.table == sheet.name} | dict(typed)
    values: dict[Cell, Any] = {}
    reasons: dict[Cell, str] = {}
    for (row, field), text in sorted(texts.items()):
        # A cell shows a rounded value, so entering that again must not change it.
        if row < len(rows) and field in columns and text != columns[field].text_of(rows[row], instance):
            try:
                values[row, field] = columns[field].parse(text, instance)
            except (InputError, ValidationError) as error:
                reasons[row, field] = reason_of(error)
    instance = _apply(instance, sheet, list(values.items()), reasons)
    rejected = [cell for cell in inputs.rejected if cell.table != sheet.name]
    rejected += (
        RejectedCell(table=sheet.name, row=row, field=field, text=texts[row, field], reason=reason)
        for (row, field), reason in reasons.items()
    )
    rejected.sort(key=lambda cell: (cell.table, cell.row, cell.field))
    return replace(inputs, instance=instance, rejected=tuple(rejected))


def _apply(instance: Instance, sheet: Sheet, values: list[tuple[Cell, Any]], reasons: dict[Cell, str]) -> Instance:
    """Take all the values that hold together, finding the others by halving: first between rows, then within one."""
    if not values:
        return instance
    by_row: dict[int, dict[str, Any]] = {}
    for (row, field), value in values:
        by_row.setdefault(row, {})[field] = value
    try:
        rows = list(sheet.rows(instance))
        for row, fields in by_row.items():
            _check_window(instance, rows[row], fields)
            rows[row] = _changed(rows[row], fields)
        return sheet.put(instance, rows)
    except (InputError, ValidationError) as error:
        if len(values) == 1:
            reasons[values[0][0]] = reason_of(error)
            return instance
    middle_row = list(by_row)[len(by_row) // 2]
    split = sum(row < middle_row for (row, _), _ in values) or len(values) // 2
    return _apply(_apply(instance, sheet, values[:split], reasons), sheet, values[split:], reasons)


def _changed(row: Any, fields: dict[str, Any]) -> Any:
    changes: dict[str, Any] = {}
    for name, value in fields.items():
        field, _, key = name.partition(".")
        if key:
            entries = changes.get(field, getattr(row, field)) | {key: value}
            value = {each: amount for each, amount in entries.items() if amount is not None}
        changes[field] = value
    return row.replace(**changes)


def _check_window(instance: Instance, row: Any, fields: dict[str, Any]) -> None:
    """The core checks this too, but cannot say it in clock times."""
    opens, closes = (fields.get(field, getattr(row, field, None)) for field in ("earliest", "latest"))
    if opens is not None and closes is not None and closes < opens:
        raise InputError(f"it would end at {instance.format_time(closes)}, before {instance.format_time(opens)}")
