"""Another thread may find a better plan between any two looks at the best one. These tests pick the moment."""

import itertools

import pytest

from tdgvrp_core.engine.search.incumbent import Incumbent
from tests.support.rule_cases import mix, rule_case


def solve_with_a_plan_from_outside(case, monkeypatch, plan=None, moment=None):
    """Return the result and its routes."""
    looks, incumbents = itertools.count(), []

    def best(incumbent):
        incumbents.append(incumbent)
        if next(looks) == moment:
            assert incumbent.offer(plan) is None
        return incumbent._best

    monkeypatch.setattr(Incumbent, "best", property(best))
    return case.solve(heuristics=(), allow_unserved=True), incumbents[-1].plan


@pytest.mark.parametrize("seed", [102, 103])
def test_the_best_plan_may_arrive_at_any_moment(seed, monkeypatch):
    case = rule_case(seed, mix(seed))
    alone, plan = solve_with_a_plan_from_outside(case, monkeypatch)
    for moment in range(30):
        result, _ = solve_with_a_plan_from_outside(case, monkeypatch, plan, moment)
        assert (result.status, result.objective) == ("optimal", pytest.approx(alone.objective))
