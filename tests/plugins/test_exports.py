"""Ordinary exports: a row for each item, lines of an address, hours by weekday, and capacities under any name."""

import pytest

from tdgvrp_core import InputError, Project, read, read_routes, solve
from tdgvrp_plugins.formats.tables.fields import STOP_FIELDS, VEHICLE_FIELDS
from tdgvrp_plugins.formats.tables.headers.fields import Sureness, match
from tdgvrp_plugins.geocoders.spelling import without_flat
from tests.support.tables import opened, warnings, windows, with_fleet


def orders(tmp_path, text, **options):
    return opened(tmp_path, text, depot="0,0", capacity_kg=900, **options)


@pytest.mark.parametrize(
    ("header", "cells", "kg", "is_sure"),
    [
        ("Line weight (kg)", (4, 6, 5), [10, 5], True),
        ("Order weight (kg)", (10, 10, 5), [10, 5], True),
        ("Total weight (g)", (10_000, "", 5000), [10, 5], True),
        ("Unit weight (kg)", (2, 2, 5), [10, 5], True),
        ("Item weight", (2, 2, 5), [10, 5], False),
        ("Weight", (10, 10, 5), [10, 5], False),
        ("Weight", (4, 6, 5), [10, 5], False),
    ],
)
def test_items_become_orders(tmp_path, header, cells, kg, is_sure):
    rows = "7,1,2,Milk,2,{}\n7,1,2,Eggs,3,{}\n8,3,4,Jam,1,{}\n".format(*cells)
    day = orders(tmp_path, f"Order no,x,y,Product,Qty,{header}\n{rows}")
    assert [(stop.id, stop.demand) for stop in day.stops] == list(zip("78", kg, strict=True))
    assert (day.stops[0].details["Product"], day.stops[0].details["Qty"]) == ("Milk; Eggs", "2; 3")
    assert (f"'{header}'" in warnings(day)) != is_sure


def test_rows_that_disagree_are_not_one_order_and_a_bad_item_is_named(tmp_path):
    with pytest.raises(InputError, match="'7' is already the id of row 2"):
        orders(tmp_path, "Order no,x,y,Product\n7,1,2,Milk\n7,5,5,Eggs\n")
    with pytest.raises(InputError, match=r"row 3, column E.*'a lot'"):
        orders(tmp_path, "Order no,x,y,Product,kg\n7,1,2,Milk,3\n7,1,2,Eggs,a lot\n")
    assert "rows 2, 3 repeat an id" in warnings(orders(tmp_path, "id,x,y,kg\n7,1,2,3\n7,1,2,4\n"))


@pytest.mark.parametrize(
    ("lines", "address", "details"),
    [
        ("12 High St,Flat 3", "12 High St, Ely", {"Address line 2": "Flat 3"}),
        ("Flat 3,12 High St", "Flat 3, 12 High St, Ely", {"Address line 2": "12 High St"}),
        ("Rose Cottage,High St", "Rose Cottage, High St, Ely", {"Address line 2": "High St"}),
    ],
)
def test_two_lines_of_an_address(tmp_path, lines, address, details):
    [stop] = orders(tmp_path, f"Address line 1,Address line 2,City\n{lines},Ely\n").stops
    assert (stop.address, stop.details) == (address, details)


@pytest.mark.parametrize(
    ("typed", "house"),
    [
        ("Flat 3, 12 High St, Ely", "12 High St, Ely"),
        ("12 High St Apt 4B, Ely", "12 High St, Ely"),
        ("80 Hirtweg #1", "80 Hirtweg"),
        ("Hirtweg 78, 2. OG links, 69239 Ort", "Hirtweg 78, 69239 Ort"),
        ("Calle Mayor 5, 3º B, Madrid", "Calle Mayor 5, Madrid"),
        ("3 rue Neuve, 2e étage, Lyon", "3 rue Neuve, Lyon"),
        ("Am Stock 5, Ort", "Am Stock 5, Ort"),
        ("Avenida Juárez #12, Puebla", "Avenida Juárez #12, Puebla"),
    ],
)
def test_a_flat_or_a_floor_is_not_the_house(typed, house):
    assert without_flat(typed).replace(" ,", ",") == house


@pytest.mark.parametrize(
    ("hours", "date", "window", "said"),
    [
        ("Mo-Fr 08:00-12:00; Sa 9-11", "2027-01-09", "09:00-11:00", ""),
        ("Mon-Thu 8am-5pm, Fri 8am-1pm", "2027-01-08", "08:00-13:00", ""),
        ("Mon-Thu 8am-5pm, Fri 8am-1pm", None, "08:00-17:00", "differs between weekdays"),
        ("Ma-Vr 9:00-17:00", None, "09:00-17:00", ""),
        ("8h-12h (lun-ven)", "2027-01-05", "08:00-12:00", ""),
        ("Di-Sa 10-14 Uhr", "2027-01-04", "-", "no hours for Monday"),
    ],
)
def test_hours_by_weekday(tmp_path, hours, date, window, said):
    day = orders(tmp_path, f"id\tx\ty\tOpening hours\na\t1\t1\t{hours}\n", date=date)
    assert windows(day) == [window] and said in warnings(day) and bool(said) == bool(warnings(day))


def test_a_delivery_date_is_the_day(tmp_path):
    day = orders(tmp_path, "id;x;y;Lieferdatum;Zeitfenster\na;1;1;09.01.2027;Mo-Fr 8-16, Sa 9-11\n")
    assert (str(day.date), windows(day)) == ("2027-01-09", ["09:00-11:00"])


@pytest.mark.parametrize(
    ("ours", "theirs", "name"),
    [
        ("Crates", "Max crates", "crates"),
        ("Anzahl Kisten", "Kisten", "kisten"),
        ("Bottles", "Bottle capacity", "bottles"),
        ("Load #2", "Capacity #2", "dimension 2"),
        ("Pallets", "Capacity (pallets)", "pallets"),
    ],
)
def test_a_capacity_under_any_name(tmp_path, ours, theirs, name):
    stops = f"id,x,y,{ours}\nDEPOT,0,0,\na,5,0,30\nb,6,0,30\n"
    day = with_fleet(tmp_path, f"name,count,{theirs}\nvan,2,50\n", stops)
    assert (day.stops[0].loads, day.vehicle_types[0].capacities, warnings(day)) == ({name: 30}, {name: 50}, "")
    assert solve(day).totals.vehicles == 2
    Project(instance=day.replace(stops=())).save(tmp_path / "set-up.tdgvrp")
    assert read(tmp_path / "stops.csv", setup=tmp_path / "set-up.tdgvrp").stops == day.stops


@pytest.mark.parametrize("cell", ["€0.35", "0.35 EUR", "€0.35/km", '"0,35 €"'])
@pytest.mark.parametrize("header", ["Cost per km", "Cost per km (€)", "EUR/km"])
def test_money(tmp_path, header, cell):
    day = with_fleet(tmp_path, f"name,capacity,count,{header}\nvan,900,1,{cell}\n")
    assert (day.vehicle_types[0].cost_per_km, warnings(day)) == (0.35, "")


@pytest.mark.parametrize("fields", [STOP_FIELDS, VEHICLE_FIELDS], ids=["stops", "fleet"])
def test_every_fields_name_is_a_header_for_it(fields):
    assert [key for key, field in fields.items() if match(key, field).sureness > Sureness.MEANT] == []


def test_a_gross_weight_by_its_own_name_and_a_model_that_is_no_plugin(tmp_path):
    [van] = with_fleet(tmp_path, "name,capacity,count,weight_kg,Model\nvan,900,1,3500,Sprinter 316\n").vehicle_types
    assert (van.weight_kg, van.emission_model) == (3500, None)


@pytest.mark.parametrize("header", ["Auftragsnr.", "ORDER_REF", "N° commande", "Kunde"])
def test_a_header_that_names_a_stop_or_a_vehicle_does_so_in_routes_too(tmp_path, header):
    fleet = "Kennzeichen,Nutzlast\nHD-A 1,900\nHD-A 2,900\n"
    day = with_fleet(tmp_path, fleet, f"{header},x,y\nDEPOT,0,0\nInn,5,0\n")
    (tmp_path / "routes.csv").write_text(f"Kennzeichen,Fahrer,{header}\nHD-A 2,Ute,Inn\n", "utf-8")
    [route] = read_routes(tmp_path / "routes.csv", day)
    assert (route.stops, route.vehicle_type, route.driver) == ((day.stops[0].id,), "HD-A 2", "Ute")
