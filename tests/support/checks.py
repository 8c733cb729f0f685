"""Assertions that several test files share."""

import math

import pytest


def assert_matches_brute_force(case, **settings):
    optimum = case.oracle.optimum()
    result = case.solve(**settings)
    if optimum == math.inf:
        assert result.status == "infeasible"
        assert result.reasons and not result.routes
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
        assert result.lower_bound <= optimum * (1 + 1e-8) + 1e-8
    return result
