"""The writers, and reading their routes back."""

import csv
import json
from datetime import timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

from tdgvrp_core import InputError, VehicleType, evaluate, read_routes, solve, write
from tests.support.cases import line_instance
from tests.support.osm import day_at

NAMES = ("=1+1", "<b>x</b>", "@SUM(A1)", 'a,"b"\nc')


@pytest.fixture(scope="module")
def planned():
    day = day_at((0, 0), (10, 3), (12, -4), (-9, 2), (-8, -6))
    stops = [
        s.replace(id=f"-{s.id}", name=name, demand=500, service=0.25) for s, name in zip(day.stops, NAMES, strict=True)
    ]
    kinds = [
        VehicleType(name="=van", capacity=1000, count=1),
        VehicleType(name="big", capacity=1000, emission_model="cmem", count=1),
    ]
    day = day.replace(name="=cmd", stops=stops, vehicle_types=kinds)
    return day, solve(day).replace(attribution="© Somebody")


def test_a_workbook_holds_no_formula(planned, tmp_path):
    day, result = planned
    write(tmp_path / "a.xlsx", day, result)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    titles, *rows = book["Schedule"].values
    assert set(NAMES) <= {row[titles.index("Name")] for row in rows}
    assert rows[1][titles.index("Arrive")] == timedelta(seconds=round((7 + result.routes[0].legs[0].arrival) * 3600))
    summary = dict(book["Summary"].values)
    tonne_km = sum(leg.load * leg.distance for route in result.routes for leg in route.legs) / 1000
    assert summary["Emissions (kg CO2e)"] == round(result.objective, 2)
    assert summary["Emissions (kg CO2e per tonne-km)"] == round(result.objective / tonne_km, 3)
    assert summary["Emissions of big"].startswith("A modelled estimate: cmem, WTW")
    assert summary["Roads"] == "© Somebody"


def test_a_csv_file_holds_no_formula(planned, tmp_path):
    write(tmp_path / "a.csv", *planned)
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row.values())
    assert {"'=1+1", "<b>x</b>", NAMES[3]} <= {row["Name"] for row in rows}
    assert sum(float(row["Route kg CO2e"] or 0) for row in rows) == pytest.approx(planned[1].objective)
    assert (rows[-1]["Scope"], rows[-1]["Roads"]) == ("WTW", "© Somebody")


def test_geojson_and_gpx_follow_the_paths(planned, tmp_path):
    day, result = planned
    route = result.routes[0]
    legs = [route.legs[0].replace(path=[(10.01, 0.02)]), *route.legs[1:]]
    result = result.replace(routes=[route.replace(legs=legs), result.routes[1]])
    day = day.replace(name="bell\x07")
    for suffix in ("geojson", "gpx"):
        write(tmp_path / f"a.{suffix}", day, result)
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert features[0]["geometry"]["coordinates"][:2] == [[10, 0], [10.01, 0.02]]
    assert features[0]["properties"]["attribution"] == "© Somebody"
    assert [feature["properties"]["name"] for feature in features[3:]] == list(NAMES)
    gpx = ElementTree.parse(tmp_path / "a.gpx").getroot()
    assert {f"-{n} {name}" for n, name in enumerate(NAMES, 1)} <= {
        e.text for e in gpx.iterfind("{*}rte/{*}rtept/{*}name")
    }
    assert gpx.findall("{*}trk/{*}trkseg/{*}trkpt")[1].attrib == {"lat": "0.0200000", "lon": "10.0100000"}
    assert "per tonne-km" in gpx.findtext("{*}metadata/{*}desc")


def test_map_formats_are_refused_before_solving_a_day_without_latitudes(tmp_path, tdgvrp):
    code, printed, said = tdgvrp("solve", "--output", tmp_path / "a.gpx")
    assert (code, printed, "gpx needs latitude and longitude" in said) == (2, "", True)


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "sol", "json"])
def test_a_written_plan_scores_the_same_when_read_back(planned, tmp_path, suffix):
    day, result = planned
    write(path := tmp_path / f"a.{suffix}", day, result)
    scored = evaluate(day, read_routes(path, day))
    assert [(r.vehicle_type, r.stops) for r in scored.routes] == [(r.vehicle_type, r.stops) for r in result.routes]
    assert scored.objective == pytest.approx(result.objective, rel=1e-4)
    assert scored.violations == ()


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "sol", "json"])
def test_a_result_without_a_plan_or_without_units_is_written(tmp_path, suffix):
    for day in (line_instance({"x": 1, "demand": 500}), line_instance({"x": 1}, units="none")):
        write(path := tmp_path / f"a.{suffix}", day, result := solve(day))
        if result.routes:
            assert [route.stops for route in read_routes(path, day)] == [("1",)]
        elif suffix == "json":
            assert read_routes(path, day) == []
        else:
            with pytest.raises(InputError):
                read_routes(path, day)
