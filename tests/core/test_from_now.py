"""Planning from now: the past stays, goods stay aboard, and the rest is the best that brute force finds."""

import json
import math
import random

import pytest

from tdgvrp_core import InputError, OwnRoute, Settings, VehicleType, evaluate, solve
from tests.support.cases import REGISTRY, line_instance
from tests.support.now_oracle import NowOracle
from tests.support.rule_cases import Draft, rates_of

SEEDS = range(72)


def day_out(seed):
    """A solved day, a time at which vans are out, and then a new order, a breakdown or a delay."""
    draft, rng = Draft(seed, 5), random.Random(f"now {seed}")
    van = draft.kinds[0] | {
        "count": 2 + seed % 4 // 3,
        "capacity": 7,
        "trips": rng.choice([1, 2, 2]),
        "reload_min": 15,
        "depot": "D0",
    }
    van |= rng.choice([{}, {"max_km": 190}, {"max_hours": 8.5}, {"break_min": 30, "break_from": 5, "break_until": 6.5}])
    draft.kinds, draft.max_vehicles, draft.settings = [van], None, {}
    for stop in draft.stops:
        stop["demand"] = stop["demand"] or 1
    case = draft.case()
    morning = solve(case.instance.first(4) if seed % 2 else case.instance, case.settings, registry=REGISTRY)
    if not morning.routes:
        return None
    longest = max(morning.routes, key=lambda route: len(route.stops))
    now = rng.uniform(longest.departures[0], longest.departures[-2]) + 0.01
    parked = [f"route {morning.routes.index(longest) + 1}"] if seed % 3 == 0 else []
    return case, morning, case.settings.replace(keep=morning.timed_routes, now=now, off_the_road=parked)


def test_the_rest_of_the_day_is_the_best_that_brute_force_finds():
    seen = dict.fromkeys(("on time", "late", "came back", "off the road", "took over"), 0)
    for case, morning, settings in filter(None, map(day_out, SEEDS)):
        result = solve(case.instance, settings, registry=REGISTRY)
        oracle = NowOracle(case.instance, settings, rates_of(case), morning)
        lateness, cost = oracle.least_lateness(), oracle.optimum()
        if lateness == math.inf:
            assert result.status == "infeasible"
            continue
        assert result.status == "optimal", case.instance.name
        assert result.totals.late_min == pytest.approx(lateness, abs=0.02), case.instance.name
        assert lateness > 1e-3 or result.objective == pytest.approx(cost, rel=1e-6), case.instance.name
        oracle.check(result)
        old = dict(zip(morning.numbers, morning.routes, strict=True))
        seen["late" if lateness > 1e-3 else "on time"] += 1
        seen["off the road"] += any(route.stranded for route in result.routes)
        for route in (route for route in result.routes if route.departures[0] < settings.now):
            seen["came back"] += bool(set(route.stops) - set(old[route.number].stops))
        seen["took over"] += any(route.number not in old for route in result.routes)
    assert min(seen.values()) >= 3, seen


VANS = VehicleType(name="van", capacity=100, count=3, drivers=["Ana", "Ben", "Cem"])
STOPS = [{"x": x, "demand": 10, "service": 0.5} for x in (20, 40, 60, -20, -40)]
DAY = line_instance(*STOPS, speeds={0: 40}, vehicle_types=[VANS])
PLAN = [
    OwnRoute(stops=["1", "2", "3"], driver="Ana", departures=[0], number=1),
    OwnRoute(stops=["4", "5"], driver="Ben", departures=[0], number=2),
]


def from_now(now, day=DAY, plan=PLAN, **settings):
    return solve(day, Settings(objective="distance", keep=plan, now=now, **settings))


def by_driver(result):
    return {route.driver: route.calls for route in result.routes}


def test_a_plan_that_is_on_time_stays_as_it_is():
    result, planned = from_now(1.2), evaluate(DAY, PLAN, Settings(objective="distance"))
    assert (result.verdict, result.objective) == ("optimal for the rest of the day", pytest.approx(200))
    assert [route.departures for route in result.routes] == [pytest.approx(r.departures) for r in planned.routes]


@pytest.mark.parametrize("name", ["ana", "Route 1"])
def test_the_stops_of_a_van_that_is_off_the_road_are_loaded_anew(name):
    result = from_now(1.2, off_the_road=[name])
    assert {driver: set(calls) for driver, calls in by_driver(result).items()} == {
        "Ana": {"1"},
        "Ben": {"4", "5"},
        "Cem": {"2", "3"},
    }
    assert (result.numbers, result.routes[0].stranded, result.routes[2].departures[0]) == ((1, 2, 3), ("2", "3"), 1.2)
    assert "Route 1 is off the road, so the goods of these stops are loaded anew at the depot: 2, 3." in result.notes
    again = from_now(2.5, plan=result.timed_routes)
    assert (by_driver(again).keys(), again.routes[0]) == (by_driver(result).keys(), result.routes[0])
    assert again.objective == pytest.approx(result.objective)


def test_a_van_that_breaks_down_before_its_first_visit_is_accounted_for():
    result = from_now(0.2, off_the_road=["Ana"])
    assert "Ana" not in by_driver(result)
    assert "Route 1 is off the road, so the goods of these stops are loaded anew at the depot: 1, 2, 3." in result.notes
    assert any(
        "Route 1 had set off for 1" in note and "leave out that leg, of 20.0 km" in note for note in result.notes
    )


def test_warnings_name_the_users_own_vehicle_types():
    day = DAY.replace(vehicle_types=[VANS.replace(emission_model="copert:vehicle=electric-van")])
    assert any("has no range (van), so" in warning for warning in from_now(1.2, day).warnings)


def test_a_van_comes_back_for_goods_only_if_its_trips_allow():
    two = VANS.replace(count=2)
    assert from_now(1.2, DAY.replace(vehicle_types=[two]), off_the_road=["Ana"]).status == "infeasible"
    partial = from_now(1.2, DAY.replace(vehicle_types=[two]), off_the_road=["Ana"], allow_unserved=True)
    assert {left.stop for left in partial.unserved} == {"2", "3"}
    result = from_now(1.2, DAY.replace(vehicle_types=[two.replace(trips=2)]), off_the_road=["Ana"])
    assert by_driver(result)["Ben"][:3] == ("4", "5", "depot")


def test_a_van_that_is_out_may_take_a_new_pick_up():
    day = line_instance(*STOPS, {"x": -30, "pickup": 5}, speeds={0: 40}, vehicle_types=[VANS])
    assert by_driver(from_now(1.2, day))["Ben"] == ("4", "5", "6")


def test_a_van_that_is_running_late_serves_late_and_says_so():
    stops = [stop | {"latest": 2.75} if stop["x"] == 60 else stop for stop in STOPS]
    day = line_instance(*stops, speeds={0: 40}, vehicle_types=[VANS.replace(max_hours=4.5)])
    result = from_now(2.2, day, [PLAN[0].replace(delay_min=45), PLAN[1]])
    assert (result.status, result.totals.late_stops, result.totals.late_min) == (
        "optimal",
        1,
        pytest.approx(30, abs=0.01),
    )
    assert result.warnings[-2:] == (
        "Warning: not every stop can still be reached in time. These are served late: 3 (30 min).",
        "Warning: route 1 can no longer keep its hours.",
    )


def test_a_failed_stop_is_unserved_and_its_goods_stay_aboard():
    result = from_now(1.2, plan=[PLAN[0].replace(failed=["1"]), PLAN[1]])
    assert [(left.stop, left.reason) for left in result.unserved] == [("1", "the visit at 07:30 failed")]
    assert result.routes[0].legs[-1].load == 10


def test_a_stop_that_is_marked_as_done_says_where_the_van_is():
    behind, ahead = (
        from_now(now, plan=[PLAN[0].replace(done=[stop]), PLAN[1]]) for now, stop in ((3, "1"), (1.2, "2"))
    )
    assert behind.routes[0].departures[:2] == (0, 3)
    assert ahead.routes[0].departures[2] == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"now": 1}, "needs the plan that is being driven"),
        ({"keep": PLAN, "off_the_road": ["Ana"]}, "needs --now"),
        ({"keep": PLAN, "now": 1, "off_the_road": ["Dora"]}, "no vehicle, driver or route has that name"),
        ({"keep": PLAN, "now": 1, "off_the_road": ["van"]}, "several vehicles have that name"),
    ],
)
def test_what_makes_no_sense_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        solve(DAY, Settings(**settings))


def test_a_van_that_is_out_cannot_be_deleted_from_the_fleet():
    with pytest.raises(InputError, match="already out, but the fleet no longer has its vehicle"):
        from_now(1, DAY.replace(vehicle_types=[VANS.replace(count=1, drivers=["Ben"])]))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_the_command_line_plans_from_now_and_says_what_changes(tmp_path, tdgvrp, suffix):
    stops = "".join(f"s{x},{x},0,60,30,\n" for x in (20, 40, -20, -40))
    (tmp_path / "stops.csv").write_text(f"id,x,y,demand,service_min,latest\nDEPOT,0,0,0,0,\n{stops}")
    (tmp_path / "fleet.csv").write_text("name,capacity,count,drivers,start\nvan,120,3,Ana;Ben;Cem,07:00\n")
    day = "solve", tmp_path / "stops.csv", "--fleet", tmp_path / "fleet.csv", "--travel-model", "stepwise"
    tdgvrp(*day, "--output", tmp_path / f"plan.{suffix}")
    flags = "--keep", tmp_path / f"plan.{suffix}", "--now", "08:15", "--off-the-road", "Ana"
    code, printed, _ = tdgvrp(*day, *flags, "--output", tmp_path / "later.csv")
    assert (code, "Route 1 (Ana) is off the road; no longer has" in printed, "Route 2 (Ben)" in printed) == (
        0,
        True,
        False,
    )
    assert "Route 3 (Cem) is new: it leaves at 08:15 for" in printed
    later = json.loads(tdgvrp(*day, "--keep", tmp_path / "later.csv", "--now", "09:00", "--json")[1])
    assert [len(route["stops"]) for route in later["routes"]] == [1, 2, 1]


def test_a_table_gives_real_times_and_outcomes(tmp_path, tdgvrp):
    (tmp_path / "stops.csv").write_text("id,x,y,demand\nDEPOT,0,0,0\na,20,0,1\nb,40,0,1\nc,60,0,1\n")
    (tmp_path / "plan.csv").write_text(
        "route,stop,leave,status\n1,DEPOT,07:10,\n1,a,08:00,done\n1,b,,failed\n1,c,,open\n"
    )
    flags = "--capacity", 9, "--keep", tmp_path / "plan.csv", "--now", "10:00", "--json"
    result = json.loads(tdgvrp("solve", tmp_path / "stops.csv", *flags)[1])
    assert result["routes"][0]["departures"][:3] == pytest.approx([1 / 6, 1, 3])
    assert [left["stop"] for left in result["unserved"]] == ["b"]
