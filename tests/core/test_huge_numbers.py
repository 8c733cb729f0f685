"""Huge numbers for "no deadline" and "no way", and routes on the very edge of the time tolerance."""

import numpy as np
import pytest

from tdgvrp_core import Depot, Instance, Settings, SpeedProfile, Stop, VehicleType, solve
from tests.support.cases import city, line_instance, problem_of


def day(far, *stops):
    return Instance(
        coordinates="none",
        depots=[Depot(id="D", latest=1e9)],
        stops=stops,
        distances=[[0, 50, 100], [50, 0, 50], [100, far, 0]],
        vehicle_types=[VehicleType(capacity=10)],
        speed_profiles=[SpeedProfile(starts=[0], speeds=[50])],
    )


@pytest.mark.parametrize("far", [50, 9999, 99999, 1e6, 1e7, 1e9, 1e15])
def test_no_way_and_no_deadline_together(far):
    late = day(far, Stop(id="a", latest=1), Stop(id="b", latest=2 - 0.01 / 3600))
    assert solve(late).status == "infeasible"
    assert problem_of(late).tables[0].time_tolerance < 1e-8
    easy = solve(day(far, Stop(id="a"), Stop(id="b")), Settings(objective="distance"))
    assert (easy.status, easy.objective) == ("optimal", pytest.approx(200))


@pytest.mark.parametrize("far", [99999, 1e9])
def test_many_huge_ways_leave_the_optimum_as_it_is(far):
    plain = city(12)
    places = np.array([(place.x, place.y) for place in plain.places])
    km = np.linalg.norm(places[:, None] - places, axis=2)
    closed = np.pad(np.random.default_rng(0).random((12, 12)) < 0.6, (1, 0))
    endless = plain.replace(depots=[plain.depots[0].replace(latest=1e12)], distances=np.where(closed, far, km).tolist())
    finite = endless.replace(depots=[plain.depots[0].replace(latest=40)])
    assert (solve(endless).status, solve(endless).objective) == ("optimal", pytest.approx(solve(finite).objective))


def test_a_stop_that_only_a_huge_way_reaches_is_served():
    assert solve(line_instance({"x": 1e-4}, {"x": 100}), Settings(objective="distance")).objective == pytest.approx(200)


@pytest.mark.parametrize("pricer", ["segments", "segments:points=false", "labelling"])
@pytest.mark.parametrize("tolerances", [0, 0.49, 0.51, 0.999, 1.001, 1.01, 1.03, 3])
def test_the_edge_of_the_tolerance(tolerances, pricer):
    ends = [{"latest": 1, "service": 0.5}, {"latest": 2.5, "service": 0.5}, {"latest": 4 - tolerances * 2e-10 * 12}]
    edge = line_instance(*({"x": 50 * n} | end for n, end in enumerate(ends, 1)), speeds={0: 50, 20: 40})
    result = solve(edge, Settings(pricer=pricer))
    assert result.status == "optimal"
    assert len(result.routes) in ([1] if tolerances == 0 else [2] if tolerances > 1 else [1, 2])


def test_a_finished_search_without_a_proof_says_why():
    result = solve(city(8), Settings(method="heuristic"))
    assert (result.status, result.stopped_by) == ("feasible", None)
    assert "because the method is heuristic" in result.notes[-1]
