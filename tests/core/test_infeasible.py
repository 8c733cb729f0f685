"""The reasons given for an impossible instance."""

import pytest

from tdgvrp_core import Settings, solve
from tests.support.cases import line_instance


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        ({"x": 28, "latest": 1 / 3}, "Stop 2 closes at 07:20; the earliest arrival is 07:42."),
        ({"x": 1, "demand": 101}, "Stop 2 has a demand of 101; the capacity is 100."),
        (
            {"x": 40, "earliest": 11, "service": 0.5},
            "Stop 2 cannot be left before 18:30; to be back by 19:00 a vehicle must leave by 18:00.",
        ),
    ],
)
def test_a_stop_that_cannot_be_served_is_named_with_the_numbers(stop, reason):
    result = solve(line_instance({"x": 5}, stop))
    assert (result.status, result.reasons, result.blamed_stops) == ("infeasible", (reason,), ("2",))
    assert result.objective is None and result.lower_bound is None


def test_too_little_room_names_the_fleet_limit():
    result = solve(line_instance(*[{"x": 5, "demand": 90}] * 3, max_vehicles=2))
    assert result.reasons == ("The stops need 270 in all, but the fleet limit of 2 vehicles can carry only 200.",)


def test_stops_that_exclude_each_other_are_named():
    result = solve(line_instance({"x": 30, "latest": 1}, {"x": 1}, {"x": -30, "latest": 1}, max_vehicles=1))
    assert result.blamed_stops == ("1", "3")
    assert "fleet limit of 1 vehicle" in result.reasons[0]


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_the_search_proves_a_fleet_too_small_when_nothing_simpler_does(method):
    result = solve(line_instance(*[{"x": 5, "service": 4.5}] * 5, max_vehicles=2), Settings(method=method))
    assert result.status == "infeasible"
    assert "search proved that the fleet limit of 2 vehicles" in result.reasons[0]


def test_a_stop_is_not_blamed_when_a_detour_reaches_it_in_time():
    instance = line_instance({"x": 0}, {"x": 0, "latest": 1}, distances=[[0, 5, 300], [5, 0, 5], [5, 5, 0]])
    assert [route.stops for route in solve(instance).routes] == [("1", "2")]


def test_two_stops_that_need_the_same_detour_are_named():
    far = [[0, 5, 300, 300], [5, 0, 5, 5], [5, 300, 0, 300], [5, 300, 300, 0]]
    result = solve(line_instance({"x": 0}, {"x": 0, "latest": 1}, {"x": 0, "latest": 1}, distances=far))
    assert (result.status, result.blamed_stops) == ("infeasible", ("2", "3"))


def test_no_stops_need_no_routes():
    result = solve(line_instance())
    assert (result.status, result.objective, result.routes) == ("optimal", 0, ())
