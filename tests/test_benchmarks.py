"""The benchmark's own checks can fail."""

from pathlib import Path

import pytest

from benchmarks import days
from benchmarks.scoring import Outcome, fault, speed_ratio
from benchmarks.sets import SETS, Case
from tdgvrp_core import read
from tests.support.osm import write_extract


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


def test_generated_days_repeat_for_a_seed_and_are_found_by_the_sets(tmp_path):
    grid = [(x / 10, y / 10) for x in range(21) for y in range(21)]
    extract = write_extract(tmp_path / "my-town.osm", [(grid, {})], {point: {"shop": "yes"} for point in grid})
    texts = []
    for seed in (1, 2, 1):
        days.main(extract, tmp_path / "days", seed)
        texts.append((tmp_path / "days" / "my-town-food-60.csv").read_text())
    assert texts[0] == texts[2] != texts[1]
    found = {name: SETS[name].cases(tmp_path) for name in ("days-van", "days-mixed", "days-load", "coordinates")}
    assert [len(cases) for cases in found.values()] == [10, 10, 7, 2]
    for case in (case for cases in found.values() for case in cases):
        assert len(read(case.file, **case.options).stops) == int(case.name.rsplit("-", 1)[1])
