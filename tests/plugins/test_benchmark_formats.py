"""The readers of Dabia's JSON, of Lera2026 and of VRPLIB, on files of our own."""

import gzip
import json

import pytest

from tdgvrp_core import InputError, OwnRoute, evaluate, read, solve
from tests.support.fixtures import FIXTURES

DABIA = {
    "instance_name": "tiny",
    "capacity": 10,
    "vehicle_count": 2,
    "start_depot": 0,
    "end_depot": 2,
    "demands": [0, 4, 0],
    "service_times": [0, 5, 0],
    "time_windows": [[0, 100], [0, 20], [0, 100]],
    "distances": [[0, 10, 0], [99, 0, 12], [0, 0, 0]],
    "clusters": [[0, 0, 0], [0, 0, 1], [0, 0, 0]],
    "cluster_speeds": [[1, 1], [2, 4]],
    "speed_zones": [[0, 25], [25, 100]],
}
VRPLIB = """NAME : tiny
TYPE : CVRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 5
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 4.5 6
DEMAND_SECTION
3 7
1 2
2 0
TIME_WINDOW_SECTION
1 0 50
2 0 120
3 10 60
DEPOT_SECTION
2
-1
EOF
"""


def saved(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    return tmp_path / name


def test_dabia_arcs_follow_their_speed_class_and_return_to_the_copy_of_the_depot(tmp_path):
    result = solve(read(saved(tmp_path, "tiny.json", json.dumps(DABIA))))
    assert (result.objective, result.routes[0].departures) == (pytest.approx(10 + 5 + 12 / 4), pytest.approx((10, 25)))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cluster_speeds": [[1, 0], [2, 4]]}, "above zero"),
        ({"demands": [0, float("nan"), 0]}, "demands.1 is nan"),
        ({"distances": [[0, 1, 0]]}, "3 rows of 3"),
        ({"clusters": [[0, 5, 0]] * 3}, "beyond the 2 given"),
        ({"speed_zones": [[0, 20], [25, 100]]}, "must start where"),
        ({"digraph": {"arcs": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}}, "no arc from 1 to 2"),
    ],
)
def test_a_bad_dabia_file(tmp_path, change, cause):
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        read(saved(tmp_path, "bad.json", json.dumps(DABIA | change)))


def test_cut_off_json_names_the_line(tmp_path):
    with pytest.raises(InputError, match="line 6: this is not valid JSON"):
        read(saved(tmp_path, "cut.json", "\n".join(json.dumps(DABIA, indent=1).splitlines()[:6])))


def test_json_in_a_code_page_is_refused_instead_of_guessed(tmp_path):
    (tmp_path / "old.json").write_text(json.dumps(DABIA, indent=1).replace("tiny", "Юг"), encoding="cp1251")
    with pytest.raises(InputError, match="line 2: this is not valid Unicode"):
        read(tmp_path / "old.json")


def test_vrplib_rows_go_by_node_id_and_the_depot_need_not_be_first(tmp_path):
    instance = read(saved(tmp_path, "tiny.vrp", VRPLIB), preset="classic")
    assert (instance.name, instance.depots[0].id, instance.depots[0].latest) == ("tiny", "2", 120)
    assert [(s.id, s.x, s.demand, s.service) for s in instance.stops] == [("1", 3, 2, 5), ("3", 4.5, 7, 5)]
    assert solve(instance).objective == pytest.approx(5 + 2.5 + 7.5)


@pytest.mark.parametrize(
    ("form", "values"),
    [("FULL_MATRIX", "0 1 2\n1 0 4\n2 4 0"), ("LOWER_ROW", "1\n2 4"), ("UPPER_DIAG_ROW", "0 1 2 0 4 0")],
)
def test_vrplib_matrices(tmp_path, form, values):
    text = VRPLIB.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\nEDGE_WEIGHT_SECTION\n{values}")
    assert read(saved(tmp_path, "m.vrp", text)).distances == ((0, 1, 4), (1, 0, 2), (4, 2, 0))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("DIMENSION : 3", "DIMENSION : 4", "line 8: NODE_COORD_SECTION has 3 rows, but DIMENSION is 4"),
        ("3 7", "3 -7", "line 13: demand is -7"),
        ("3 7", "9 7", "line 13: node 9 is in no earlier section"),
        ("3 10 60", "3 10", "line 19: a row of TIME_WINDOW_SECTION needs"),
        ("VEHICLES : 2", "DISTANCE : 99", "line 4: DISTANCE is not supported"),
        ("EUC_2D", "GEO", "line 7: the EDGE_WEIGHT_TYPE GEO"),
        ("CAPACITY : 10\n", "", "CAPACITY is missing"),
    ],
)
def test_a_bad_vrplib_file(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, "bad.vrp", VRPLIB.replace(old, new)))


def test_solomon_and_vrplib_files_take_other_separators_and_report_all_bad_rows(tmp_path):
    solomon, vrplib = ((FIXTURES / "inputs" / name).read_text() for name in ("solomon.txt", "vrplib.vrp"))

    def opened(text):
        (tmp_path / "a").write_text(text)
        return read(tmp_path / "a", preset="classic")

    for text in (solomon, vrplib):
        for separator, mark in ((";", ","), ("\t", ","), (",", ".")):
            rows = (
                separator.join(r.replace(".", mark).split()) if r.strip()[:1].isdigit() else r for r in text.split("\n")
            )
            assert opened("\n".join(rows)) == opened(text)
    with pytest.raises(InputError, match=r"2 faults:\n  line 11: x is 'east'.*\n  line 12: the row has 6 values"):
        opened(solomon.replace("56.5", "east").replace(" 53 ", " "))
    with pytest.raises(InputError, match=r"2 faults:\n  line 14: demand is '1,200', which could be.*\n  line 15"):
        opened(vrplib.replace("1200", "1,200").replace("3 5\n", "3 -5\n"))


def lera_file(tmp_path, classes, **traffic):
    content = json.loads((FIXTURES / "inputs" / "lera.json").read_text())
    content["td"] |= {"categories_path": "classes.json.gz"} | traffic
    (tmp_path / "classes.json.gz").write_bytes(gzip.compress(json.dumps({"categories": classes}).encode()))
    return saved(tmp_path, "day.vrp.json", json.dumps(content))


def test_lera_arcs_follow_the_classes_of_the_second_file(tmp_path):
    assert solve(read(lera_file(tmp_path, ["001", "000", "100"]))).objective == pytest.approx(5 + 1 + 5 + 2 + 10 / 5)


@pytest.mark.parametrize(
    ("classes", "traffic", "cause"),
    [
        (["001", "000"], {}, "3 rows of 3"),
        (["001", "0x0", "100"], {}, "a row of digits"),
        (["001"] * 3, {"categories_sha256": "0"}, "does not match"),
        (["001"] * 3, {"categories_path": "gone.gz"}, "beside it in gone.gz, but there is no such file"),
        (["001"] * 3, {"time_periods": [[0, 40], [50, 100]]}, "must start where"),
    ],
)
def test_a_bad_lera_file(tmp_path, classes, traffic, cause):
    with pytest.raises(InputError, match=rf"day\.vrp\.json: .*{cause}"):
        read(lera_file(tmp_path, classes, **traffic))


def test_a_published_lera_plan_has_its_published_duration(data):
    day = read(data / "lera2026" / "Lera-RC2_2_9-S2.vrp.json")
    best = json.loads((data / "lera2026" / "Lera-RC2_2_9-S2.bks.Duration.json").read_text())
    scored = evaluate(day, [OwnRoute(stops=list(map(str, stops))) for stops in best["routes"]])
    assert (scored.objective, scored.violations) == (pytest.approx(best["cost"]), ())
