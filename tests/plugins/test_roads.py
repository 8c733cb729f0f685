"""The travel model on OpenStreetMap roads."""

import itertools
import json
import math
import random
from types import SimpleNamespace

import networkx
import numpy as np
import pytest
import shapely

from tdgvrp_core import Control, InputError, OwnRoute, Project, Settings, TravelModel, evaluate, read, solve
from tdgvrp_core.engine import limits
from tdgvrp_plugins.osm import clipping, extract
from tdgvrp_plugins.travel.roads import arcs
from tests.support.cases import REGISTRY, line_instance
from tests.support.fixtures import FIXTURES
from tests.support.osm import as_pbf, block, day_at, degrees, roads, write_extract

CASES = FIXTURES / "cases" / "roads"
FREE = dict.fromkeys(("motorway_congestion", "main_congestion", "secondary_congestion", "local_congestion"), "0:00=1")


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
        ({"vehicle:forward": "no"}, 4, 2),
        ({"oneway": "yes", "oneway:goods": "no"}, 2, 2),
        ({"maxwidth": "1.6"}, 4, 4),
        ({"maxheight": "5'11\""}, 4, 4),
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
        ({}, {}, 30),
        ({}, {"legacy": True}, 25),
        ({}, {"speeds": {"residential": 18}}, 18),
        ({"highway": "primary", "maxspeed": "signals"}, {}, 65),
        ({"highway": "primary", "maxspeed": "60"}, {}, 51),
        ({"highway": "secondary", "maxspeed": "30 mph"}, {}, 38.6),
        ({"highway": "primary", "maxspeed": "FR:rural"}, {}, 68),
        ({"highway": "primary", "source:maxspeed": "DE:zone30"}, {}, 25.5),
        ({"highway": "primary", "maxspeed": "GB:nsl_single"}, {}, 82.1),
        ({"highway": "primary", "maxspeed": "ES:urban"}, {}, 25.5),
        ({"highway": "primary", "maxspeed": "RS:rural"}, {}, 68),
        ({"highway": "primary", "maxspeed": "FI:rural"}, {}, 68),
        ({"highway": "primary", "maxspeed": "TR:motorway"}, {"top_speed_kmh": 130}, 102),
        ({"highway": "primary", "maxspeed": "60", "maxspeed:conditional": "40 @ (06:00-22:00)"}, {}, 34),
        ({"highway": "trunk", "maxspeed": "120"}, {"top_speed_kmh": 80}, 80),
    ],
)
def test_free_flow_speeds(tmp_path, no_delays, tags, options, speed):
    leg = there_and_back(block(tmp_path / "a.osm", tags), **FREE, **options)[0]
    assert leg.distance / (leg.arrival - leg.departure) == pytest.approx(speed)


def test_each_class_has_its_own_congestion_and_the_solver_avoids_it(tmp_path, no_delays):
    file = write_extract(tmp_path / "a.osm", [([(0, 0), (5, 0)], {"highway": "primary"}), ([(5, 0), (10, 0)], {})])
    options = FREE | {"main_congestion": "00:00=1, 07:00=0.5, 09:00=1", "speeds": {"primary": 70}}
    for leaves, hours in ((0, 5 / 35 + 5 / 30), (3, 5 / 70 + 5 / 30), (1.95, 0.05 + 3.25 / 70 + 5 / 30)):
        leg = there_and_back(file, leaves, ((0, 0), (10, 0)), **options)[0]
        assert leg.arrival - leg.departure == pytest.approx(hours, rel=1e-4)
    result = solve(day_at((0, 0), (10, 0)), roads(file, **options))
    assert result.routes[0].departures[0] == pytest.approx(2)
    assert not any("assumed, not measured" in note for note in result.notes)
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
    with pytest.raises(InputError, match=r"look swapped for 2$"):
        solve(one, settings)
    every = {name: [p.replace(x=p.y, y=p.x) for p in getattr(day, name)] for name in ("depots", "stops")}
    with pytest.raises(InputError, match="latitude and longitude look swapped"):
        solve(day.replace(**every), settings)


@pytest.mark.parametrize("seed", range(12))
def test_without_preferences_paths_are_the_quickest_on_a_random_town(tmp_path, monkeypatch, no_delays, seed):
    for name, neutral in (("paths.HOURS_PER_KM", 0), ("paths.RELUCTANCE", {})):
        monkeypatch.setattr(f"tdgvrp_plugins.travel.roads.{name}", neutral)
    rng, graph, ways = random.Random(seed), networkx.DiGraph(), []
    spot = {(x, y): (x + rng.uniform(-0.3, 0.3), y + rng.uniform(-0.3, 0.3)) for x in range(6) for y in range(6)}
    lines = [[spot[(a, b) if across else (b, a)] for a in range(6)] for b in range(6) for across in (0, 1)]
    for points in (line[start : start + 3] for line in lines for start in (0, 2, 4) if rng.random() < 0.85):
        highway, speed = rng.choice([("primary", 65), ("tertiary", 45), ("residential", 30), ("service", 15)])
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


@pytest.mark.parametrize(("signed", "km"), [({}, 4), ({"maxspeed": "60"}, 2)])
def test_a_path_keeps_to_a_through_road_that_is_nearly_as_quick(tmp_path, signed, km):
    lane, round_about = [(0, 0), (1, 0), (2, 0)], [(0, 0), (0, 1), (2, 1), (2, 0)]
    ways = [(lane, {"highway": "unclassified"} | signed), (round_about, {"highway": "primary"})]
    result = solve(day_at((0, 0), (2, 0)), roads(write_extract(tmp_path / "a.osm", ways)).replace(paths="quickest"))
    assert result.routes[0].legs[0].distance == pytest.approx(km, abs=0.01)


def test_the_graph_is_cached_by_content_and_a_spoilt_cache_is_rebuilt(tmp_path, cache, monkeypatch):
    file, reads, nodes = block(tmp_path / "a.osm", {}), [], extract.Extract.nodes
    monkeypatch.setattr(extract.Extract, "nodes", lambda *arguments: reads.append(1) or nodes(*arguments))
    assert there_and_back(file) == there_and_back(file)
    assert len(reads) == 1
    next((cache / "roads").iterdir()).write_bytes(b"PK\x03\x04spoilt")
    assert there_and_back(file)[0].distance == pytest.approx(2, rel=1e-4)
    assert there_and_back(block(file, {"access": "no"}))[0].distance == pytest.approx(4, rel=1e-4)


def test_a_days_paths_are_kept_until_anything_about_them_changes(tmp_path, monkeypatch):
    searches, search = [], arcs.Arcs._searched
    monkeypatch.setattr(arcs, "KEPT_PLACES", range(1000))
    monkeypatch.setattr(arcs.Arcs, "_searched", lambda *arguments: searches.append(1) or search(*arguments))
    file = block(tmp_path / "a.osm", {})
    first, count = there_and_back(file), len(searches)
    assert there_and_back(file) == first and len(searches) == count > 0
    for changed in (
        there_and_back(file, points=((0, 0), (1, 0))),
        there_and_back(file, top_speed_kmh=10),
        there_and_back(file, **dict.fromkeys(FREE, "0:00=0.1")),
        there_and_back(block(file, {"oneway": "-1"})),
    ):
        assert changed[0].arrival != first[0].arrival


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


@pytest.mark.parametrize(
    ("name", "there", "back"),
    [
        *((name, 1.14, 1.14) for name in ("plain", "overpass_order", "josm_negative", "speed_DE_rural")),
        *((name, 1.14, 3.14) for name in ("backward_no", "oneway_motorcar")),
        *((name, 3.14, 3.14) for name in ("destination", "barrier_debris", "gate_locked")),
    ],
)
def test_the_collected_maps(name, there, back):
    [route] = solve(read(CASES / "ab.csv"), roads(CASES / f"{name}.osm")).routes
    assert [leg.distance for leg in route.legs] == pytest.approx([there, back], abs=0.01)


def test_a_national_code_is_its_number(tmp_path):
    (tmp_path / "a.osm").write_text((CASES / "speed_DE_rural.osm").read_text().replace("DE:rural", "100"))
    files = CASES / "speed_DE_rural.osm", tmp_path / "a.osm", CASES / "plain.osm"
    by_code, by_number, plain = (solve(read(CASES / "ab.csv"), roads(file)).totals.duration for file in files)
    assert by_code == by_number < plain


def test_malta_and_gozo(data):
    settings = roads(data / "osm" / "malta.osm.pbf")
    gozo = solve(read(CASES / "second_island.csv"), settings)
    assert (4 < gozo.totals.distance < 15, max(gozo.snap_distances.values()) < 0.3) == (True, True)
    across = solve(read(CASES / "island.csv"), settings)
    assert across.reasons == ("Stop gozo_shop has no way to or from the depot.",)
    with pytest.raises(InputError, match=r"no road comes near not_geocoded \(4,2"):
        solve(read(CASES / "far_from_map.csv"), settings)


def two_islands(path):
    return write_extract(path, [([(0, 0), (1, 0), (9, 0)], {}), ([(0, 3), (1, 3)], {})])


def test_a_stop_across_the_water_is_not_served_and_a_day_over_there_is(tmp_path):
    settings = roads(two_islands(tmp_path / "a.osm"))
    day = day_at((0, 0), (1, 0), (1, 3))
    assert solve(day, settings).blamed_stops == ("2",)
    partial = solve(day, settings.replace(allow_unserved=True))
    assert [left.reason for left in partial.unserved] == ["it has no way to or from the depot"]
    assert "Warning: no road joins these stops to a depot: 2." in partial.warnings
    assert solve(day_at((0, 3), (1, 3)), settings).totals.distance == pytest.approx(2, rel=1e-3)


def test_each_depot_serves_its_own_island(tmp_path):
    day, there = day_at((0, 0), (1, 0), (1, 3)), day_at((0, 3)).depots[0].replace(id="E")
    kinds = [day.vehicle_types[0].replace(name=depot, depot=depot) for depot in "DE"]
    result = solve(
        day.replace(depots=[*day.depots, there], vehicle_types=kinds), roads(two_islands(tmp_path / "a.osm"))
    )
    assert {route.vehicle_type: route.stops for route in result.routes} == {"D": ("1",), "E": ("2",)}


@pytest.mark.parametrize("options", ["", ",pbf_dense_nodes=false", ",pbf_compression=none"])
def test_a_large_extract_is_read_in_pieces_and_clipped_to_the_stops(tmp_path, monkeypatch, options):
    monkeypatch.setattr(clipping, "LARGEST_WHOLE_MB", 0)
    monkeypatch.setattr(extract, "BATCH_BYTES", 1)
    ways = [([(0, 0), (1, -1), (2, 0)], {}), ([(2, 0), (5, 0), (300, 0)], {}), ([(400, 0), (401, 0)], {})]
    file = as_pbf(write_extract(tmp_path / "a.osm", ways), tmp_path / "a.osm.pbf", options)
    assert there_and_back(file)[0].distance == pytest.approx(2 * math.sqrt(2), rel=1e-4)
    model = REGISTRY.create(TravelModel, roads(file).travel_model)
    assert [len(model.base_map(day_at((x, 0))).segments) for x in (0, 400)] == [3, 1]
    file.write_bytes(file.read_bytes()[:-9])
    with pytest.raises(InputError, match="cut off"):
        there_and_back(file)


def test_reading_the_map_is_reported_and_is_not_on_the_clock(tmp_path, monkeypatch):
    now, nodes, reports = [0.0], extract.Extract.nodes, []

    def slowly(*arguments):
        now[0] += 1000
        return nodes(*arguments)

    monkeypatch.setattr(extract.Extract, "nodes", slowly)
    monkeypatch.setattr(limits, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    settings = roads(block(tmp_path / "a.osm", {})).replace(time_limit=5)
    result = solve(day_at((0, 0), (2, 0)), settings, progress=reports.append)
    assert (result.status, result.seconds) == ("optimal", 0)
    assert reports[0].task == "Reading the streets of a.osm: 50%"


def test_the_base_map_has_water_and_names(tmp_path):
    island = [(-1, -1), (5, -1), (5, 2), (-1, 2), (-1, -1)]
    lake = [(1, 0.5), (2, 0.5), (2, 1), (1, 0.5)]
    for coast in (island, island[:2]):  # the second is cut off by the edge of the extract
        ways = [([(0, 0), (2, 0)], {"name": "Quay"}), (coast, {"natural": "coastline"}), (lake, {"natural": "water"})]
        nodes = {(0, 1.5): {"place": "town", "name": "Port"}, (0, -2): {"seamark:type": "buoy"}}
        choice = roads(write_extract(tmp_path / "a.osm", ways, nodes)).travel_model
        base = REGISTRY.create(TravelModel, choice).base_map(day_at((0, 0)))
        rings = [shapely.Polygon(ring) for ring in base.water]
        wet = [sum(shapely.contains_xy(rings, *degrees(*point))) % 2 for point in ((1.8, 0.6), (1, 0), (1, -1.5))]
        assert (wet, base.street_names, base.towns[0][::3]) == ([1, 0, 1], ["Quay"], ("Port", 1))
