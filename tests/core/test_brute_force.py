"""The whole solver against brute force."""

import math

import pytest

from tests.support.cases import crowded_case, random_case
from tests.support.checks import assert_matches_brute_force


@pytest.mark.parametrize("seed", range(400))
def test_default_method(seed):
    assert_matches_brute_force(random_case(seed))


@pytest.mark.parametrize("seed", range(40))
def test_default_method_where_the_relaxation_is_fractional(seed):
    assert_matches_brute_force(crowded_case(seed))


@pytest.mark.parametrize("seed", range(1000, 1200))
def test_paper_method(seed):
    assert_matches_brute_force(random_case(seed, plain=True), method="paper")


def test_the_random_cases_hold_what_they_are_meant_to():
    cases = [random_case(seed) for seed in range(400)]
    feasible = [case for case in cases if case.oracle.optimum() < math.inf]

    def leg_over_three_periods(case):
        starts = case.instance.speed_profiles[0].starts[1:]
        legs = [leg for route in case.solve().routes for leg in route.legs]
        return any(sum(leg.departure < start < leg.arrival for start in starts) >= 2 for leg in legs)

    def needs_a_detour(case):
        alone = {stops for kind in range(len(case.instance.vehicle_types)) for stops in case.oracle.routes(kind)}
        return any((stop + 1,) not in alone for stop in range(len(case.instance.stops)))

    assert 40 <= len(cases) - len(feasible) <= 200
    for trait in (
        lambda case: case.settings.waiting == "free",
        lambda case: len(case.instance.vehicle_types) > 1 and len(case.instance.depots) > 1,
        lambda case: case.instance.max_vehicles == 1 and len(case.instance.stops) > 3,
        lambda case: (
            len({(s.x, s.y) for s in case.instance.stops if not s.service})
            < sum(not s.service for s in case.instance.stops)
        ),
        needs_a_detour,
    ):
        assert sum(map(trait, feasible)) >= 5
    assert sum(leg_over_three_periods(case) for case in feasible[:150] if len(case.instance.speed_profiles) == 1) >= 5
