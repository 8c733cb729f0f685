"""The answer of OSRM's table service: metres and seconds, in the order of the places that were asked for."""

from pathlib import Path

import numpy as np
from pydantic import BaseModel, NonNegativeFloat

from tdgvrp_core import InputError
from tdgvrp_plugins.arrays import Floats
from tdgvrp_plugins.formats.tables.matrices.measures import LENGTHS
from tdgvrp_plugins.formats.text import located, read_json, read_sample
from tdgvrp_plugins.formats.vroom.schema import Request

Rows = list[list[NonNegativeFloat | None]]  # null where there is no route


class _Table(BaseModel):
    code: str = "Ok"
    message: str = ""
    durations: Rows | None = None
    distances: Rows | None = None


def is_json(path: Path) -> bool:
    return read_sample(path).lstrip().startswith("{")


def _unwrapped(content: object) -> object:
    """A request to VROOM holds such a table for its vehicles' profile."""
    if isinstance(content, dict) and "vehicles" in content:
        matrices = Request.model_validate(content).own_matrices()
        return matrices.model_dump() if matrices else {}
    return content


def osrm_table(path: Path) -> dict[float, Floats]:
    with located(path):
        table = _Table.model_validate(_unwrapped(read_json(path)))
        if table.code != "Ok":
            raise InputError(f"OSRM answered with the error {table.code[:40]}: {table.message[:200]}")
        given = {LENGTHS: (table.distances, 1e-3), 0.0: (table.durations, 1 / 3600)}
        sizes = {size for rows, _ in given.values() if rows for size in (len(rows), *map(len, rows))}
        if not sizes:
            raise InputError("this JSON has neither distances nor durations, as a table from OSRM has")
        if len(sizes) > 1:
            raise InputError("its rows differ in length; ask OSRM for the table from every place to every place")
    matrices = {key: np.array(rows, np.float64) * scale for key, (rows, scale) in given.items() if rows}
    return {key: np.where(np.isnan(matrix), np.inf, matrix) for key, matrix in matrices.items()}
