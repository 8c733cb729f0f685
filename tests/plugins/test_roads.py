"""The travel model on OpenStreetMap roads."""

import itertools
import json
import math
import random

import networkx
import numpy as np
import pytest

from tdgvrp_core import Control, InputError, OwnRoute, PluginChoice, Project, Settings, TravelModel, evaluate, solve
from tdgvrp_plugins.travel.roads import extract
from tests.support.cases import REGISTRY, line_instance
from tests.support.osm import block, day_at, degrees, write_extract

FREE = dict.fromkeys(("motorway_congestion", "main_congestion", "secondary_congestion", "local_congestion"), "0:00=1")


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TDGVRP_CACHE", str(tmp_path / "cache"))


def roads(file, **options):
    return Settings(travel_model=PluginChoice(name="roads", options={"file": file, **options}))


def there_and_back(file, leaves=0, points=((0, 0), (2, 0)), **options):
    return (
        evaluate(day_at(*points), [OwnRoute(stops=["1"], departures=[leaves])], roads(file, **options)).routes[0].legs
    )


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 2, 2),
        ({"oneway": "yes"}, 2, 4),
        ({"oneway": "-1"}, 4, 2),
        ({"junction": "roundabout"}, 2, 4),
        ({"junction": "roundabout", "oneway": "no"}, 2, 2),
        ({"oneway": "reversible"}, 4, 4),
        ({"access": "private"}, 4, 4),
        ({"motor_vehicle": "no"}, 4, 4),
        ({"access": "no", "goods": "delivery"}, 2, 2),
        ({"access": "destination"}, 2, 2),
        ({"hgv": "no"}, 2, 2),
        ({"highway": "footway"}, 4, 4),
        ({"highway": "track", "access": "yes"}, 4, 4),
        ({"highway": "track", "motor_vehicle": "yes"}, 2, 2),
        ({"maxspeed": "5"}, 4, 4),
    ],
)
def test_tags_decide_the_way(tmp_path, tags, there, back):
    legs = there_and_back(block(tmp_path / "a.osm", tags))
    assert [leg.distance for leg in legs] == pytest.approx([there, back], rel=1e-4)


def test_heavy_vehicles_barriers_and_missing_nodes_go_round(tmp_path):
    for file, options in (
        (block(tmp_path / "a.osm", {"hgv": "no"}), {"heavy": True}),
        (block(tmp_path / "b.osm", {}, node_tags={(1, 0): {"barrier": "bollard"}}), {}),
        (block(tmp_path / "c.osm", {}, missing=[(1, 0)]), {}),
    ):
        assert there_and_back(file, **options)[0].distance == pytest.approx(4, rel=1e-4)
    gate = block(tmp_path / "d.osm", {}, node_tags={(1, 0): {"barrier": "toll_booth"}})
    assert there_and_back(gate)[0].distance == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("tags", "options", "speed"),
    [
        ({}, {}, 25),
        ({}, {"speeds": {"residential": 18}}, 18),
        ({"highway": "primary", "maxspeed": "signals"}, {}, 50),
        ({"highway": "primary", "maxspeed": "60"}, {}, 51),
        ({"highway": "secondary", "maxspeed": "30 mph"}, {}, 38.6),
        ({"highway": "trunk", "maxspeed": "120"}, {"top_speed_kmh": 80}, 80),
    ],
)
def test_free_flow_speeds(tmp_path, tags, options, speed):
    leg = there_and_back(block(tmp_path / "a.osm", tags), **FREE, **options)[0]
    assert leg.distance / (leg.arrival - leg.departure) == pytest.approx(speed)


def test_each_class_has_its_own_congestion_and_the_solver_avoids_it(tmp_path):
    file = write_extract(tmp_path / "a.osm", [([(0, 0), (5, 0)], {"highway": "primary"}), ([(5, 0), (10, 0)], {})])
    options = FREE | {"main_congestion": "00:00=1, 07:00=0.5, 09:00=1"}
    for leaves, hours in ((0, 5 / 25 + 5 / 25), (3, 5 / 50 + 5 / 25), (1.95, 0.05 + 3.75 / 50 + 5 / 25)):
        leg = there_and_back(file, leaves, ((0, 0), (10, 0)), **options)[0]
        assert leg.arrival - leg.departure == pytest.approx(hours, rel=1e-4)
    result = solve(day_at((0, 0), (10, 0)), roads(file, **options))
    assert result.routes[0].departures[0] == pytest.approx(2)
    assert not any("assumed" in note for note in result.notes)
    assert any("assumed, not measured" in note for note in solve(day_at((0, 0), (10, 0)), roads(file)).notes)


def test_places_snap_to_the_nearest_point_of_the_connected_streets(tmp_path):
    ways = [([(0, 0), (2, 0)], {"oneway": "yes"}), ([(2, 0), (2, -1), (0, -1), (0, 0)], {})]
    ways += [([(1, 0.35), (1.2, 0.35)], {}), ([(2, 0), (1.1, 0.25)], {"oneway": "yes"})]  # an island, and a trap
    day = day_at((0.5, 0.02), (1.1, 0.3), (1.1, 0.3))
    result = solve(day, roads(write_extract(tmp_path / "a.osm", ways)))
    assert result.snap_distances == pytest.approx({"D": 0.02, "1": 0.3, "2": 0.3}, rel=1e-3)
    legs = result.routes[0].legs
    assert [leg.distance for leg in legs] == pytest.approx([0.6, 0, 5.4], abs=1e-3)
    corners = [(1.1, 0), (2, 0), (2, -1), (0, -1), (0, 0), (0.5, 0)]
    assert np.array(legs[2].path) == pytest.approx(np.array([degrees(*point) for point in corners]), abs=1e-6)
    [warning] = [note for note in result.warnings if "road" in note]
    assert "1 (0.30 km)" in warning and "D (" not in warning
    assert "OpenStreetMap contributors" in result.attribution


def test_a_stop_far_from_every_road_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"comes near 2 \(\d+\.\d+ km\)"):
        solve(day_at((0, 0), (2, 0), (1, 12)), roads(block(tmp_path / "a.osm", {})))


def test_swapped_coordinates_are_pointed_out(tmp_path):
    day, settings = day_at((0, 0), (2, 0), (1, 1)), roads(block(tmp_path / "a.osm", {}))
    one = day.replace(stops=[day.stops[0], day.stops[1].replace(x=day.stops[1].y, y=day.stops[1].x)])
    assert any("look swapped for 2 (" in note for note in solve(one, settings).notes)
    every = {name: [p.replace(x=p.y, y=p.x) for p in getattr(day, name)] for name in ("depots", "stops")}
    with pytest.raises(InputError, match="latitude and longitude look swapped"):
        solve(day.replace(**every), settings)


@pytest.mark.parametrize("seed", range(12))
def test_paths_are_the_quickest_on_a_random_town(tmp_path, seed):
    rng, graph, ways = random.Random(seed), networkx.DiGraph(), []
    spot = {(x, y): (x + rng.uniform(-0.3, 0.3), y + rng.uniform(-0.3, 0.3)) for x in range(6) for y in range(6)}
    lines = [[spot[(a, b) if across else (b, a)] for a in range(6)] for b in range(6) for across in (0, 1)]
    for points in (line[start : start + 3] for line in lines for start in (0, 2, 4) if rng.random() < 0.85):
        highway, speed = rng.choice([("primary", 50), ("tertiary", 35), ("residential", 25), ("service", 15)])
        oneway = rng.choice(["no", "no", "yes", "-1"])
        ways.append((points, {"highway": highway, "oneway": oneway}))
        for pair in itertools.pairwise(points):
            for tail, head in {"no": [pair, pair[::-1]], "yes": [pair], "-1": [pair[::-1]]}[oneway]:
                graph.add_edge(tail, head, hours=math.dist(tail, head) / speed)
    places = rng.sample(sorted(max(networkx.strongly_connected_components(graph), key=len)), 7)
    choice = roads(write_extract(tmp_path / "a.osm", ways), **FREE).travel_model
    network = REGISTRY.create(TravelModel, choice).network(day_at(*places), Control())
    for arc, (tail, head) in enumerate(itertools.product(range(7), repeat=2)):
        sections = slice(*network.first_section[arc : arc + 2])
        hours = (network.lengths[sections] / network.speeds[network.profiles[sections], 0]).sum()
        assert hours == pytest.approx(
            networkx.shortest_path_length(graph, places[tail], places[head], "hours"), rel=4e-3, abs=1e-5
        )
        drawn = np.hypot(*np.diff(network.geometry(tail, head), axis=0).T).sum() * 111.19508
        assert drawn == pytest.approx(network.lengths[sections].sum(), abs=2e-3)


def test_the_graph_is_cached_by_content_and_a_spoilt_cache_is_rebuilt(tmp_path, monkeypatch):
    file, reads, read = block(tmp_path / "a.osm", {}), [], extract._read
    monkeypatch.setattr(extract, "_read", lambda *arguments: reads.append(1) or read(*arguments))
    assert there_and_back(file) == there_and_back(file)
    assert len(reads) == 1
    next((tmp_path / "cache" / "roads").iterdir()).write_bytes(b"PK\x03\x04spoilt")
    assert there_and_back(file)[0].distance == pytest.approx(2, rel=1e-4)
    assert there_and_back(block(file, {"access": "no"}))[0].distance == pytest.approx(4, rel=1e-4)


def test_bad_input(tmp_path):
    good, day = block(tmp_path / "a.osm", {}), day_at((0, 0), (2, 0))
    (tmp_path / "b.osm.pbf").write_text("not a map")
    paths = write_extract(tmp_path / "c.osm", [([(0, 0), (1, 0)], {"highway": "path"})])
    for instance, settings, cause in (
        (day, roads(tmp_path / "none.osm"), "no such file"),
        (day, roads(tmp_path / "b.osm.pbf"), "not an OpenStreetMap extract"),
        (day, roads(paths), "no road that the vehicle may drive on"),
        (day, roads(good, main_congestion="07:00=60"), "such as 0.6 for 60%"),
        (day, roads(good, speeds={"lane": 5}), "speeds names 'lane'"),
        (day, Settings(travel_model="roads"), "file is missing"),
        (line_instance({"x": 1}), roads(good), "latitude and longitude"),
    ):
        with pytest.raises(InputError, match=cause):
            solve(instance, settings)


def test_the_command_line(tmp_path, tdgvrp):
    Project(instance=day_at((0, 0), (2, 0))).save(project := tmp_path / "day.tdgvrp")
    file = block(tmp_path / "a.osm", {"hgv": "no"})
    _, printed, _ = tdgvrp("solve", project, "--roads", file, "--travel-model", "roads:heavy=true", "--json")
    assert json.loads(printed)["totals"]["distance"] == pytest.approx(8, rel=1e-4)
    assert "OpenStreetMap contributors" in tdgvrp("solve", project, "--roads", file)[1]
    code, _, said = tdgvrp("solve", project, "--roads", file, "--speeds", "07:00=30")
    assert (code, "has its own speeds" in said) == (2, True)
