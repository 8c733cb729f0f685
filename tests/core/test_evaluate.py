"""Scoring a planner's own routes."""

import json
import math

import pytest

from tdgvrp_core import InputError, OwnRoute, Project, Settings, VehicleType, evaluate, read_routes, solve
from tests.support.cases import REGISTRY, line_instance, random_case
from tests.support.oracle import trl_rate

DAY = line_instance(
    {"x": 40, "latest": 1.5, "service": 1, "demand": 60}, {"x": 20, "demand": 60}, {"x": -20}, max_vehicles=2
)


@pytest.mark.parametrize("seed", range(80))
def test_an_optimal_plan_scores_its_optimum(seed):
    case = random_case(seed)
    result = case.solve()
    for timed in (False, True):
        routes = [
            OwnRoute(stops=r.stops, vehicle_type=r.vehicle_type, departures=r.departures * timed) for r in result.routes
        ]
        scored = evaluate(case.instance, routes, case.settings, registry=REGISTRY)
        if case.oracle.optimum() < math.inf:
            assert (scored.objective, scored.violations) == (pytest.approx(result.objective, abs=1e-6), ())
        else:
            assert len(scored.violations) == len(case.instance.stops)


def test_every_broken_rule_is_listed():
    routes = [
        OwnRoute(stops=["2", "1"], departures=[1]),
        OwnRoute(stops=["2"], departures=[11.5]),
        OwnRoute(stops=["2"]),
    ]
    scored = evaluate(DAY, routes)
    assert scored.violations == (
        "Route 1: the vehicle is over capacity: it carries 120 of 100.",
        "Route 1: the vehicle is late at 1: 09:00 instead of 08:30 at the latest.",
        "Route 2: the vehicle returns after the end of its day: 19:30 instead of 19:00 at the latest.",
        "Stop 2 is visited 3 times, not exactly once.",
        "Stop 3 is visited 0 times, not exactly once.",
        "There are too many vehicles: 3 of 2.",
    )
    assert (scored.status, scored.verdict, scored.blamed_stops) == ("evaluated", "breaks 6 rules", ("1", "2", "3"))
    assert scored.routes[0].totals.emissions_kg == pytest.approx(40 * trl_rate(40, 1)[0] + 40 * trl_rate(60, 1)[0])


def test_unknown_stops_and_types_are_refused_together():
    with pytest.raises(InputError, match=r"route 1 visits 9, which.*\nroute 2 has the vehicle type 'bike'"):
        evaluate(DAY, [OwnRoute(stops=["9"]), OwnRoute(stops=["1"], vehicle_type="bike")])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("route,stop\nA,1\nB,3\nB,2\n", None),
        ("Driver;Seq;Stop ID;Name\nA;1;1;x\nB;2;2;y\nB;1;3;z\n;;4;left out\n", None),
        ("route,stop,leave\nA,depot,7:15\nA,1,\nA,depot,\nB,3,\nB,2,\n", 0.25),
        ("route,stop,start\nA,1,7:15\nB,3,\nB,2,\n", 0.25),
        ("route,stops,start\nA,1,7:15\nB,depot 3 2 depot,\n", 0.25),
    ],
)
def test_tables_of_routes(tmp_path, text, start):
    (tmp_path / "r.csv").write_text(text)
    routes = read_routes(tmp_path / "r.csv", DAY)
    assert [route.stops for route in routes] == [("1",), ("3", "2")]
    assert [route.departures[0] for route in routes] == [start, None]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("r.csv", "route,stop\nA,01\n", "row 2, column B.*no stop '01'; is it '1'"),
        ("r.csv", "route,stop\nA,1\nA,depot\nA,2\n", "row 3: a route cannot go back to the depot"),
        ("r.csv", "id,name\n1,a\n", "no column for Route"),
        ("r.sol", "Route #1: 1 4\n", "line 1: there is no stop 4"),
        ("r.json", "{}", "status is missing"),
        ("r.doc", "x", "no route-reader knows"),
    ],
)
def test_a_bad_file_of_routes(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_routes(tmp_path / name, DAY)


def test_a_start_rounded_to_the_second_is_not_late_after_running_into_a_jam():
    day = line_instance({"x": 45, "latest": 2}, speeds={0: 60, 1: 15})

    def violations(seconds_late):
        return evaluate(day, [OwnRoute(stops=["1"], departures=[0.5 + seconds_late / 3600])]).violations

    assert violations(0.45) == ()
    assert "late at 1: 09:00:08 instead of 09:00:00" in violations(2)[0]


def test_leaving_seconds_too_soon_is_told_in_seconds():
    day = line_instance({"x": 40, "service": 1}, speeds={0: 40})
    too_soon = OwnRoute(stops=["1"], departures=[0.1 + 20 / 3600, 2.1 + 10 / 3600])
    [violation] = evaluate(day, [too_soon], Settings(waiting="free")).violations
    assert "leaves 1 at 09:06:10, before it is ready at 09:06:20" in violation


def test_the_command_shows_the_saving(tmp_path, tdgvrp):
    Project(instance=DAY).save(day := tmp_path / "day.tdgvrp")
    (routes := tmp_path / "r.csv").write_text("route,stops\nA,1\nB,3 2\n")
    code, printed, _ = tdgvrp("evaluate", day, routes, "--json", "--output", tmp_path / "own.csv")
    report = json.loads(printed)
    assert (code, report["own"]["violations"], report["optimised"]["status"]) == (0, [], "optimal")
    assert report["saving"]["emissions_kg"] == pytest.approx(
        report["own"]["objective"] - report["optimised"]["objective"]
    )
    assert (tmp_path / "own.csv").exists()
    routes.write_text("route,stops\nA,3 2 1\n")
    printed = tdgvrp("evaluate", day, routes)[1]
    assert all(text in printed for text in ("It breaks 2 rules.", "late at 1", "Saving", "not like for like"))
    assert tdgvrp("evaluate", day, routes, "--output", routes)[0] == 2


def test_a_reload_that_is_added_to_a_given_route_is_noted():
    day = line_instance(
        {"x": 10, "demand": 8}, {"x": 12, "demand": 8}, vehicle_types=[VehicleType(capacity=10, trips=2)]
    )
    route = OwnRoute(stops=["1", "2"])
    for result in (evaluate(day, [route]), solve(day, Settings(keep=[route.replace(locked=True)]))):
        assert "Route 1 was given as one trip. A reload is added after 1." in result.notes
