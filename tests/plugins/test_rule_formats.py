"""Rules in files: tables, VRPLIB's sections, VROOM's JSON, and every writer."""

import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

from benchmarks.sets import PUBLISHED, SETS
from tdgvrp_core import InputError, Settings, VehicleType, evaluate, read, read_routes, solve, write
from tests.support.osm import day_at
from tests.support.tables import CASES, opened, warnings, with_fleet

NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n4 -3 -4\nDEMAND_SECTION\n1 0\n2 4\n3 4\n4 {last}\n"


def vrplib(tmp_path, keys, sections="", last=4):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{keys}\n{NODES.format(last=last)}{sections}EOF\n"
    return opened(tmp_path, text, "day.vrp")


@pytest.mark.parametrize(
    ("keys", "sections", "last", "best"),
    [
        ("TYPE: PCVRP\nCAPACITY: 20", "PRIZE_SECTION\n1 0\n2 0\n3 50\n4 7\n", 4, 27),
        ("TYPE: CVRP\nCAPACITY: 20\nVEHICLES_MAX_DISTANCE: 20", "", 4, 30),
        (
            "TYPE: HFVRP\nVEHICLES: 2",
            "CAPACITY_SECTION\n1 8\n2 12\nVEHICLES_FIXED_COST_SECTION\n1 100\n2 300\n"
            "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 100\n2 200\n",
            4,
            (1 + 20) + (3 + 2 * 10),
        ),
        ("TYPE: SDVRP\nVEHICLES: 2\nCAPACITY: 20", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 3 4\n", 4, 10 + 30),
        (
            "TYPE: MDVRP\nVEHICLES: 2\nCAPACITY: 20",
            "DEPOT_SECTION\n1\n4\n-1\nVEHICLES_DEPOT_SECTION\n1 4\n2 4\n",
            0,
            30,
        ),
    ],
)
def test_vrplib_sections_are_rules(tmp_path, keys, sections, last, best):
    result = solve(vrplib(tmp_path, keys, sections, last))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize(
    ("keys", "sections", "message"),
    [
        ("TYPE: PDPTW\nCAPACITY: 9", "", "PDPTW|shipments"),
        ("VEHICLES: 2", "CAPACITY_SECTION\n1 8\n", "has 1 rows, but VEHICLES is 2"),
        ("VEHICLES: 1\nCAPACITY: 9", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 9\n", "node 9 is not a client"),
        ("CAPACITY: 9", "RELEASE_TIME_SECTION\n1 0\n", "RELEASE_TIME_SECTION is not supported"),
    ],
)
def test_what_vrplib_asks_beyond_that_is_refused_by_name(tmp_path, keys, sections, message):
    with pytest.raises(InputError, match=message):
        vrplib(tmp_path, keys, sections)


@pytest.mark.parametrize("folder", [folder for folder in PUBLISHED if folder != "pickup_delivery"])
def test_published_plans_score_their_published_cost(data, folder):
    cases = SETS[folder.replace("_", "-")].cases(data)
    assert cases
    for case in cases:
        day = read(case.file)
        scored = evaluate(day, read_routes(case.file.with_suffix(".sol"), day))
        assert (scored.objective, scored.violations) == (pytest.approx(case.reference, abs=case.precision), ())


def vroom(tmp_path, vehicle=(), job=(), **more):
    request = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0} | dict(vehicle)],
        "jobs": [{"id": 7, "location_index": 1} | dict(job), {"id": 8, "location_index": 2}],
        "matrices": {"car": {"durations": [[0, 600, 900], [600, 0, 500], [1000, 500, 0]]}},
    }
    return opened(tmp_path, json.dumps(request | more), "request.json")


@pytest.mark.parametrize(
    ("vehicle", "job", "stops", "seconds"),
    [
        ({}, {}, ("8", "7"), 2000),
        ({"end_index": None}, {}, ("7", "8"), 1100),
        ({"time_window": [0, 9000]}, {"time_windows": [[0, 700]]}, ("7", "8"), 2100),
        ({"capacity": [5, 2], "skills": [3]}, {"delivery": [5, 2], "skills": [3]}, ("8", "7"), 2000),
    ],
)
def test_vroom_with_a_matrix(tmp_path, vehicle, job, stops, seconds):
    result = solve(vroom(tmp_path, vehicle, job))
    assert (result.status, result.routes[0].stops, result.objective) == ("optimal", stops, pytest.approx(seconds))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shipments": [{"pickup": {"id": 1}, "delivery": {"id": 2}}]}, "shipments"),
        ({"vehicle": {"speed_factor": 2}}, "speed_factor"),
        ({"vehicle": {"steps": [{"type": "start"}]}}, "'steps' of vehicle 1"),
        ({"job": {"colour": "red"}}, "colour"),
        ({"job": {"location_index": 3}}, "job 7 needs an index into the matrix"),
    ],
)
def test_what_vroom_asks_beyond_that_is_refused_by_name(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        vroom(tmp_path, **changes)


def test_vroom_with_coordinates_has_emissions():
    result = solve(read(CASES / "vroom_problem.json"))
    assert (result.status, result.routes[0].stops, result.totals.emissions_kg > 0) == ("optimal", ("1",), True)


def test_vrooms_own_examples(data):
    with pytest.raises(InputError, match="shipments"):
        read(data / "published_files" / "vroom_example_1.json")
    assert solve(read(data / "published_files" / "vroom_example_2.json")).objective == pytest.approx(5461)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("max_hours,break_min,break_from,break_until", "1,90,11:00,13:00", "leaves nothing of its longest shift"),
        ("ends_at", "garage", "garage, which is neither a depot nor 'anywhere'"),
        ("break_min,break_from", "30,11:00", "needs both break_from and break_until"),
        ("trips", "0", "trips"),
    ],
)
def test_a_fleet_that_makes_no_sense_is_refused_with_its_row(tmp_path, columns, cells, message):
    empty = "," * len(columns.split(","))
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        with_fleet(tmp_path, f"name,capacity,count,{columns}\ngood,900,1{empty}\nodd,900,1,{cells}\n")


def test_a_need_that_no_vehicle_has_is_named_with_its_row(tmp_path):
    day = with_fleet(tmp_path, "capacity,count,has\n900,1,lift\n", "id,x,y,needs\nDEPOT,0,0,\na,5,0,lift; cold\n")
    assert "row 3 (a) needs cold, which no vehicle has" in warnings(day)


@pytest.fixture(scope="module")
def planned():
    """One van, which reloads, takes a break, ends at its last stop and leaves one stop out."""
    day = day_at((0, 0), (10, 3), (-9, 2), (40, 40))
    stops = [stop.replace(demand=80, service=1.5) for stop in day.stops]
    stops[2] = stops[2].replace(needs=["=cold"], name="<far>")
    lunch = {"break_min": 30, "break_from": 1, "break_until": 2, "fixed_start": 0}
    van = VehicleType(capacity=100, count=1, trips=2, reload_min=15, ends_at="anywhere", cost_per_km=2, **lunch)
    day = day.replace(stops=stops, vehicle_types=[van])
    return day, solve(day, Settings(allow_unserved=True))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".sol", ".json"])
def test_a_written_plan_scores_the_same(planned, tmp_path, suffix):
    day, result = planned
    write(path := tmp_path / f"plan{suffix}", day, result)
    scored = evaluate(day, read_routes(path, day), result.settings)
    assert (scored.objective, scored.violations) == (pytest.approx(result.objective, rel=1e-4), ())
    assert [route.calls for route in scored.routes] == [route.calls for route in result.routes]


def test_every_writer_shows_the_break_the_reload_and_what_is_left_out(planned, tmp_path):
    day, result = planned
    for suffix in ("csv", "xlsx", "geojson", "gpx"):
        write(tmp_path / f"plan.{suffix}", day, result)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [sum(bool(row[title]) for row in rows) for title in ("Break starts", "Reload", "Not served")] == [1, 1, 1]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Not served"].values)[1] == (day.stops[2].id, "<far>", "no vehicle has: =cold")
    assert dict(book["Summary"].values)["Cost"] == pytest.approx(2 * result.totals.distance, abs=0.01)
    features = [each["properties"] for each in json.loads((tmp_path / "plan.geojson").read_text())["features"]]
    assert [sum(key in each for each in features) for key in ("calls", "break_start", "not_served")] == [1, 1, 1]
    said = [each.text for each in ElementTree.parse(tmp_path / "plan.gpx").iterfind(".//{*}rtept/{*}desc")]
    assert [sum(word in text for text in said) for word in ("reload", "break start")] == [1, 1]


def test_cuopts_day_is_planned_with_its_own_vehicles(data):
    folder = data / "published_files"
    day = read(
        folder / "cuopt_orders_lmd.csv", fleet=folder / "cuopt_vehicles_lmd.csv", depot=folder / "cuopt_depots_lmd.csv"
    )
    assert all(kind.max_km and kind.max_hours and kind.break_min for kind in day.vehicle_types)
    result = solve(day.first(12), Settings(gap=0.2))
    assert sorted(stop for route in result.routes for stop in route.stops) == sorted(s.id for s in day.stops[:12])


def test_a_break_with_no_time_is_due_after_six_hours_and_that_is_said(tmp_path):
    day = with_fleet(tmp_path, "name,capacity,count,Lunch (mins)\nvan,900,1,30\n")
    assert (day.vehicle_types[0].break_min, day.vehicle_types[0].break_within_h) == (30, 6)
    assert "lone-break" in [note.code for note in day.notes]
