"""Customers' numbers, currencies, the drivers' languages, and what was really driven."""

import datetime
import html
import re

import pytest

from tdgvrp_core import AddressMatch, InputError, VehicleType, locate, read_routes, solve, write
from tdgvrp_core.model.phrases import LANGUAGES, PHRASES
from tests.support.cases import line_instance
from tests.support.osm import day_at, degrees, village
from tests.support.tables import opened


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("id;customer_no", ["07", "08"]),
        ("Auftragsnr.;Kd.-Nr.", ["07", "08"]),
        ("Customer no;Town hall", ["a", "b"]),
        ("id;Name", ["", ""]),
    ],
)
def test_a_customer_s_number_is_read_beside_the_id_or_as_it(tmp_path, header, expected):
    day = opened(tmp_path, f"{header};x;y\nDEPOT;;0;0\na;07;1;1\nb;08;2;2\n")
    assert [stop.customer_no for stop in day.stops] == expected


@pytest.mark.parametrize(
    ("header", "cell", "currency"), [("cost per km (€)", "1", "EUR"), ("cost_per_km", "£1", "GBP")]
)
def test_the_currency_is_that_of_the_fleet_s_costs(tmp_path, header, cell, currency):
    (tmp_path / "fleet.csv").write_text(f"name;capacity;count;{header}\nvan;900;1;{cell}\n", encoding="utf-8")
    assert opened(tmp_path, "id;x;y\nDEPOT;0;0\na;1;1\n", fleet=tmp_path / "fleet.csv").currency == currency


def test_old_routes_may_name_merged_orders_and_no_vehicle(tmp_path):
    fleet = [VehicleType(name="truck", capacity=500, count=1), VehicleType(name="van", capacity=100, count=1)]
    day = line_instance({"id": "A1+A2", "x": 5, "demand": 300}, {"id": "A3", "x": 9, "demand": 9}, vehicle_types=fleet)
    (tmp_path / "old.csv").write_text("Tour;Auftragsnr.;Fahrer\n1;A3;Ana\n2;A1;Ben\n2;A2;Ben\n")
    routes = read_routes(tmp_path / "old.csv", day)
    assert [(r.stops, r.vehicle_type, r.driver) for r in routes] == [
        (("A3",), "van", "Ana"),
        (("A1+A2",), "truck", "Ben"),
    ]


def test_an_address_in_doubt_has_alternatives(tmp_path):
    day = day_at((0, 0), (1, 0))
    day = day.replace(stops=[day.stops[0].replace(x=None, y=None, address="Hauptstraße 5")])
    match = locate(day, f"extract:file={village(tmp_path / 'village.osm')}").stops[0].match
    assert {match.found, match.alternatives[0].found} == {"Hauptstraße 5, Mühlheim", "Hauptstraße 5, Oberdorf"}


def page_of(day, tmp_path):
    write(tmp_path / "a.html", day, solve(day))
    return html.unescape((tmp_path / "a.html").read_text(encoding="utf-8"))


def test_a_confirmed_spot_on_the_street_is_still_navigated_to_by_its_address(tmp_path):
    day = day_at((0, 0), (1, 0))
    stop = day.stops[0]
    match = AddressMatch(x=stop.x, y=stop.y, found="Long Road, near 23", level="street", confidence=1)
    stop = stop.replace(address="Long Road 245", match=match)
    assert "destination=Long%20Road%20245" in page_of(day.replace(stops=[stop]), tmp_path)
    assert "destination=Long" not in page_of(day.replace(stops=[stop.replace(x=stop.x + 0.001)]), tmp_path)


def test_each_phrase_has_every_language_and_the_same_gaps():
    assert all([text.count("{}") for text in phrase] == [phrase[0].count("{}")] * len(LANGUAGES) for phrase in PHRASES)


def test_a_page_is_in_the_drivers_language_and_has_a_loading_list_for_each_trip(tmp_path):
    stops = [
        {"x": x, "demand": kg, "name": f"N{x}", "latest": late}
        for x, kg, late in ((9, 50, 0.24), (10, 40, 1), (-9, 90, 9))
    ]
    day = line_instance(*stops, vehicle_types=[VehicleType(capacity=100, count=1, trips=2)])
    page = page_of(day.replace(language="de", date=datetime.date(2027, 1, 12)), tmp_path)
    assert all(text in page for text in ('lang="de"', "Tour 1", "Di 12.01.2027", "Nachladen: depot", "bis 08:00"))
    lists = [re.findall(r"<li value=(\d)>(N\S+):", part) for part in page.split("Ladeliste")[1:]]
    assert lists == [[("2", "N10"), ("1", "N9")], [("3", "N-9")]]


@pytest.fixture
def tuesday():
    return day_at((0, 0), (2, 0), (5, 0), (9, 0)).replace(date=datetime.date(2027, 1, 12))


def test_real_arrivals_are_read_from_a_log_by_id(tuesday, tmp_path):
    rows = "van;2;2027-01-12 09:30;2027-01-12 09:45\nvan;1;2027-01-12 08:00;\nvan;3;2027-01-13 08:00;\n"
    (tmp_path / "log.csv").write_text(f"Vehicle;Order no;Arrived;Left\n{rows}")
    [route] = read_routes(tmp_path / "log.csv", tuesday, reader="driven")
    assert (route.stops, route.arrivals, route.departures) == (("1", "2"), (1, 2.5), (None, None, 2.75))


def test_real_arrivals_are_found_where_a_track_stands_still_and_not_where_it_passes(tuesday, tmp_path):
    km = [0, 1, 2, 3, 4, *[5.02] * 6, 6, 7, 8, *[9] * 4]
    rows = ["van,2027-01-12 08:{:02},{:.6f},{:.6f}".format(minute, *degrees(x, 0)) for minute, x in enumerate(km)]
    (tmp_path / "track.csv").write_text("\n".join(["vehicle,time,lon,lat", *rows]))
    [route] = read_routes(tmp_path / "track.csv", tuesday, reader="driven")
    assert (route.stops, route.arrivals) == (("2", "3"), pytest.approx((1 + 5 / 60, 1 + 14 / 60)))
    with pytest.raises(InputError, match="its tracks are of 2027-01-12, and the plan is for 2027-01-13"):
        read_routes(tmp_path / "track.csv", tuesday.replace(date=datetime.date(2027, 1, 13)), reader="driven")
