"""The benchmark's own checks can fail."""

from pathlib import Path

import pytest

from benchmarks.scoring import Outcome, fault, speed_ratio
from benchmarks.sets import Case


@pytest.mark.parametrize(
    ("outcome", "if_proven", "if_best_known"),
    [
        (Outcome("optimal", 100.001, 100.001), False, False),
        (Outcome("feasible", 105, 95), False, False),
        (Outcome("optimal", 99, 99), True, False),
        (Outcome("optimal", 101), True, True),
        (Outcome("feasible", 105, 101), True, True),
        (Outcome("infeasible"), True, True),
        (Outcome("crashed"), True, True),
    ],
)
def test_what_contradicts_a_reference(outcome, if_proven, if_best_known):
    faults = [fault(Case("x", Path(), reference=100, proven=proven), outcome) for proven in (True, False)]
    assert [found is not None for found in faults] == [if_proven, if_best_known]


def test_the_speed_ratio_counts_only_what_both_prove():
    ours = [Outcome("optimal", seconds=1)] * 3
    theirs = [Outcome("optimal", seconds=2), Outcome("optimal", seconds=8), Outcome("unknown", seconds=60)]
    assert speed_ratio(ours, theirs) == (pytest.approx(4), 2)
