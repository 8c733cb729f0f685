"""The solver against brute force, on days with rules."""

import itertools
import math
from collections import Counter

import pytest

from tdgvrp_core import Route
from tests.support.rule_cases import RULES, mix, rule_case

SEEDS_ALONE, MIXES = range(16), range(100, 220)


def assert_is_the_best_plan(case, **settings):
    best, result = case.oracle.optimum(), case.solve(**settings)
    if best is None:
        assert result.status == "infeasible"
        assert result.reasons and not result.routes
        return
    stops = {stop.id: stop for stop in case.instance.stops if stop.penalty is None}
    left_out = Counter(stops[left.stop].priority or math.inf for left in result.unserved if left.stop in stops)
    assert tuple(left_out[rank] for rank in sorted({stop.priority or math.inf for stop in stops.values()})) == best[0]
    assert result.objective == pytest.approx(best[1], rel=1e-6, abs=1e-6)
    assert result.status == "optimal"
    assert result.lower_bound <= best[1] * (1 + 1e-7) + 1e-7


def differ(one, other):
    if one is None or other is None:
        return one is not other
    return sum(one[0]) != sum(other[0]) or not math.isclose(one[1], other[1], rel_tol=1e-5)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule):
    binding = set()
    for seed in SEEDS_ALONE:
        case = rule_case(seed, (rule,))
        assert_is_the_best_plan(case)
        if differ(case.oracle.optimum(), without(case, rule).optimum()):
            binding.add((seed, case.settings.waiting))
    assert len(binding) >= 3
    assert {waiting for _, waiting in binding} == {"forced", "free"}


def without(case, rule):
    """The oracle of the same day, with only that rule's own fields back at their defaults."""
    stop_fields, type_fields, settings = {
        "reloading": ({}, {"trips": 1}, {}),
        "optional_stops": ({"penalty": None}, {}, {}),
        "partial_plan": ({}, {}, {"allow_unserved": False}),
        "capacities": ({}, {"capacities": {}, "max_stops": None}, {}),
        "pickups": ({"pickup": 0}, {}, {}),
        "windows": ({"later_windows": (), "latest": None}, {}, {}),
        "slack": ({}, {}, {"buffer": 0}),
        "longest_shift": ({}, {"max_hours": None}, {}),
        "a_break": ({}, {"break_min": 0}, {}),
        "a_range": ({}, {"max_km": None}, {}),
        "another_end": ({}, {"ends_at": None}, {}),
        "money": ({}, {"cost_per_hour": 0, "cost_per_day": 0}, {}),
        "skills": ({"needs": ()}, {}, {}),
    }[rule]
    instance = case.instance.replace(
        stops=[s.replace(**stop_fields) if rule != "windows" or s.later_windows else s for s in case.instance.stops],
        vehicle_types=[kind.replace(**type_fields) for kind in case.instance.vehicle_types],
    )
    return type(case.oracle)(instance, case.settings.replace(**settings), case.oracle.rates)


@pytest.mark.parametrize("seed", MIXES)
def test_mixes(seed):
    assert_is_the_best_plan(rule_case(seed, mix(seed)))


@pytest.mark.parametrize("seed", MIXES[::3])
def test_exact_search_needs_no_heuristic_and_no_bounder(seed):
    assert_is_the_best_plan(rule_case(seed, mix(seed)), heuristics=(), bounds=(), stabilise=seed % 2 == 0)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_binds_in_some_mixes(rule):
    cases = (rule_case(seed, mix(seed)) for seed in MIXES if rule in mix(seed))
    binding = (case for case in cases if differ(case.oracle.optimum(), without(case, rule).optimum()))
    assert len(list(itertools.islice(binding, 2))) == 2


@pytest.mark.parametrize("seed", range(300, 340))
def test_every_order_costs_what_brute_force_says(seed):
    """The rules of time together, where the best schedule is hardest to find."""
    case = rule_case(seed, ("windows", "longest_shift", "a_break", "reloading", "pickups")[: 3 + seed % 3], stops=3)
    kinds = range(len(case.instance.vehicle_types))
    routes = [Route(kind, stops) for kind in kinds for n in (1, 2, 3) for stops in itertools.permutations((1, 2, 3), n)]
    expected = [case.oracle.cost(*route) for route in routes]
    assert case.problem().costs(routes) == pytest.approx(expected, rel=1e-7, abs=1e-6)
