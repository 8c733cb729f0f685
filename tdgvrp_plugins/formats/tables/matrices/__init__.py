"""The user's own distances and travel times, from a table or from OSRM's JSON."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tdgvrp_core import Control, InputError, Note, PluginChoice
from tdgvrp_plugins.formats.tables.grid import MATRICES
from tdgvrp_plugins.formats.tables.matrices.measures import LENGTHS, Holds, Matrices
from tdgvrp_plugins.formats.tables.matrices.osrm import is_json, osrm_table
from tdgvrp_plugins.formats.tables.matrices.sheets import read_sheets
from tdgvrp_plugins.formats.text import check_size

NO_WAY_KM = 1e9  # an instance holds only finite distances
ASSUMED_KMH = 40.0  # where there are neither distances nor coordinates
Order = Sequence[str] | Mapping[str, int]
_last: dict[object, Matrices] = {}  # the reader of a stop list and the travel model ask for the same


def read_matrices(path: Path, ids: Sequence[str], order: Order, holds: Holds | None, control: Control) -> Matrices:
    """Between the places `ids`. A file without ids has a row for each of `order`, or those that it maps to."""
    check_size(path, MATRICES.megabytes)
    key = path.absolute(), hash(path.read_bytes()), tuple(ids), repr(order), holds
    if (known := _last.get(key)) is None:
        if is_json(path):
            values, by_position, notes = osrm_table(path), True, list[Note]()
        else:
            values, by_position, notes = read_sheets(path, ids, holds, control)
        known = Matrices.of(
            _in_order(values, ids, order, path) if by_position else values, ids, path, by_position, notes
        )
        _last.clear()
        _last[key] = known
    return known


def with_matrix(fields: dict[str, Any], path: Path, order: list[str]) -> dict[str, Any]:
    """The fields of an instance, for a stop list whose rows are in this order."""
    ids = [place.id for place in (*fields["depots"], *fields["stops"])]
    matrices = read_matrices(path, ids, order, None, Control())
    options: dict[str, Any] = {"file": str(path.absolute())} | ({"order": order} if matrices.by_position else {})
    fields = fields | {"travel_model": PluginChoice(name="matrix", options=options)}
    if fields["coordinates"] == "none":  # for the map
        km = ASSUMED_KMH * matrices.hours.min(axis=0) if matrices.km is None else matrices.km
        fields["distances"] = np.minimum(km, NO_WAY_KM).tolist()
    return fields


def _in_order(values: dict[float, Any], ids: Sequence[str], order: Order, path: Path) -> dict[float, Any]:
    size = len(values.get(LENGTHS, next(iter(values.values()))))
    if isinstance(order, Mapping) and max(order.values(), default=0) >= size:
        raise InputError(f"it has {size} rows, counted from 0, and row {max(order.values())} is asked for", path)
    if not isinstance(order, Mapping) and size != len(order):
        raise InputError(f"it names no ids, so it needs a row for each of the {len(order)} places; it has {size}", path)
    position = order if isinstance(order, Mapping) else {name: index for index, name in enumerate(order)}
    if unknown := [name for name in ids if name not in position]:
        raise InputError(f"it names no ids, and {unknown[0]} was not among the stops that it was made for", path)
    chosen = [position[name] for name in ids]
    return {key: matrix[np.ix_(chosen, chosen)] for key, matrix in values.items()}
