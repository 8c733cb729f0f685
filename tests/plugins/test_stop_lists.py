"""Stop lists as people save them."""

import csv
import io
import json
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

from tdgvrp_core import InputError, Settings, read, solve
from tests.support.tables import book, opened

CLEAN = """id,name,lat,lon,demand,earliest,latest,service_min
DEPOT,Depot,52.09,5.06,0,07:00,19:00,0
007,"Crêperie, Café",52.16,5.385,1200,08:30,10:00,15
010,School,52.22,5.17,40.5,,,20
011,Inn,52.01,4.71,65,13:00,17:30,7.5
"""
ROWS = list(csv.reader(io.StringIO(CLEAN)))


def saved(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def changed(change, *columns, rows=ROWS):
    return [rows[0], *([change(c) if i in columns and c else c for i, c in enumerate(row)] for row in rows[1:])]


def half_day(text):
    hour = int(text[:2])
    return f"{(hour - 1) % 12 + 1}{text[2:]} {'PM' if hour >= 12 else 'AM'}"


COMMAS = changed(lambda cell: cell.replace(".", ","), 2, 3, 4, 7)
TYPED = changed(lambda cell: time.fromisoformat(cell), 5, 6, rows=changed(float, 2, 3, 4, 7))
VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")},
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": saved(COMMAS, ";"),
    "quoted decimal commas": saved(COMMAS),
    "tabs": saved(ROWS, "\t").encode("utf-16"),
    "a sep line": "sep=|\n" + saved(ROWS, "|"),
    "a title, empty rows and a total": "Monday, week 3\n,,,\n"
    + CLEAN.replace("\n010", "\n\n,,,,,,,\n010")
    + "Total,,,,1305.5,,,\n",
    "a total of every column": CLEAN + "Total,,208.48,20.325,1305.5,,,42.5\n",
    "a row of units": CLEAN.replace("demand,", "weight,").replace("\nDEPOT", "\n,,-,-,[kg],hh:mm,hh:mm,min\nDEPOT"),
    "full-width digits": CLEAN.replace("65", "\uff16\uff15"),
    "the header again": CLEAN.replace("\n010", f"\n{CLEAN.split()[0]}\n010"),
    "synonyms": saved(
        [["Stop ID", "CUSTOMER", "Latitude", "lng", "Weight [kg]", "Window start", "TW_end", "Service time"], *ROWS[1:]]
    ),
    "columns in another order": saved([row[::-1] for row in ROWS]),
    "the depot sorted last": saved([ROWS[0], *ROWS[2:], ROWS[1]]),
    "a type column": saved(
        [
            [*row, kind]
            for row, kind in zip([ROWS[0], *ROWS[2:], ROWS[1]], ("Type", "", "shop", "", "Warehouse"), strict=True)
        ]
    ),
    "spaces": saved(changed(lambda cell: f" {cell}\u00a0", *range(8))),
    "short times": CLEAN.replace("07:", "7:").replace("08:", "8:"),
    "seconds": saved(changed(lambda cell: f"{cell}:00", 5, 6)),
    "AM and PM": saved(changed(half_day, 5, 6)),
    "dates": saved(changed(lambda cell: f"03/04/2026 {cell}", 5, 6)),
    "one window column": saved(
        [[*r[:5], "window" if r is ROWS[0] else r[5] and f"{r[5]} - {r[6]}", r[7]] for r in ROWS]
    ),
    "dashes for nothing": CLEAN.replace(",,,", ",-,N/A,"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "thousands by points": saved(COMMAS, ";").replace("1200", "1.200"),
    "thousands by spaces": CLEAN.replace("1200", "1\u202f200"),
    "units in cells": CLEAN.replace("1200", "1.2 t").replace(",20\n", ",20 min\n").replace("52.22", "52.22° N"),
    "units in headers": saved(changed(lambda cell: float(cell) * 60, 7)).replace("service_min", "service (s)"),
    "service as a time": CLEAN.replace(",15\n", ",0:15\n").replace("7.5", "00:07:30"),
    "ids kept as text": CLEAN.replace("007", '="007"'),
    "a workbook": book(Notes=[["Read me"]], Monday=[["Deliveries"], [], *TYPED]),
    "a workbook of text": book(Sheet1=COMMAS),
    "a workbook with dates": book(
        Stops=changed(lambda cell: datetime.combine(datetime(2026, 3, 4), cell), 5, 6, rows=TYPED)
    ),
    "times that lost their format": book(
        Stops=changed(lambda cell: (cell.hour + cell.minute / 60) / 24, 5, 6, rows=TYPED)
    ),
}


def test_the_clean_form(tmp_path):
    day = opened(tmp_path, CLEAN)
    assert (day.coordinates, day.day_start, day.depots[0].latest) == ("geographic", 7, 12)
    first = {"id": "007", "name": "Crêperie, Café", "x": 5.385, "y": 52.16, "demand": 1200}
    assert day.stops[0].model_dump() == first | {"earliest": 1.5, "latest": 3, "service": 0.25}
    assert (day.stops[1].earliest, day.stops[1].latest) == (None, None)
    plain = solve(day, Settings(travel_model="stepwise", objective="distance"))
    assert solve(day, Settings(objective="distance")).objective == pytest.approx(1.3 * plain.objective)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_reads_as_the_clean_form(tmp_path, variant):
    name = "stops.xlsx" if VARIANTS[variant][:2] == b"PK" else "stops.txt" if variant == "tabs" else "stops.csv"
    day = opened(tmp_path, VARIANTS[variant], name)
    assert str(day.date) == ("2026-03-04" if variant == "a workbook with dates" else "None")
    assert day.replace(notes=(), date=None) == opened(tmp_path, CLEAN).replace(notes=())


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Straße Bäckerei"),
        ("cp1250", "Łódź Żabka Główna"),
        ("cp1251", "Пекарня Школа"),
        ("cp932", "東京ベーカリー"),
    ],
)
def test_a_code_page_is_told_and_named(tmp_path, encoding, names):
    day = opened(tmp_path, CLEAN.replace("Crêperie, Café", names).encode(encoding))
    assert day.stops[0].name == names
    assert any(f"read as {encoding}" in note for note in day.notes)


def test_a_number_shown_with_leading_zeros_keeps_them(tmp_path):
    made = openpyxl.load_workbook(io.BytesIO(book(Stops=TYPED)))
    made["Stops"]["A3"], made["Stops"]["A4"] = 7, 10
    made["Stops"]["A3"].number_format = "000"
    made.save(tmp_path / "a.xlsx")
    assert [stop.id for stop in read(tmp_path / "a.xlsx").stops] == ["007", "10", "011"]


def test_every_bad_cell_is_reported_together(tmp_path):
    text = CLEAN.replace("1200", "-5").replace("08:30", "8.30").replace("52.22", "").replace("011", "007")
    with pytest.raises(InputError) as caught:
        opened(tmp_path, text)
    assert str(caught.value).splitlines()[1:] == [
        "  row 3, column E (demand): it is -5, but it cannot be negative",
        "  row 3, column F (earliest): '8.30' could be hours and minutes, or a fraction of an hour; "
        "write it like 08:30",
        "  row 4, column C (lat): it is empty, and needs a number",
        "  row 5, column A (id): '007' is already the id of row 3",
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(ROWS, ";").replace("40.5", "40").replace("1200", "1.200"), "row 3, column E.*could be 1200 or 1.2"),
        ('id,x,y,demand\nD,0,0,0\nA,1,1,"1,200"\n', "could be 1200 or 1.2"),
        (CLEAN.replace("40.5", "40,5"), "row 4: it has 9 cells"),
        (CLEAN.removesuffix(",13:00,17:30,7.5\n"), "row 5: it has only 5 of 8 cells"),
        (CLEAN.replace("School", '"School'), "line 4: a quotation mark"),
        (CLEAN.replace("Inn", "Müller").encode().replace(b"School", b"Caf\xe9"), "line 4: this is not valid Unicode"),
        (CLEAN.replace("40.5", "inf"), "'inf' is not a number"),
        (CLEAN.replace("52.22", "152.22"), "are latitude and longitude swapped"),
        (CLEAN.replace("17:30", "12:00"), "row 5, column G.*13:00 to 12:00 ends before it starts"),
        (CLEAN.replace("08:30", "510"), "'510' is not a clock time"),
        (CLEAN.replace(",15\n", ",15:00\n"), "could be hours or minutes"),
        (saved([ROWS[0], *ROWS[2:]]), "row 2, column E.*this row is the depot"),
        (CLEAN.replace("lat,", "position,"), "no column for Latitude; it has: id, name, position"),
        (saved([[*row, row[4]] for row in ROWS]), "columns E and I are both Demand"),
        (CLEAN.split()[0], "no rows under the header"),
        (b"\xd0\xcf\x11\xe0old", "not an .xls workbook without a password"),
        (book(Stops=TYPED)[:900], "not an .xlsx workbook"),
        (book(Stops=[*TYPED[:2], [*TYPED[2][:4], "=2*600"]]), "sheet Stops, row 3, column E.*formula has no value"),
        (book(Monday=TYPED, Tuesday=TYPED), "several sheets look like stop lists"),
        (CLEAN + " " * 11 * 2**20, "larger than the limit of 10 MB"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_wrong_or_ambiguous_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, content)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 151 * 2**20)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(tmp_path / "a.xlsx")


def test_options_settle_what_is_ambiguous(tmp_path):
    text = "Nr;Ost;Nord;Masse\nD;0;0;0\nA;1;2;1.200\n"
    day = opened(tmp_path, text, columns={"x": "ost", "y": 3, "demand": "Masse"}, decimal="comma")
    assert (day.coordinates, day.stops[0].y, day.stops[0].demand) == ("planar", 2, 1200)
    assert len(opened(tmp_path, book(Monday=TYPED, Tuesday=TYPED[:3]), sheet="Tuesday").stops) == 1
    assert (
        opened(tmp_path, CLEAN.replace("Inn", "Győr").encode("cp1250", "ignore"), encoding="cp1250").stops[2].name
        == "Győr"
    )


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.replace("52.22,5.17", "5.17,52.22"), "Warning: latitude and longitude look swapped for 010."),
        (CLEAN.replace("lat,lon", "y,x"), "look like degrees"),
        (CLEAN.replace("demand", "demand (pallets)"), "the unit 'pallets' of 'demand (pallets)' is not known"),
        (CLEAN.replace("demand", "Waga"), "Warning: the column 'Waga' is not used, but it holds numbers"),
        (CLEAN.replace("demand", "Price"), "not used for planning, and stay with the stops: Price."),
    ],
)
def test_what_looks_wrong_is_noted(tmp_path, text, note):
    assert any(note in each for each in opened(tmp_path, text).notes)


def test_a_fleet_from_several_depots(tmp_path, tdgvrp):
    (tmp_path / "s.csv").write_text("id,x,y,demand,type\nW,0,0,,depot\nE,50,0,,depot\na,5,0,300,\nb,45,0,900,\n")
    assert [route.legs[-1].to for route in solve(read(tmp_path / "s.csv")).routes] == ["W", "E"]
    fleet = "name;capacity;count;depot;start;emission model\n"
    fleet += "ev;500;1;W;8:00;copert:vehicle=electric-van\nvan;1000;;E;;copert\n"
    (tmp_path / "f.csv").write_text(fleet)
    routes = json.loads(tdgvrp("solve", tmp_path / "s.csv", "--fleet", tmp_path / "f.csv", "--json")[1])["routes"]
    assert [(route["vehicle_type"], route["stops"]) for route in routes] == [("ev", ["a"]), ("van", ["b"])]
    assert routes[0]["departures"][0] == 1
    (tmp_path / "f.csv").write_text(fleet.replace(";W;", ";X;").replace("1000", "0"))
    code, _, said = tdgvrp("solve", tmp_path / "s.csv", "--fleet", tmp_path / "f.csv")
    assert (code, "row 2: vehicle type ev starts from X" in said, "row 3: capacity is 0" in said) == (2, True, True)


def test_a_stop_called_total_is_a_stop_and_a_fleets_total_is_no_vehicle(tmp_path):
    (tmp_path / "f.csv").write_text("name,capacity,plate\nvan,1000,AB1\ntruck,3000,CD2\nTotal,4000,\n")
    day = opened(tmp_path, "name,x,y,demand\nDepot,0,0,0\nShell,3,4,10\nTotal,5,1,20\n", fleet=tmp_path / "f.csv")
    assert ([stop.name for stop in day.stops], len(day.vehicle_types)) == (["Shell", "Total"], 2)
    assert [kind.count for kind in day.vehicle_types] == [1, 1]


def test_the_template_solves_as_it_is_and_overwrites_nothing(tmp_path, tdgvrp):
    path = tmp_path / "day.xlsx"
    assert tdgvrp("template", path)[0] == 0
    day = read(path)
    assert ([stop.id for stop in day.stops], day.notes) == (["001", "002", "003"], ())
    assert {route.vehicle_type for route in solve(day).routes} == {"diesel van", "electric van"}
    assert tdgvrp("template", path)[0] == 2


def test_the_two_malta_files_have_one_optimum(data):
    clean, excel = (read(data / "planner" / f"{name}.csv", capacity_kg=1200) for name in ("malta-40", "malta-40-excel"))
    assert clean.places == excel.places
    assert solve(excel).status == "optimal"
