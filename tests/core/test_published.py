"""Values from outside the project. These need the public files."""

import csv

import pytest

from tdgvrp_core import Settings, read, solve


def paper_case(data, name, waiting):
    with (data / "reference_optima.csv").open() as file:
        rows = {tuple(row[:4]): row[4] for row in csv.reader(file)}
    instance = read(data / "solomon" / f"{name}.txt").first(25)
    instance = instance.replace(stops=[stop.replace(service=0.9) for stop in instance.stops])
    return instance, pytest.approx(float(rows[name, "25", "0.9", waiting]), abs=0.002)


@pytest.mark.parametrize("waiting", ["forced", "free"])
@pytest.mark.parametrize("name", [f"C10{number}" for number in range(1, 10)])
def test_the_papers_instances(data, name, waiting):
    instance, optimum = paper_case(data, name, waiting)
    result = solve(instance, Settings(waiting=waiting))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("name", ["C101", "C105", "C106"])
def test_the_papers_own_method(data, name):
    instance, optimum = paper_case(data, name, "forced")
    result = solve(instance, Settings(method="paper"))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(("name", "distance"), [("C101", 191.3), ("R101", 617.1), ("RC101", 461.1)])
def test_classic_optima(data, name, distance):
    result = solve(read(data / "solomon" / f"{name}.txt", preset="classic").first(25))
    assert (result.status, result.objective) == ("optimal", pytest.approx(distance))
