"""Adding up days: the report, a customer's statement, and the fleet study."""

import csv
import datetime
import json

import openpyxl
import pytest

from tdgvrp_core import Project, Registry, Run, Settings, VehicleType, solve
from tdgvrp_core.history.days import load_day
from tdgvrp_core.history.study import Study, study_day
from tests.support.cases import line_instance

NAME = '=HYPERLINK("x")<script>Bakery</script>'
VAN = VehicleType(name="<b>van", capacity=100, count=2, emission_model="copert", cost_per_km=1)
STOPS = (
    {"x": 20, "demand": 40, "customer_no": "007", "name": NAME},
    {"x": 21, "demand": 30, "customer_no": "007", "name": NAME},
    {"x": -25, "demand": 60, "address": "Mill Lane 5, Oldtown", "name": "School"},
    {"x": -15, "pickup": 20, "name": "Farm"},
)


@pytest.fixture(scope="module")
def plan():
    day = line_instance(*STOPS, vehicle_types=[VAN], currency="EUR")
    return Run(name="Run 1", instance=day, result=solve(day))


def keep(folder, plan, offset, **changes):
    day = plan.instance.replace(date=datetime.date(2027, 1, 11) + datetime.timedelta(offset), **changes)
    Project(instance=day, runs=[plan.replace(instance=day)]).save(path := folder / f"{offset}.tdgvrp")
    return path


@pytest.fixture
def days(plan, tmp_path):
    retyped = [stop.replace(address=stop.address.upper().replace(",", "")) for stop in plan.instance.stops]
    return [keep(tmp_path, plan, 0, stops=retyped), keep(tmp_path, plan, 1)]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("by", "keys"),
    [
        ("customer", {"007", "Mill Lane 5, Oldtown", "Farm"}),
        ("vehicle", {"<b>van"}),
        ("day", {"2027-01-11", "2027-01-12"}),
    ],
)
def test_each_grouping_adds_up_to_the_days(tdgvrp, plan, days, tmp_path, by, keys):
    assert tdgvrp("report", *days, days[0], "--by", by, "--output", tmp_path / "a.csv")[0] == 0
    rows = rows_of(tmp_path / "a.csv")
    assert {row[by] for row in rows} == keys
    assert sum(float(row["emissions_kg"]) for row in rows) == pytest.approx(2 * plan.result.totals.emissions_kg)
    assert {row.get("currency", "EUR") for row in rows} == {"EUR"}


def test_names_stay_text(tdgvrp, days, tmp_path):
    for suffix in ("csv", "xlsx", "html"):
        tdgvrp("report", *days, "--output", tmp_path / f"a.{suffix}")
    assert f"'{NAME}" in [row["name"] for row in rows_of(tmp_path / "a.csv")]
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[0] for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (NAME, "007")} == {"s"}
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ("<script>" in page, page.count("&lt;script&gt;"), page.count("<rect")) == (False, 2, 3)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:300],
        lambda text: "",
        lambda text: text.replace('"routes":[', '"routes":[3,'),
        lambda text: text.replace('"demand":40.0', '"demand":"a lot"'),
        lambda text: json.dumps(json.loads(text) | {"runs": []}),
        lambda text: json.dumps(json.loads(text) | {"runs": 7}),
    ],
)
def test_a_damaged_day_is_named_and_skipped(tdgvrp, days, tmp_path, damage):
    days[0].write_text(damage(days[0].read_text(encoding="utf-8")), encoding="utf-8")
    code, out, errors = tdgvrp("report", tmp_path, "--by", "day", "--output", tmp_path / "a.html")
    assert (code, f"skipped {days[0]}" in errors, "on 1 day" in out) == (0, True, True)
    assert f"Skipped {days[0]}" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert tdgvrp("report", *days, "--strict")[0] == 2


def test_the_shortest_routes_of_a_comparison_never_count(plan, tmp_path):
    longer = plan.result.replace(routes=plan.result.routes[:1])
    runs = [plan, plan.replace(purpose="own", result=longer), plan.replace(purpose="baseline", result=longer)]
    Project(instance=plan.instance, runs=runs, shown=2).save(tmp_path / "a.tdgvrp")
    assert load_day(tmp_path / "a.tdgvrp").result.routes == plan.result.routes


def test_dates_choose_the_days_and_no_project_is_overwritten(tdgvrp, days, tmp_path):
    assert "on 1 day, 2027-01-12" in tdgvrp("report", *days, "--from", "2027-01-12")[1]
    assert "no plan to add up" in tdgvrp("report", *days, "--to", "2026-01-01")[2]
    assert "ends with .csv" in tdgvrp("report", *days, "--output", days[0])[2]


def test_a_statement_has_its_basis_and_no_other_customer(tdgvrp, plan, tmp_path):
    for offset in range(40):
        keep(tmp_path, plan, offset)
    assert tdgvrp("report", tmp_path, "--customer", "007", "--output", tmp_path / "a.html")[0] == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    total = 40 * (plan.result.shares_kg["1"] + plan.result.shares_kg["2"])
    assert all(
        text in page for text in (f"{total:,.2f} kg CO2e", "2027, week 02", "not certified", "per MJ", "assumed")
    )
    assert not any(text in page for text in ("School", "Mill Lane", "Farm", "<script>"))
    assert "visits a customer '8'" in tdgvrp("report", tmp_path, "--customer", "8", "--output", tmp_path / "b.html")[2]


def test_a_study_gives_the_change_the_payback_and_the_days_that_do_not_fit(plan, tmp_path):
    electric = VAN.replace(name="electric", emission_model="copert:vehicle=electric-van", cost_per_km=0.5)
    other, heavy = plan.instance.replace(vehicle_types=[electric]), plan.instance.stops[0].replace(demand=100)
    paths = keep(tmp_path, plan, 0), keep(tmp_path, plan, 1, stops=[heavy, *plan.instance.stops[1:]])
    study = Study([study_day(load_day(paths[0]), plan.instance, other, 30, Registry())], 200, 9000, "EUR")
    expected = solve(other, Settings())
    assert study.means("emissions_kg") == pytest.approx((plan.result.totals.emissions_kg, expected.totals.emissions_kg))
    years = 9000 / (200 * (plan.result.totals.cost - expected.totals.cost))
    assert study.findings() == [
        f"The price of 9,000.00 EUR is paid back in {years:.1f} years.",
        "The means are of 1 day. Every day fits.",
        "Every plan is proved to be the best for its objective.",
    ]
    too_few = study_day(load_day(paths[1]), plan.instance, other.replace(max_vehicles=1), 30, Registry())
    both = study._replace(days=[*study.days, too_few])
    assert (both.figures(), "are left out: 2027-01-12" in both.findings()[1]) == (study.figures(), True)
