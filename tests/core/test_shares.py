"""Sharing a route's emissions among its stops."""

import csv
import io
import json
import random

import openpyxl
import pytest

from tdgvrp_core import Depot, OwnRoute, Settings, VehicleType, evaluate, solve, write
from tests.support.cases import line_instance
from tests.support.osm import day_at


def shares(day, *stops):
    result = evaluate(day, [OwnRoute(stops=stops)])
    return [result.shares_kg[stop] / result.totals.emissions_kg for stop in stops]


def test_a_share_is_the_weight_times_the_direct_distance():
    day = line_instance({"x": 3, "y": 4, "demand": 10}, {"x": 10, "demand": 5, "pickup": 10}, {"x": 40})
    assert shares(day, "1", "2", "3") == pytest.approx([0.25, 0.75, 0])


def test_on_the_globe_the_distance_is_the_great_circle():
    assert shares(day_at((0, 0), (3, 4), (0, 15)), "1", "2") == pytest.approx([0.25, 0.75], rel=1e-3)


def test_with_no_weights_the_distance_counts_and_with_no_distance_the_weight():
    assert shares(line_instance({"x": 10}, {"x": 30}), "1", "2") == pytest.approx([0.25, 0.75])
    day = line_instance({"x": 0, "demand": 10}, {"x": 0, "demand": 30}, distances=[[0, 5, 5], [5, 0, 5], [5, 5, 0]])
    assert shares(day, "1", "2") == pytest.approx([0.25, 0.75])


def test_the_distance_is_from_the_route_s_own_depot():
    day = line_instance({"x": 10, "demand": 1}, {"x": 30, "demand": 1})
    far = day.replace(
        depots=[*day.depots, Depot(id="far", x=40, y=0, latest=12)],
        vehicle_types=[VehicleType(capacity=9, depot="far")],
    )
    assert shares(far, "1", "2") == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize("seed", range(4))
def test_the_shares_add_up_with_pick_ups_reloads_no_weights_and_a_breakdown(seed):
    rng = random.Random(seed)
    stops = [
        {"x": rng.uniform(-20, 20), "y": rng.uniform(-20, 20), "demand": demand, "pickup": pickup, "service": 0.4}
        for demand, pickup in ((60, 0), (70, 30), (0, 0), (0, 40), (50, 0), (80, 0))
    ]
    day = line_instance(*stops, vehicle_types=[VehicleType(capacity=100, count=2, trips=4)])
    morning = solve(day)
    now = morning.routes[0].legs[0].end + 0.01
    rest = solve(day, Settings(keep=morning.timed_routes, now=now, off_the_road=["route 1"], allow_unserved=True))
    assert any(leg.reload for route in morning.routes for leg in route.legs)
    for result in (morning, rest):
        assert sum(result.shares_kg.values()) == pytest.approx(result.totals.emissions_kg)


def test_the_share_is_in_every_export(tmp_path):
    day = day_at((0, 0), (3, 4), (0, 15))
    result = solve(day)
    share, files = result.shares_kg["2"], {}
    for suffix in ("csv", "xlsx", "json", "geojson", "gpx", "html"):
        write(path := tmp_path / f"plan.{suffix}", day, result.replace(shares_kg={}))
        files[suffix] = path.read_bytes()
    titles, *rows = openpyxl.load_workbook(io.BytesIO(files["xlsx"]))["Schedule"].values
    in_sheets = [
        *csv.DictReader(io.StringIO(files["csv"].decode("utf-8-sig"))),
        *(dict(zip(titles, r, strict=True)) for r in rows),
    ]
    found = [float(row["Customer's share (kg CO2e)"]) for row in in_sheets if row["ID"] == "2"]
    found += [
        json.loads(files["json"])["shares_kg"]["2"],
        json.loads(files["geojson"])["features"][-1]["properties"]["share_kg_co2e"],
    ]
    assert found == pytest.approx([share] * 4, abs=1e-3)
    assert all(f"{share:.2f} kg CO2e".encode() in files[suffix] for suffix in ("gpx", "html"))
