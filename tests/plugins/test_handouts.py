"""From a morning's orders to what drivers and managers are given."""

import csv
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest

from tdgvrp_core import (
    InputError,
    PluginChoice,
    Project,
    Reader,
    Registry,
    Settings,
    Stop,
    evaluate,
    read,
    read_routes,
    solve,
    write,
)
from tdgvrp_plugins.formats.writers import phone

SCRIPT, LINK = "<script>alert(1)</script>", '<a href="https://example.org">call 0301234567</a>'
ORDERS = [
    ["id", "name", "lat", "lon", "address", "kg", "from", "until", "Phone", "Notes", "Route", "=Zone"],
    ["DEPOT", "Yard", 52.09, 5.06, "Dock 1", 0, "06:00", "18:00", "", "", "", ""],
    [
        "a",
        SCRIPT,
        52.16,
        5.38,
        'x" onclick="y',
        240.5,
        "08:30",
        "10:00",
        "+31 (0)30 123-4567",
        "javascript:go()",
        7,
        "=1+1",
    ],
    ["b", "=1+1", 52.10, 5.20, "Main St 2", 100, "", "", "javascript:alert(2)", LINK, 7, ""],
    ["c", "Shop", 52.00, 5.10, "", 30, "", "12:00", "*21*0301234567#; 030 7654321", "tel:112", 8, ""],
]


def saved(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


@pytest.fixture
def plan(tmp_path):
    fleet = saved(
        tmp_path / "fleet.csv",
        [["name", "capacity", "count", "drivers", "cost per km"], ["van", 500, 2, "Ana/<b>; Ben", 0.5]],
    )
    day = read(saved(tmp_path / "orders.csv", ORDERS), fleet=fleet)
    return day, solve(day)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_every_other_column_travels_with_its_stop_into_every_export(plan, tmp_path):
    day, result = plan
    details = {"Phone": "+31 (0)30 123-4567", "Notes": "javascript:go()", "Route": "7", "=Zone": "=1+1"}
    assert (day.stops[0].address, day.stops[0].details) == ('x" onclick="y', details)
    for suffix in ("xlsx", "csv", "geojson", "gpx"):
        write(tmp_path / f"plan.{suffix}", day, result)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Schedule"]
    assert all(cell.data_type != "f" for row in sheet.rows for cell in row)
    header, *rows = sheet.values
    row = next(dict(zip(header, row, strict=True)) for row in rows if "a" in row)
    assert (row["Route"], row["Route (of the order)"], row["=Zone"], row["Window"]) == (
        1,
        "7",
        "=1+1",
        "08:30 to 10:00",
    )
    row = next(r for r in csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()) if r["ID"] == "a")
    assert (row["Phone"], row["'=Zone"], row["Address"]) == ("'+31 (0)30 123-4567", "'=1+1", 'x" onclick="y')
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert any(details.items() <= feature["properties"].items() for feature in features)
    assert LINK in "".join(ElementTree.parse(tmp_path / "plan.gpx").getroot().itertext())
    for suffix in ("xlsx", "csv"):
        again = evaluate(day, read_routes(tmp_path / f"plan.{suffix}", day))
        assert again.own_routes == result.own_routes


def test_the_workbook_has_use_of_capacity_and_cost_in_rounded_numbers(plan, tmp_path):
    write(tmp_path / "plan.xlsx", *plan)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    route = dict(zip(*book["Routes"].values, strict=True))
    assert (route["Driver"], route["Capacity used (%)"], route["Cost"]) == (
        "Ana/<b>",
        74,
        round(plan[1].totals.cost, 2),
    )
    numbers = [value for sheet in book for row in sheet.values for value in row if isinstance(value, float)]
    assert numbers and all(round(number, 3) == number for number in numbers)


def test_a_phone_page_has_only_text_and_its_own_links(tdgvrp, plan, tmp_path):
    Project(instance=plan[0]).save(tmp_path / "day.tdgvrp")
    (tmp_path / "pages").mkdir()
    (tmp_path / "pages" / "Route 9.html").touch()
    code, _, errors = tdgvrp("solve", tmp_path / "day.tdgvrp", "--phone-pages", tmp_path / "pages")
    assert (code, "not of this plan: Route 9.html" in errors) == (0, True)
    page = Page(tmp_path / "pages" / "Route 1 Anab.html")
    assert all(text in page.text for text in (SCRIPT, LINK, "=1+1", "Route 1, Ana/<b>", "240.5 kg", "08:30 to 10:00"))
    assert page.tags.isdisjoint({"script", "img", "iframe", "b"})
    assert {name for name, _ in page.attributes} <= {
        "lang",
        "charset",
        "http-equiv",
        "content",
        "name",
        "rel",
        "href",
        "class",
        "type",
        "value",
    }
    maps = "https://www.google.com/maps/dir/?api=1&destination="
    places = {f"{maps}{place.y:.6f},{place.x:.6f}" for place in plan[0].places}
    assert {value for name, value in page.attributes if name == "href"} == {
        "data:,",
        "tel:+31301234567",
        "tel:0307654321",
        *places,
    }


def test_a_bad_cell_is_shown_and_can_be_mended_or_skipped(tmp_path):
    path = saved(tmp_path / "o.csv", [["id", "x", "y", "kg"], ["DEPOT", 0, 0, 0], ["a", 1, 1, "lots"], ["b", 2, 2, 5]])
    preview = Registry().create(Reader, "stops").preview(path)
    assert (list(preview.faults), preview.row_numbers) == ([(3, 4)], [2, 3, 4])
    mended, skipped = read(path, cells={"D3": "12"}), read(path, skip_rows=[3])
    assert ([stop.demand for stop in mended.stops], [stop.id for stop in skipped.stops]) == ([12, 5], ["b"])
    assert "Cell D3 is read as '12' in place of 'lots'." in mended.notes
    assert "Left out as asked: row 3." in skipped.notes
    for options in ({"cells": {"Z3": "1"}}, {"cells": {"D1": "1"}}, {"skip_rows": [9]}):
        with pytest.raises(InputError, match="the option"):
            read(path, **options)


def test_a_new_day_takes_all_but_its_stops_from_the_set_up(tdgvrp, plan, tmp_path):
    reader = PluginChoice(name="stops", options={"columns": {"demand": "Waga"}})
    Project(instance=plan[0], settings=Settings(buffer=5), reader=reader).save(tmp_path / "monday.tdgvrp")
    path = saved(tmp_path / "tuesday.csv", [["id", "lat", "lon", "Waga", "until"], ["n", 52.1, 5.1, 77, "09:00"]])
    day = read(path, setup=tmp_path / "monday.tdgvrp")
    assert (day.depots, day.vehicle_types, day.stops[0].latest) == (plan[0].depots, plan[0].vehicle_types, 3)
    result = json.loads(tdgvrp("solve", path, "--setup", tmp_path / "monday.tdgvrp", "--json")[1])
    assert (result["routes"][0]["legs"][0]["load"], result["settings"]["buffer"]) == (77, 5)
    with pytest.raises(InputError, match="another kind of coordinates"):
        read(saved(path, [["id", "x", "y"], ["n", 1, 1]]), setup=tmp_path / "monday.tdgvrp")


@pytest.mark.parametrize(
    ("typed", "dialled"),
    [
        ("030 / 1234567", ["0301234567"]),
        ("0044 (0)20 7946 0000", ["00442079460000"]),
        ("020 7946 0000/1", ["02079460000"]),
        ("+49 6221/696853 / 0171 5550123", ["+496221696853", "01715550123"]),
    ],
)
def test_what_a_phone_number_dials(typed, dialled):
    assert phone._phones(Stop(id="a", details={"Phone": typed})) == dialled
