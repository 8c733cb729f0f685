"""What a release offered keeps working, and what it saved keeps opening. See CONTRIBUTING.md."""

import json

import pytest

from tdgvrp_core import Project, Result, evaluate, read, read_routes, solve
from tdgvrp_core.experiments.cases import Outcome
from tests.support import public_api
from tests.support.fixtures import FIXTURES

RELEASES = sorted(FIXTURES.glob("release-*"))
PURPOSES = {"release-0.1": ["plan", "baseline", "own"], "release-0.2": ["plan", "own"], "release-0.3": ["plan", "own"]}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def assert_holds(loaded, saved):
    """A later release may add fields and raise a format's version, but must keep every other value."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(loaded[key], 3 if key == "format_version" else value)
    elif isinstance(saved, list):
        for pair in zip(loaded, saved, strict=True):
            assert_holds(*pair)
    else:
        assert loaded == saved


def test_the_public_names_and_signatures_are_the_pinned_ones():
    pinned, now = set(public_api.PINNED.read_text(encoding="utf-8").splitlines()), set(public_api.lines())
    assert pinned - now == set(), "these were promised, and are gone or changed"
    assert now - pinned == set(), "these are new, and will have to be kept for good"


def test_a_saved_project_opens_whole(release, tmp_path):
    (copy := tmp_path / "project.tdgvrp").write_bytes((release / "project.tdgvrp").read_bytes())
    project = Project.load(copy)
    assert [run.purpose for run in project.runs] == PURPOSES[release.name]
    project.save(copy)
    assert_holds(json.loads(copy.read_bytes()), json.loads((release / "project.tdgvrp").read_bytes()))


def as_released(release):
    """The saved run, with the two defaults that 0.3 has corrected: the roads, and the UK's grid everywhere."""
    run = Project.load(release / "project.tdgvrp").runs[0]
    if release.name >= "release-0.3":
        return run
    roads, kinds = run.result.settings.travel_model, []
    for kind in run.instance.vehicle_types:
        model = kind.emission_model
        grid = {"grid_factor": 0.2454} if model.options.get("vehicle") == "electric-van" else {}
        kinds.append(kind.replace(emission_model=model.replace(options=model.options | grid)))
    settings = run.result.settings.replace(travel_model=roads.replace(options=roads.options | {"legacy": True}))
    return run.replace(instance=run.instance.replace(vehicle_types=kinds), result=run.result.replace(settings=settings))


def test_a_saved_project_solves_to_its_saved_optimum(release):
    run = as_released(release)
    assert solve(run.instance, run.result.settings).objective == pytest.approx(run.result.objective)


@pytest.mark.parametrize(("name", "record"), [("result.json", Result), ("case.json", Outcome)])
def test_a_saved_result_opens_whole(release, name, record):
    content = (release / name).read_bytes()
    assert_holds(record.model_validate_json(content).model_dump(mode="json"), json.loads(content))


@pytest.mark.parametrize("name", ["result.json", "plan.xlsx", "plan.csv", "plan.sol"])
def test_a_saved_plan_can_be_scored(release, name):
    run = as_released(release)
    scored = evaluate(run.instance, read_routes(release / name, run.instance), run.result.settings)
    saved = pytest.approx(run.result.totals.emissions_kg, rel=1e-4)
    assert (scored.totals.emissions_kg, scored.violations) == (saved, ())


def test_a_saved_template_opens(release):
    day = read(release / "template.xlsx")
    assert ([stop.id for stop in day.stops], len(day.vehicle_types), day.notes) == (["001", "002", "003"], 2, ())


def test_a_program_may_still_name_an_earlier_version_and_a_later_version_is_refused():
    assert (
        Result(format_version=1, status="unknown")
        == Result(format_version=2, status="unknown")
        == Result(status="unknown")
    )
    with pytest.raises(ValueError, match="update tdgvrp"):
        Result(format_version=4, status="unknown")


def test_a_saved_set_up_still_starts_a_day(tmp_path):
    (tmp_path / "orders.csv").write_text("id,lat,lon\nx,0,10.01\n")
    day = read(tmp_path / "orders.csv", setup=FIXTURES / "release-0.2" / "set-up.tdgvrp")
    assert [kind.drivers for kind in day.vehicle_types] == [("Ana", "Ben"), ("Cem",)]
