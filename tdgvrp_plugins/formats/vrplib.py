"""The VRPLIB format, for one depot, with or without time windows.

It is parsed here because the `vrplib` package ignores node ids and a wrong DIMENSION without a word.
"""

import re
import statistics
from dataclasses import dataclass, field
from pathlib import Path

from tdgvrp_core import Depot, InputError, Instance, Reader, Stop
from tdgvrp_plugins.formats.foreign import refuse_foreign
from tdgvrp_plugins.formats.presets import PresetOptions, with_preset
from tdgvrp_plugins.formats.text import (
    BadLines,
    cells_of,
    located,
    number,
    numbered_lines,
    read_sample,
    read_text,
    whole_number,
)

KEYS = {"NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE"}
KEYS |= {"EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
    "SERVICE_TIME_SECTION": ("service",),
}
NO_DEADLINE = 1e12
LONGEST_DAY_KM = 720  # at the paper preset's best speed


@dataclass
class _Entry:
    """A key with its value, or a section with its rows."""

    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


class Vrplib(Reader):
    """Whatever the file asks for that the solver would not honour is refused, never skipped."""

    name = "vrplib"
    summary = "VRPLIB files, such as Gehring and Homberger's"
    suffixes = (".vrp",)
    Options = PresetOptions

    def recognises(self, path: Path) -> bool:
        return re.search(r"^[ \t]*DIMENSION\s*:", read_sample(path), re.I | re.M) is not None

    def read(self, path: Path) -> Instance:
        refuse_foreign(path)
        with located(path):
            entries = _entries(read_text(path))
            for needed in ("DIMENSION", "CAPACITY", "DEMAND_SECTION"):
                if needed not in entries:
                    raise InputError(f"{needed} is missing")
            values = {}
            for key in ("DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME"):
                if key in entries:
                    with located(path, entries[key].line):
                        values[key] = (whole_number if key in ("DIMENSION", "VEHICLES") else number)(
                            entries[key].value, key
                        )
            nodes = _nodes(entries, int(values["DIMENSION"]), values.get("SERVICE_TIME", 0.0), path)
            home = _depot_id(entries, nodes)
            if nodes[home].demand or ("SERVICE_TIME_SECTION" in entries and nodes[home].service):
                raise InputError(f"node {home} is the depot, so its demand and service time must be 0")
            fields = nodes[home].model_dump(exclude={"demand", "service"}, exclude_none=True)
            order = [home, *(node for node in nodes if node != home)]
            distances = _distances(entries, [list(nodes).index(node) for node in order], path)
            return with_preset(
                self._options_for("TIME_WINDOW_SECTION" in entries, distances),
                entries["NAME"].value if "NAME" in entries else path.stem,
                Depot(**{"latest": NO_DEADLINE} | fields),
                [nodes[node] for node in order[1:]],
                values["CAPACITY"],
                int(values["VEHICLES"]) if "VEHICLES" in values else None,
                distances,
            )

    def _options_for(self, has_windows: bool, distances: list[list[float]] | None) -> PresetOptions:
        """Unless a preset is asked for, a file that cannot be a day in km is read as it is."""
        options: PresetOptions = self.options
        is_too_far = distances is not None and 2 * statistics.median(distances[0]) > LONGEST_DAY_KM
        if "preset" not in options.model_fields_set and (is_too_far or not has_windows):
            options = options.replace(preset="classic")
        if has_windows:
            return options
        if options.preset == "paper":
            raise InputError("there are no time windows to fit to a day; read it with the preset 'classic'")
        return options.replace(rounding=options.rounding or "nearest-whole")  # as EUC_2D is defined


def _entries(text: str) -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    section: _Entry | None = None
    for line, content in numbered_lines(text):
        key, colon, value = (part.strip() for part in content.partition(":"))
        key = key.upper()
        if key == "EOF":
            break
        if not colon and not key.endswith("_SECTION"):
            if section is None:
                raise InputError(f"'{content[:40]}' is neither a KEY : VALUE line nor in a section", line=line)
            section.rows.append((line, cells_of(content)))
            continue
        if key not in {*KEYS, *NODE_SECTIONS, "DEPOT_SECTION", "EDGE_WEIGHT_SECTION"}:
            raise InputError(f"{key[:40]} is not supported, and ignoring it could give a wrong plan", line=line)
        if key in entries and key != "COMMENT":
            raise InputError(f"{key} is already on line {entries[key].line}", line=line)
        if key == "TYPE" and value.upper() not in ("CVRP", "ACVRP", "VRPTW", "CVRPTW"):
            raise InputError(f"the TYPE {value[:40]} is not supported; CVRP and VRPTW are", line=line)
        entries[key] = _Entry(line, value)
        section = entries[key] if key.endswith("_SECTION") else None
    return entries


def _nodes(entries: dict[str, _Entry], dimension: int, service: float, path: Path) -> dict[int, Stop]:
    """By id, in order of id. Every section must list the same ones."""
    nodes: dict[int, Stop] = {}
    bad = BadLines(path)
    for name, columns in NODE_SECTIONS.items():
        if name not in entries:
            continue
        known, seen = set(nodes), set[int]()
        for line, (label, *cells) in entries[name].rows:
            with bad.at(line):
                node = whole_number(label, "the node id")
                if len(cells) != len(columns):
                    raise InputError(f"a row of {name} needs the node id and {', '.join(columns)}")
                if node in seen or (known and node not in known):
                    raise InputError(f"node {node} is {'listed twice' if node in seen else 'in no earlier section'}")
                seen.add(node)
                stop = nodes.get(node) or Stop(id=str(node), service=service)
                nodes[node] = stop.replace(**dict(zip(columns, map(number, cells, columns), strict=True)))
        bad.report()
        if len(seen) != dimension:
            raise InputError(f"{name} has {len(seen)} rows, but DIMENSION is {dimension}", line=entries[name].line)
    return dict(sorted(nodes.items()))


def _depot_id(entries: dict[str, _Entry], nodes: dict[int, Stop]) -> int:
    if not nodes:
        raise InputError("DIMENSION is 0, so there is not even a depot")
    if "DEPOT_SECTION" not in entries:
        return min(nodes)
    listed = [cell for _, cells in entries["DEPOT_SECTION"].rows for cell in cells if cell != "-1"]
    if len(listed) != 1 or whole_number(listed[0], "the depot") not in nodes:
        raise InputError("DEPOT_SECTION must name exactly one of the nodes", line=entries["DEPOT_SECTION"].line)
    return whole_number(listed[0], "the depot")


def _distances(entries: dict[str, _Entry], order: list[int], path: Path) -> list[list[float]] | None:
    """The file's matrix with the depot first, or None if distances come from the coordinates."""
    kind = entries.get("EDGE_WEIGHT_TYPE", _Entry(0, "EXPLICIT" if "EDGE_WEIGHT_SECTION" in entries else "EUC_2D"))
    if kind.value.upper() not in ("EUC_2D", "EXPLICIT"):
        raise InputError(f"the EDGE_WEIGHT_TYPE {kind.value} is not supported; EUC_2D and EXPLICIT are", line=kind.line)
    needed = "NODE_COORD_SECTION" if kind.value.upper() == "EUC_2D" else "EDGE_WEIGHT_SECTION"
    if needed not in entries:
        raise InputError(f"{needed} is missing")
    if needed == "NODE_COORD_SECTION":
        return None
    size, form = len(order), entries.get("EDGE_WEIGHT_FORMAT", _Entry(0, "FULL_MATRIX"))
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
