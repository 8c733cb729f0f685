"""The simulator rejects each kind of broken plan."""

import pytest

from tdgvrp_core import Network, solve
from tdgvrp_core.engine.plans import report
from tdgvrp_core.engine.plans.replay import ReplayError, Simulator
from tdgvrp_core.engine.plans.timetable import Timetable
from tests.support.cases import line_instance

INSTANCE = line_instance(
    {"x": 40, "latest": 2, "service": 1, "demand": 60}, {"x": 40, "demand": 60}, max_vehicles=1, speeds={0: 40}
)
SIMULATOR = Simulator(
    INSTANCE, [Network.direct([[0, 40, 40], [40, 0, 0], [40, 0, 0]], INSTANCE.speed_profiles)], [], False
)


@pytest.mark.parametrize(
    ("stops", "departures", "fault"),
    [
        ([1], [1.5, 3.5], "late at 1"),
        ([1], [0, 1.5], "before it is ready"),
        ([1], [0, 2.5], "lingers"),
        ([2], [10.5, 11.5], "after the end"),
        ([1, 2], [0, 2, 2], "over capacity"),
    ],
)
def test_a_broken_route(stops, departures, fault):
    with pytest.raises(ReplayError, match=fault):
        SIMULATOR.route(0, stops, departures)


def test_a_broken_plan():
    first, second = SIMULATOR.route(0, [1], [0, 2]), SIMULATOR.route(0, [2], [0, 1])
    for routes, fault in (([first], "exactly once"), ([first, second], "too many vehicles")):
        with pytest.raises(ReplayError, match=fault):
            SIMULATOR.plan(routes)


def test_a_schedule_that_costs_more_than_the_search_said_is_not_returned(monkeypatch):
    monkeypatch.setattr(report, "best_timetable", lambda problem, route: Timetable(*route, [0.0, 1.0]))
    with pytest.raises(ReplayError, match="the search said"):
        solve(line_instance({"x": 40}))
