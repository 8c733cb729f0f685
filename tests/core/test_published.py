"""Values from outside the project, on Solomon's files. The optima in kg were proved by a separate solver."""

import pytest

from tdgvrp_core import Settings, read, solve

OPTIMA = {  # under forced and under free waiting
    "C101": (296.1623, 294.3497),
    "C102": (261.7451, 258.4226),
    "C103": (239.6655, 238.1556),
    "C104": (204.2992, 204.2992),
    "C105": (260.3908, 260.0546),
    "C106": (296.3750, 295.2571),
    "C107": (244.9739, 244.9739),
    "C108": (201.8847, 201.8847),
    "C109": (200.5977, 200.5127),
}


def paper_instance(data, name):
    instance = read(data / "solomon" / f"{name}.txt").first(25)
    return instance.replace(stops=[stop.replace(service=0.9) for stop in instance.stops])


@pytest.mark.parametrize("name", OPTIMA)
def test_the_papers_instances(data, name):
    for waiting, optimum in zip(("forced", "free"), OPTIMA[name], strict=True):
        result = solve(paper_instance(data, name), Settings(waiting=waiting))
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=0.002))


@pytest.mark.parametrize("name", ["C101", "C105", "C106"])
def test_the_papers_own_method(data, name):
    result = solve(paper_instance(data, name), Settings(method="paper"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name][0], abs=0.002))


@pytest.mark.parametrize(("name", "distance"), [("C101", 191.3), ("R101", 617.1), ("RC101", 461.1)])
def test_classic_optima(data, name, distance):
    result = solve(read(data / "solomon" / f"{name}.txt", preset="classic").first(25))
    assert (result.status, result.objective) == ("optimal", pytest.approx(distance))
