"""Naming the files of other routing problems and other programs, which tdgvrp does not read."""

import re
from pathlib import Path
from typing import NamedTuple

from tdgvrp_core import InputError, Instance, Reader
from tdgvrp_plugins.formats.text import read_sample


class Format(NamedTuple):
    name: str
    start: str  # a pattern for the start of the file
    lack: str


def _row(cells: int) -> str:
    return rf"[ \t]*-?[\d.]+(?:[ \t]+-?[\d.]+){{{cells - 1}}}[ \t]*\n"


def _keys(*keys: str) -> str:
    return r"\s*\{" + "".join(rf'(?=.*"{key}"\s*:)' for key in keys)


def _tsplib(types: str) -> str:
    return rf"(?:.*\n)?[ \t]*TYPE\s*:\s*(?:{types})\b"


SHIPMENTS = "it has shipments from one stop to another, and tdgvrp carries goods only from and to the depot"
NO_READER = "tdgvrp has no reader for it; export its stops and vehicles as tables"
FORMATS = (
    Format(
        "a Pollution-Routing file (PRPLIB)",
        rf"\s*{_row(1)}\s*{_row(2)}\s*{_row(2)}",
        "that problem chooses the speed on each leg, and tdgvrp takes speeds from the traffic",
    ),
    Format("a pickup-and-delivery file of Li and Lim", rf"\s*{_row(3)}\s*{_row(9)}", SHIPMENTS),
    Format("a dial-a-ride file of Cordeau", rf"\s*{_row(5)}\s*{_row(7)}", f"{SHIPMENTS}, with no limit on a ride"),
    Format(
        "a periodic or multi-depot file of Cordeau",
        rf"\s*(?=[0-7]\s){_row(4)}\s*{_row(2)}",
        "tdgvrp plans one day, and reads several depots from VRPLIB files and tables",
    ),
    Format(
        "an electric routing file of Schneider, Stenger and Goeke",
        r"\s*StringID\s+Type\s+x\s+y",
        "its vehicles recharge on the way, and tdgvrp has no charging stations",
    ),
    Format(
        "a team orienteering file",
        r"\s*n[ \t]+\d+\s+m[ \t]+\d+\s+tmax",
        "it asks for the highest score; give tdgvrp the scores as penalties in a stop list",
    ),
    Format("an arc routing file", r".*(ARISTAS_REQ|REQUIRED_EDGES)", "it serves streets, and tdgvrp serves stops"),
    Format("a pickup-and-delivery file", _tsplib("PDPTW|PDTSP|1-PDTSP|PDP"), SHIPMENTS),
    Format("an electric routing file", _tsplib("EVRP|ECVRP"), "tdgvrp has no charging stations"),
    Format(
        "a TSPLIB file of one tour",
        _tsplib("A?TSP|TSPTW|SOP|HCP|TOUR"),
        "it has no vehicles or loads; give its places as a stop list, with --vehicles 1",
    ),
    Format("a VRP-REP instance", r"\s*<.*<instance\b.*<network", NO_READER),
    Format("a jsprit problem", r"\s*<.*<problem\b.*<(problemType|vehicles)", NO_READER),
    Format("an OpenStreetMap extract", r"(\s*<.*<osm\b|.{0,20}OSMHeader)", "it has no stops; give it with --roads"),
    Format("a GPX or KML map", r"\s*<.*<(gpx|kml)\b", "tdgvrp reads stops from tables; export its points as CSV"),
    Format(
        "GeoJSON", r'.*"type"\s*:\s*"FeatureCollection"', "tdgvrp reads stops from tables; export its points as CSV"
    ),
    Format(
        "a table from OSRM", _keys("code") + r'(?=.*"(durations|distances)")', "it has no stops; give it with --matrix"
    ),
    Format("a problem in the pragmatic format of vrp-cli", _keys("plan", "jobs"), NO_READER),
    Format("a request to GraphHopper", _keys("vehicle_id", "(start_)?address"), NO_READER),
    Format("a request to Google's route optimisation", _keys("model", "(shipments|vehicles)"), NO_READER),
    Format("a request to cuOpt", _keys("(fleet_data|task_data|cost_matrix_data)"), NO_READER),
)


class Foreign(Reader):
    """It is asked only about files that no other reader recognises."""

    name = "foreign"
    title = "Another program's file"
    summary = "Names the files of other problems and programs, and says what tdgvrp lacks for them"

    def might_read(self, path: Path) -> bool:
        return is_foreign(path)

    def read(self, path: Path) -> Instance:
        refuse_foreign(path)
        raise InputError("this is in no format that tdgvrp knows", path)


def refuse_foreign(path: Path) -> None:
    if found := _format_of(path):
        raise InputError(f"this is {found.name}, which tdgvrp does not solve: {found.lack}", path)


def is_foreign(path: Path) -> bool:
    return _format_of(path) is not None


def _format_of(path: Path) -> Format | None:
    sample = read_sample(path)
    return next((each for each in FORMATS if re.match(each.start, sample, re.DOTALL)), None)
