"""Planning again from an earlier plan, and the questions that take several solves."""

import csv
import json

import openpyxl
import pytest

from tdgvrp_core import InputError, OwnRoute, Project, Run, Settings, Stop, VehicleType, solve, write
from tests.support.cases import city, line_instance

LATE = Stop(id="late", x=3, y=28, demand=20, service=0.25)


def by_number(result):
    return {own.number: own for own in result.own_routes}


@pytest.fixture(scope="module")
def morning():
    day = city(14, seed=3)
    vans = [
        VehicleType(name=f"van {name}", capacity=60, count=1, drivers=[name]) for name in ("Ana", "Ben", "Cy", "Di")
    ]
    return (day := day.replace(vehicle_types=vans)), solve(day)


def test_a_late_order_leaves_every_stop_on_its_vehicle_with_its_name_and_driver(morning):
    day, plan = morning
    again = solve(day.replace(stops=[LATE, *day.stops]), Settings(keep=plan.own_routes))
    assert (again.verdict, str(again).count("under the locks")) == ("optimal under the locks", 1)
    assert "late" in {stop for route in again.routes for stop in route.stops}
    for old in plan.own_routes:
        new = by_number(again)[old.number]
        assert (set(new.stops) - {"late"}, new.vehicle_type, new.driver) == (
            set(old.stops),
            old.vehicle_type,
            old.driver,
        )
    assert all(route.vehicle_type == f"van {route.driver}" for route in again.routes)


def test_planning_afresh_keeps_the_names_of_routes_that_stay(morning):
    day, plan = morning
    renamed = [
        own.replace(number=10 - own.number, vehicle_type=other.vehicle_type, driver=other.driver)
        for own, other in zip(plan.own_routes, plan.own_routes[::-1], strict=True)
    ]
    again = solve(day, start_from=renamed)
    assert (again.verdict, again.objective) == ("optimal", pytest.approx(plan.objective))
    assert {(r.number, frozenset(r.stops), r.vehicle_type, r.driver) for r in again.own_routes} == {
        (r.number, frozenset(r.stops), r.vehicle_type, r.driver) for r in renamed
    }


def test_the_search_starts_from_the_given_plan_with_new_stops_put_in():
    day = city(30)
    plan = solve(day, Settings(gap=0.2))
    alone = Settings(heuristics=(), bounds=(), gap=1e9)
    first = solve(day.replace(stops=[*day.stops, LATE]), alone, start_from=plan.own_routes)
    kept = {tuple(stop for stop in route.stops if stop != "late") for route in first.routes} - {()}
    assert (first.nodes, kept) == (0, {route.stops for route in plan.routes})


def test_a_van_off_the_road_frees_its_stops_and_a_cancelled_order_is_dropped(morning):
    day, plan = morning
    parked, *others = plan.own_routes
    smaller = day.replace(
        stops=[stop for stop in day.stops if stop.id != others[0].stops[0]],
        vehicle_types=[
            kind.replace(count=0) if kind.name == parked.vehicle_type else kind for kind in day.vehicle_types
        ],
    )
    again = solve(smaller, Settings(keep=plan.own_routes, allow_unserved=True))
    assert f"route {parked.number} has no vehicle" in again.warnings[-1]
    assert f"this day lacks: {others[0].stops[0]}." in again.warnings[-2]
    assert parked.number not in again.numbers
    with pytest.raises(InputError, match=r"(?s)a strict run refuses.*this day lacks"):
        solve(smaller, Settings(keep=plan.own_routes, allow_unserved=True, strict=True))
    assert set(by_number(again)[others[-1].number].stops) >= set(others[-1].stops)


def test_a_new_stop_gives_way_to_kept_ones_whatever_its_priority():
    day = line_instance({"x": 5, "demand": 60}, {"x": 6, "demand": 60, "priority": 1}, max_vehicles=1)
    result = solve(day, Settings(keep=[OwnRoute(stops=["1"])], allow_unserved=True))
    assert [left.stop for left in result.unserved] == ["2"]


def test_what_cannot_be_kept_is_explained():
    day = line_instance({"x": 5}, {"x": 30, "earliest": 4}, {"x": 10, "latest": 1})
    result = solve(day, Settings(keep=[OwnRoute(stops=["2", "3"], locked=True, number=4)]))
    assert "What is locked breaks a rule. Route 4: the vehicle is late at 3" in result.reasons[0]
    with pytest.raises(InputError, match="visit 1 more than once"):
        solve(day, Settings(keep=[OwnRoute(stops=["1"]), OwnRoute(stops=["1", "2"])]))


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.csv", "plan.tdgvrp"])
@pytest.mark.parametrize("flag", ["--keep", "--start-from"])
def test_the_command_line_takes_any_saved_plan(tdgvrp, morning, tmp_path, name, flag):
    day, plan = morning
    plan = plan.replace(routes=[route.replace(number=10 + n) for n, route in enumerate(plan.routes)])
    if name.endswith("tdgvrp"):
        Project(instance=day, runs=[Run(name="Run 1", instance=day, result=plan)]).save(tmp_path / name)
    else:
        write(tmp_path / name, day, plan)
    Project(instance=day.replace(stops=[*day.stops, LATE])).save(tmp_path / "now.tdgvrp")
    code, out, _ = tdgvrp("solve", tmp_path / "now.tdgvrp", flag, tmp_path / name)
    assert (code, "under the locks" in out) == (0, flag == "--keep")
    assert all(f"Route {r.number} ({r.vehicle_type}), {r.driver}:" in out for r in plan.routes)


def test_a_plan_of_another_day_is_refused(tdgvrp, morning, tmp_path):
    write(tmp_path / "plan.json", *morning)
    Project(instance=line_instance({"id": "x", "x": 1})).save(tmp_path / "other.tdgvrp")
    code, _, errors = tdgvrp("solve", tmp_path / "other.tdgvrp", "--keep", tmp_path / "plan.json")
    assert (code, "no route with any stop of this day" in errors) == (2, True)


@pytest.fixture
def priced(tmp_path):
    """The electric van costs 20 more for the day."""
    kinds = [
        VehicleType(name="diesel", capacity=100, emission_model="copert", cost_per_km=0.5),
        VehicleType(
            name="e",
            capacity=100,
            emission_model="copert:vehicle=electric-van",
            cost_per_km=0.5,
            cost_per_day=20,
            max_km=300,
        ),
    ]
    Project(instance=line_instance({"x": 40}, {"x": 50}, vehicle_types=kinds)).save(tmp_path / "day.tdgvrp")
    return tmp_path / "day.tdgvrp"


def test_the_trade_off_is_written_as_a_table_and_a_plot(tdgvrp, priced, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tdgvrp("trade-off", priced, "--prices", "5000,0,100")[0] == 0
    rows = list(csv.DictReader((tmp_path / "trade-off.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(r["Price per tonne"], r["Cost"], r["Proof"]) for r in rows] == [
        ("0", "50.00", "optimal"),
        ("100", "50.00", "optimal"),
        ("5000", "70.00", "optimal"),
    ]
    assert float(rows[2]["kg CO2e"]) < float(rows[1]["kg CO2e"]) / 2
    assert "5000: optimal" in (tmp_path / "trade-off.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--prices", "cheap"], "is not a list"),
        (["--prices", "nan"], "is not a list"),
        (["--plot", "a.bmp"], "--plot"),
        (["--objective", "distance"], "does not apply"),
    ],
)
def test_a_trade_off_refuses_bad_flags(tdgvrp, priced, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    code, _, errors = tdgvrp("trade-off", priced, *flags)
    assert (code, cause in errors) == (2, True)


def test_a_trade_off_needs_costs(tdgvrp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Project(instance=line_instance({"x": 1})).save("day.tdgvrp")
    assert "the vehicles have no costs" in tdgvrp("trade-off", "day.tdgvrp")[2]


def test_the_saving_reaches_the_workbook_and_the_json(tdgvrp, tmp_path):
    Project(instance=line_instance({"x": 20}, {"x": -20})).save(tmp_path / "day.tdgvrp")
    result = json.loads(
        tdgvrp("solve", tmp_path / "day.tdgvrp", "--saving", "--json", "--output", tmp_path / "a.xlsx")[1]
    )
    [baseline] = result["baselines"].values()
    summary = dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)
    assert summary["Saving (kg CO2e)"] == round(baseline["emissions_kg"] - result["totals"]["emissions_kg"], 2) > 1
