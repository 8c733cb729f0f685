"""The reader."""

import re
import statistics
from pathlib import Path

from tdgvrp_core import Depot, InputError, Instance, Reader, Stop
from tdgvrp_plugins.formats.foreign import refuse_foreign
from tdgvrp_plugins.formats.presets import PresetOptions, with_preset
from tdgvrp_plugins.formats.text import (
    BadLines,
    located,
    number,
    read_sample,
    read_text,
    whole_number,
)
from tdgvrp_plugins.formats.vrplib.distances import distances_of
from tdgvrp_plugins.formats.vrplib.entries import NODE_SECTIONS, Entry, entries_of
from tdgvrp_plugins.formats.vrplib.fleet import with_fleet

BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
ROUNDINGS = {"MDVRPTW": "nearest-thousandth", "SDVRPTW": "nearest-thousandth", "PCVRPTW": "down-to-tenth"}
NO_DEADLINE = 1e12
LONGEST_DAY_KM = 720  # at the paper preset's best speed


class Vrplib(Reader):
    """Whatever the file asks for that the solver would not honour is refused, never skipped."""

    name = "vrplib"
    title = "VRPLIB benchmark"
    summary = "VRPLIB files, with windows, fleets, depots, prizes or pick-ups"
    suffixes = (".vrp", ".vrpspd")
    Options = PresetOptions

    def recognises(self, path: Path) -> bool:
        return re.search(r"^[ \t]*DIMENSION\s*:", read_sample(path), re.I | re.M) is not None

    def read(self, path: Path) -> Instance:
        refuse_foreign(path)
        with located(path):
            entries = entries_of(text := read_text(path))
            _check_sections(entries, is_whole="EOF" in text.upper().split()[-1:] or "DEPOT_SECTION" in entries)
            values = {}
            for key in ("DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "DISTANCE"):
                if key in entries:
                    with located(path, entries[key].line):
                        parse = whole_number if key in ("DIMENSION", "VEHICLES") else number
                        values[key] = parse(entries[key].value, key)
            if values.get("DISTANCE"):  # with no windows, a route's length and service are its duration
                entries["VEHICLES_MAX_DURATION"] = _as_longest_route(entries)
            nodes = _nodes(entries, int(values["DIMENSION"]), values.get("SERVICE_TIME", 0.0), path)
            homes = _depot_ids(entries, nodes)
            depots = [_depot(nodes[home], has_service="SERVICE_TIME_SECTION" in entries) for home in homes]
            order = [*homes, *(node for node in nodes if node not in homes)]
            distances = distances_of(entries, [list(nodes).index(node) for node in order], path)
            has_rules = len(homes) > 1 or any(map(_is_a_rule, entries))
            has_windows = "TIME_WINDOW_SECTION" in entries
            instance = with_preset(
                self._classic(entries) if has_rules else self._options_for(has_windows, distances),
                entries["NAME"].value if "NAME" in entries else path.stem,
                depots,
                [nodes[node] for node in order[len(homes) :]],
                values.get("CAPACITY", 1.0),
                int(values["VEHICLES"]) if "VEHICLES" in values else None,
                distances,
            )
            return with_fleet(instance, entries, path) if has_rules else instance

    def _classic(self, entries: dict[str, Entry]) -> PresetOptions:
        """A file with rules is read as it is, and rounded as the published values of its type are."""
        options: PresetOptions = self.options
        if "preset" in options.model_fields_set and options.preset == "paper":
            raise InputError(
                "the paper preset cannot fit this file's rules to a day; read it with the preset 'classic'"
            )
        usual = ROUNDINGS.get(entries["TYPE"].value.upper() if "TYPE" in entries else "", "none")
        return options.replace(preset="classic", rounding=options.rounding or usual)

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


def _nodes(entries: dict[str, Entry], dimension: int, service: float, path: Path) -> dict[int, Stop]:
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
                    raise InputError(
                        f"a row of {name} needs the node id and {', '.join(column or 'a size' for column in columns)}"
                    )
                if node in seen or (known and node not in known):
                    raise InputError(f"node {node} is {'listed twice' if node in seen else 'in no earlier section'}")
                seen.add(node)
                stop = nodes.get(node) or Stop(id=str(node), service=service)
                fields = {column: number(cell, column) for column, cell in zip(columns, cells, strict=True) if column}
                if fields.get("penalty") == 0:  # a client without a prize must be served
                    del fields["penalty"]
                nodes[node] = stop.replace(**fields)
        bad.report()
        if len(seen) != dimension:
            raise InputError(f"{name} has {len(seen)} rows, but DIMENSION is {dimension}", line=entries[name].line)
    return dict(sorted(nodes.items()))


def _check_sections(entries: dict[str, Entry], is_whole: bool) -> None:
    has_loads = not entries.keys().isdisjoint({"DEMAND_SECTION", "LINEHAUL_SECTION", "BACKHAUL_SECTION", BOTH_WAYS})
    if "DIMENSION" not in entries:
        raise InputError("DIMENSION is missing")
    if has_loads and entries.keys().isdisjoint({"CAPACITY", "CAPACITY_SECTION"}):
        raise InputError("CAPACITY is missing")
    if entries.keys() >= {"DEMAND_SECTION", "LINEHAUL_SECTION"}:
        raise InputError(
            "DEMAND_SECTION and LINEHAUL_SECTION cannot both be given", line=entries["LINEHAUL_SECTION"].line
        )
    if not has_loads and "CAPACITY" in entries and not is_whole:
        raise InputError("DEMAND_SECTION is missing, and so is EOF; is the file cut off?")
    if BOTH_WAYS in entries and ("TYPE" not in entries or entries["TYPE"].value.upper() != "VRPSPD"):
        raise InputError(
            f"{BOTH_WAYS} is read only with the TYPE VRPSPD; in others it may pair stops up as shipments",
            line=entries[BOTH_WAYS].line,
        )


def _is_a_rule(key: str) -> bool:
    return key.startswith("VEHICLES_") or key in ("CAPACITY_SECTION", "PRIZE_SECTION", "BACKHAUL_SECTION", BOTH_WAYS)


def _as_longest_route(entries: dict[str, Entry]) -> Entry:
    if clash := entries.keys() & {"TIME_WINDOW_SECTION", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"}:
        raise InputError(
            f"DISTANCE is not supported beside {min(clash)}; give VEHICLES_MAX_DISTANCE", line=entries["DISTANCE"].line
        )
    return entries["DISTANCE"]


def _depot_ids(entries: dict[str, Entry], nodes: dict[int, Stop]) -> list[int]:
    if not nodes:
        raise InputError("DIMENSION is 0, so there is not even a depot")
    if "DEPOT_SECTION" not in entries:
        return [min(nodes)]
    cells = [cell for _, cells in entries["DEPOT_SECTION"].rows for cell in cells if cell != "-1"]
    listed = [whole_number(cell, "the depot") for cell in cells]
    if not listed or len(set(listed) & nodes.keys()) < len(listed):
        raise InputError(
            "DEPOT_SECTION must name one or more of the nodes, each once", line=entries["DEPOT_SECTION"].line
        )
    return listed


def _depot(node: Stop, has_service: bool) -> Depot:
    if node.demand or node.pickup or (has_service and node.service):
        raise InputError(f"node {node.id} is the depot, so its demand and service time must be 0")
    return Depot(
        **{"latest": NO_DEADLINE} | node.model_dump(include={"id", "x", "y", "earliest", "latest"}, exclude_none=True)
    )
