"""Files that look ordinary and once gave a wrong plan, or none. Each stands for a kind of fault."""

import json

import pytest

from tdgvrp_core import InputError, read
from tests.support.tables import CASES, warnings, window, windows


@pytest.fixture
def solved(tdgvrp, monkeypatch):
    def run(command):
        code, printed, said = tdgvrp("solve", *command.split(), "--json")
        return json.loads(printed) if code < 2 else said

    monkeypatch.chdir(CASES)
    return run


def warned(result):
    return " ".join(note for note in result["notes"] if note.startswith("Warning:"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pm_range.csv", ["13:00-15:00", "14:00-16:00"]),
        ("time_zones.csv", ["10:00-11:00"]),
        ("prefixed_headers.csv", ["13:00-14:00", "15:00-16:00"]),
        ("merged_window.xlsx", ["08:00-10:00"] * 3),
        ("night_shift.csv", ["23:00-01:00+1d", "02:00+1d-04:00+1d"]),
        ("minutes_of_day.csv", ["13:00-15:00"]),
        ("late_1904.xlsx", ["00:00+1d-01:30+1d", "08:00-10:00", "08:00-10:00"]),
    ],
)
def test_windows(name, expected, solved):
    day = read(CASES / name, capacity_kg=1000)
    assert (windows(day), warnings(day)) == (expected, "")
    assert solved(name)["status"] == "optimal"


def test_the_day_ends_in_the_morning_after_in_the_1904_date_system():
    day = read(CASES / "late_1904.xlsx")
    assert window(day, day.depots[0]) == "07:00-02:00+1d"


@pytest.mark.parametrize("name", ["prefixed_headers.csv", "quantity_wins.csv"])
def test_the_weight_decides_how_many_vans(name, solved):
    assert solved(f"{name} --capacity 1000")["totals"]["vehicles"] == 2


@pytest.mark.parametrize(("name", "kg"), [("return_type.csv", 400), ("pickup_column.csv", 900)])
def test_a_pickup_is_one(name, kg):
    assert [(stop.demand, stop.pickup) for stop in read(CASES / name).stops] == [(100, 0), (0, kg)]


def test_the_depot_is_found_or_its_guess_is_said(tmp_path):
    day = read(CASES / "depot_not_first.csv")
    assert (day.depots[0].name, warnings(day)) == ("Main Depot", "")
    (tmp_path / "s.csv").write_text((CASES / "depot_not_first.csv").read_text().replace("Main", "Home"))
    assert "row 2 (Corner shop) is taken as the depot" in warnings(read(tmp_path / "s.csv"))
    assert read(tmp_path / "s.csv", depot="Hotel").depots[0].name == "Hotel"


def test_a_row_for_a_vehicle_is_one_vehicle(solved):
    assert solved("plain.csv --fleet fleet_one_per_row.csv")["status"] == "infeasible"


def test_metres_are_refused(solved):
    assert "are these metres?" in solved("three.csv --matrix matrix_metres.csv")


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("filtered_rows.xlsx", "rows 4, 5 (S1, S2)"),
        ("hidden_traffic.xlsx", "Traffic"),
        ("hidden_vehicles.xlsx", "Vehicles"),
    ],
)
def test_what_is_hidden_is_named(name, named):
    said = warnings(read(CASES / name, capacity_kg=1000))
    assert "hidden" in said and named in said


@pytest.mark.parametrize("name", ["service_formats.xlsx", "builtin_32.xlsx"])
def test_a_quarter_of_an_hour_in_any_format(name):
    day = read(CASES / name, capacity_kg=1000)
    assert [stop.service for stop in day.stops] == [0.25] * 3
    assert ("lost its format in row 5" in warnings(day)) == (name == "service_formats.xlsx")


def test_the_vehicle_is_named_and_a_van_is_not_scored_as_a_truck_in_silence(solved, tdgvrp):
    result = solved("plain.csv --capacity 1200")
    assert result["emission_bases"][0]["vehicle"] == "a heavy diesel truck"
    assert "1,200 kg is scored as a heavy diesel truck" in warned(result)
    assert (
        warned(solved("plain.csv --capacity 3501"))
        == warned(solved("plain.csv --capacity 9 --emission-model trl"))
        == ""
    )
    printed = tdgvrp("solve", "plain.csv", "--capacity", "1200", "--emission-model", "copert", "--strict")[1]
    assert "a diesel van, copert" in printed


def test_warnings_stand_beside_the_verdict_and_strict_refuses_them(solved, tdgvrp):
    lines = tdgvrp("solve", "quantity_wins.csv")[1].splitlines()
    verdict = next(number for number, line in enumerate(lines) if line.startswith("Optimal"))
    assert [number for number, line in enumerate(lines) if line.startswith("Warning:")] == [verdict + 1, verdict + 2]
    assert "no capacity is given" in solved("quantity_wins.csv --strict")
    assert solved("quantity_wins.csv --capacity 5000 --strict")["status"] == "optimal"


@pytest.mark.parametrize(
    ("command", "field", "value"),
    [
        ("cvrp_rounding.vrp", "distance", 13),
        ("seconds_matrix.vrp", "distance", 3800),
        ("plain.csv --fleet fleet_start_end.csv", "emissions_kg", 27.81),
        ("three.csv --matrix matrix_km_only.csv", "distance", 27),
        ("three.csv --matrix matrix_km_only.csv --speeds 07:00=27 --service-time 0", "duration", 1),
        ("three.csv --matrix osrm_table.json", "distance", 27),
        ("three.csv --matrix osrm_table.json --service-time 0", "duration", 32 / 60),
        ("plain.csv --fleet fleet_prefixed.csv", "vehicles", 1),
        ("no_depot_row.csv --depot 35.8745,14.4853", "vehicles", 1),
        ("one_coordinate_column.csv", "vehicles", 1),
        ("solomon_as_csv.csv --preset classic --capacity 15", "vehicles", 2),
        ("no_windows.vrp", "vehicles", 5),
    ],
)
def test_an_ordinary_file_is_proved(command, field, value, solved):
    result = solved(command)
    assert (result["status"], result["totals"][field]) == ("optimal", pytest.approx(value, abs=0.005))


def test_a_solomon_table_with_a_title_quotes_and_a_total(tmp_path):
    plain = (CASES / "solomon_as_csv.csv").read_text()
    (tmp_path / "s.csv").write_text("C101\n" + plain.replace("DEMAND", '"DEMAND"') + "Total,,,21,,,\n")
    assert read(tmp_path / "s.csv").places == read(CASES / "solomon_as_csv.csv").places
    assert read(tmp_path / "s.csv").notes[0].startswith("Paper preset")


def test_what_those_files_hold(tmp_path):
    [van] = (day := read(CASES / "plain.csv", fleet=CASES / "fleet_prefixed.csv")).vehicle_types
    assert (van.name, van.capacity, van.count, window(day, van), van.fixed_start) == ("V1", 800, 1, "08:00-16:00", None)
    [cafe] = read(CASES / "one_coordinate_column.csv").stops
    assert (cafe.y, cafe.x, cafe.demand) == (35.9003, 14.4839, 20)
    assert read(CASES / "two_windows.csv").stops[0].windows == ((-3, -1), (3, 5))
    (tmp_path / "d.csv").write_text("Name,Lat,Lng,Opens\nYard,35.87,14.48,6:00\n")
    day = read(CASES / "no_depot_row.csv", depot=tmp_path / "d.csv")
    assert ([depot.id for depot in day.depots], day.day_start, len(day.stops)) == (["Yard"], 6, 2)
    with pytest.raises(InputError, match="Give the depot with --depot"):
        read(CASES / "no_depot_row.csv")


@pytest.mark.parametrize(
    ("content", "name", "said"),
    [
        ((CASES / "prp_layout.txt").read_text(), "a.txt", "Pollution-Routing file.*chooses the speed"),
        ("25\t200\t1\n0\t40\t50\t0\t0\t1236\t0\t0\t0\n", "lc101.txt", "Li and Lim.*shipments"),
        ("2 4 50 4\n0 80\n0 80\n", "p01", "multi-depot file of Cordeau"),
        ("StringID   Type   x   y   demand\nD0 d 40 50 0\n", "c101.txt", "recharge"),
        ("NAME: a\nTYPE: TSP\nDIMENSION: 3\n", "a.tsp", "one tour"),
        ('<?xml version="1.0"?>\n<instance><info/><network/></instance>', "a.xml", "VRP-REP"),
        ('{"plan": {"jobs": []}, "fleet": {}}', "a.json", "vrp-cli"),
        ((CASES / "osrm_table.json").read_text(), "a.json", "give it with --matrix"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_a_known_format_that_is_not_solved_is_named(tmp_path, content, name, said):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=said):
        read(tmp_path / name)


def test_the_cuopt_orders_with_their_depots(data):
    folder = data / "published_files"
    day = read(folder / "cuopt_orders_lmd.csv", depot=folder / "cuopt_depots_lmd.csv")
    assert [(depot.id, window(day, depot)) for depot in day.depots] == [(f"depot{n}", "08:00-21:00") for n in "123"]
    first = day.stops[0]
    assert (first.name, first.demand, 60 * first.service, window(day, first)) == ("order1", 372.93, 19, "09:00-19:30")
    assert "is_frozen" in warnings(day)


def test_the_jobs_and_vehicles_of_vrp_cli(data):
    folder = data / "published_files"
    day = read(folder / "rvrp_jobs.csv", fleet=folder / "rvrp_vehicles.csv")
    assert [(stop.demand, stop.pickup) for stop in day.stops] == [(0, 2), (0, 1), (1, 0), (3, 0)]
    assert windows(day) == ["08:00-12:00", "-", "-", "08:00-16:00"]
    assert [(kind.count, kind.depot) for kind in day.vehicle_types] == [(10, "depot 1"), (20, "depot 2")]
    assert "shipment" in warnings(day)
