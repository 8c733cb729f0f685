"""The user's own matrices, and whole real days against brute force."""

import itertools
import json
import random
from datetime import time

import numpy as np
import openpyxl
import pytest

from tdgvrp_core import (
    Depot,
    EmissionModel,
    InputError,
    Instance,
    Objective,
    OwnRoute,
    PluginChoice,
    Settings,
    SpeedProfile,
    Stop,
    VehicleType,
    evaluate,
    solve,
)
from tdgvrp_core.engine.tables import rates
from tests.support.cases import REGISTRY, Case, line_instance
from tests.support.checks import assert_matches_brute_force
from tests.support.oracle import Oracle

DAY = line_instance({"x": 9}, {"x": 14})
BLOCKS = """km,depot,1,2
depot,0,10,20.5
1,12,0,5
2,21,6,0

07:00,depot,1,2
depot,0,60,40
1,30,0,10
2,45,12,0

09:00,depot,1,2
depot,0,10,20
1,12,0,5
2,21,6,0
"""
PAIRS = """from,to,km,07:00,09:00
depot,1,10,60,10
depot,2,20.5,40,20
1,depot,12,30,12
1,2,5,10,5
2,depot,21,45,21
2,1,6,12,6
"""


def matrix(path):
    return Settings(travel_model=PluginChoice(name="matrix", options={"file": path}))


def driven(path, leaves=0.0):
    return evaluate(DAY, [OwnRoute(stops=["1", "2"], departures=[leaves])], matrix(path)).routes[0].legs


@pytest.mark.parametrize(
    "text",
    [
        BLOCKS,
        PAIRS,
        "Monday\n" + BLOCKS.replace(",", ";").replace(".", ",").replace("07:00", "7:00 AM").replace("\n", "\r\n"),
        PAIRS.replace("from,to,km,07:00,09:00", "Origin,Destination,Distance (km),min_0700,09:00 (min)")
        + "x,1,1,1,1\n",
        "from\tto\tdistance_m\t07:00 (s)\t9:00 (s)\n"
        + "".join(
            f"{a}\t{b}\t{float(k) * 1000}\t{int(t) * 60}\t{int(u) * 60}\n"
            for a, b, k, t, u in (r.split(",") for r in PAIRS.split()[1:])
        ),
    ],
)
def test_a_leg_within_a_period_takes_the_given_time(tmp_path, text):
    (path := tmp_path / "m.csv").write_text(text)
    for leaves, minutes in ((0, [60, 10, 45]), (3, [10, 5, 21])):
        legs = driven(path, leaves)
        assert [leg.distance for leg in legs] == pytest.approx([10, 5, 21])
        assert [60 * (leg.arrival - leg.departure) for leg in legs] == pytest.approx(minutes)


def test_a_workbook_with_a_sheet_for_each_matrix(tmp_path):
    book = openpyxl.Workbook()
    for block, title, corner in zip(
        BLOCKS.split("\n\n"), ("Distances", "0700", "x"), (None, None, time(9)), strict=True
    ):
        head, *rows = (
            [cell if cell.isalpha() or ":" in cell else float(cell) for cell in r.split(",")] for r in block.split()
        )
        sheet = book.create_sheet(title)
        for row in ([corner, *head[1:]], *rows):
            sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    (tmp_path / "m.csv").write_text(BLOCKS)
    assert driven(tmp_path / "m.xlsx", 1.5) == driven(tmp_path / "m.csv", 1.5)


def test_leaving_later_never_arrives_earlier(tmp_path):
    """By the matrices alone, 08:59 would arrive at 09:59 and 09:00 at 09:10."""
    (path := tmp_path / "m.csv").write_text(PAIRS)
    arrivals = [driven(path, leaves)[0].arrival for leaves in np.linspace(0.9, 2.1, 13)]
    assert arrivals == sorted(arrivals)
    assert arrivals[6] == pytest.approx(2 + 5 / 60)


def test_a_column_that_is_not_understood_is_pointed_out(tmp_path):
    (path := tmp_path / "m.csv").write_text(PAIRS.replace("09:00", "evening"))
    assert any(note.startswith("Warning:") and "evening" in note for note in solve(DAY, matrix(path)).notes)


def test_a_closed_way_is_not_used(tmp_path):
    (path := tmp_path / "m.csv").write_text(PAIRS.replace("1,2,5,10,5", "1,2,x,x,x"))
    assert [route.stops for route in solve(DAY, matrix(path)).routes] == [("2", "1")]
    with pytest.raises(InputError, match="no way from 1 to 2"):
        driven(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PAIRS.replace("1,2,5,10,5\n", ""), "the distances lack 1 of the pairs, such as 1 to 2"),
        (BLOCKS.replace(",2\n", ",02\n").replace("\n2,", "\n02,"), "do not include 2"),
        (PAIRS.replace("60", "-3").replace("45", "soon"), "(?s)2 faults.*row 2, column D.*negative.*row 6, column D"),
        (PAIRS + "1,2,5,10,5\n", "given twice"),
        (BLOCKS.replace("1,12,0,5\n2,21,6,0\n\n07", "1,12,0,\n2,21,6,0\n\n07"), "row 3, column D: it is empty"),
        (BLOCKS.replace("09:00", "evening"), "given twice"),
        ("0,1\n1,0\n", "needs a row for each of the 3 places; it has 2"),
        ('{"code": "NoTable", "message": "No table found"}', "OSRM answered with the error NoTable"),
        ('{"durations": [[0, 1, 2]]}', "from every place to every place"),
        ("0,9000,9000\n9000,0,9000\n9000,9000,0\n", "are these metres"),
        (PAIRS.replace("20.5", "20,5"), "row 3 has 6 cells"),
        (PAIRS.replace("60", "x"), "closed in only some periods"),
        ("a,b\n1,2\n", "no matrix headed km"),
    ],
)
def test_a_bad_matrix(tmp_path, text, cause):
    (path := tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        solve(DAY, matrix(path))


def test_a_stop_list_with_a_matrix_needs_no_coordinates(tmp_path, tdgvrp):
    (tmp_path / "m.csv").write_text(PAIRS)
    (tmp_path / "s.csv").write_text("id,name,demand\ndepot,,0\n1,A,5\n2,B,5\n")
    code, printed, _ = tdgvrp("solve", tmp_path / "s.csv", "--matrix", tmp_path / "m.csv", "--json")
    assert (code, json.loads(printed)["totals"]["distance"]) == (0, 36)


@pytest.mark.parametrize(
    ("text", "options", "km", "said"),
    [
        ("0,10,20\n12,0,5\n21,6,0\n", {}, 36, "does not say what it holds, and is read as km"),
        ("0;10000;20000\n12000;0;5000\n21000;6000;0\n", {"holds": "m"}, 36, None),
        ("0,5,21\n6,0,12\n20,10,0\n", {"holds": "km", "order": ["2", "1", "depot"]}, 37, None),
        (BLOCKS.split("\n\n")[2], {}, 28 * 1.3, "has no distances, so they are straight lines"),
        (
            "from,to,km,time\n" + "".join(f"{','.join(r.split(',')[:3])},900\n" for r in PAIRS.split()[1:]),
            {},
            36,
            "seconds?",
        ),
        ('{"distances": [[0, 1e4, null], [12e3, 0, 5e3], [21e3, 6e3, 0]]}', {}, 36, None),
    ],
)
def test_a_matrix_that_lacks_something(tmp_path, text, options, km, said):
    (path := tmp_path / "m.csv").write_text(text)
    settings = Settings(travel_model={"name": "matrix", "options": {"file": path} | options}, emission_model="trl")
    result = evaluate(DAY, [OwnRoute(stops=["1", "2"])], settings)
    assert result.totals.distance == pytest.approx(km)
    assert said in " ".join(result.warnings) if said else not result.warnings


def test_a_matrix_without_ids_follows_the_rows_of_the_list(tmp_path, tdgvrp):
    (tmp_path / "m.csv").write_text("0,7,99\n5,0,50\n50,50,0\n")
    (tmp_path / "s.csv").write_text("id,demand\na,5\nDEPOT,0\nb,5\n")
    printed = tdgvrp("solve", tmp_path / "s.csv", "--matrix", tmp_path / "m.csv", "--customers", "1", "--json")[1]
    assert [leg["distance"] for leg in json.loads(printed)["routes"][0]["legs"]] == [5, 7]


def test_the_first_periods_come_again_after_midnight(tmp_path):
    (path := tmp_path / "m.csv").write_text(PAIRS.replace("07:00,09:00", "00:00,05:00"))
    night = evaluate(DAY.replace(day_start=22), [OwnRoute(stops=["1"], departures=[3])], matrix(path))
    assert night.routes[0].legs[0].arrival == pytest.approx(4)


def test_very_many_speeds_are_rounded_for_the_emission_model_alone(tmp_path, monkeypatch):
    (path := tmp_path / "m.csv").write_text(PAIRS.replace("10,60,10", "10,60,11.3"))
    exact = solve(DAY, matrix(path))
    monkeypatch.setattr(rates, "MOST_SPEEDS", 2)
    rounded = solve(DAY, matrix(path))
    assert 0 < abs(rounded.objective / exact.objective - 1) < 1e-4
    assert rounded.totals.duration == pytest.approx(exact.totals.duration)
    assert "Emission rates are taken at the nearest 0.01 km/h." in rounded.notes


@pytest.mark.parametrize("waiting", ["forced", "free"])
@pytest.mark.parametrize("seed", range(50))
def test_a_mixed_fleet_from_two_depots_on_asymmetric_matrices_against_brute_force(tmp_path, seed, waiting):
    rng, starts = random.Random(seed), (0, 2, 2.5, 6)
    depots = [Depot(id=name, latest=12) for name in ("North", "South")]
    windows = [rng.choice([{}, {"earliest": (opens := rng.uniform(0, 6)), "latest": opens + 3}]) for _ in range(5)]
    stops = [Stop(id=f"S{n}", demand=rng.choice([200, 900, 2000]), service=0.3, **w) for n, w in enumerate(windows)]
    models = ["cmem", "meet:vehicle=7.5-16t,scope=WTW", "copert:vehicle=electric-van"]
    kinds = [
        VehicleType(
            name=model,
            emission_model=model,
            depot=depots[index % 2].id,
            capacity=[5000, 4000, 1100][index],
            count=rng.choice([1, 1, 2]),
            earliest=rng.choice([None, 1]),
            latest=rng.choice([None, 9]),
            fixed_start=rng.choice([None, None, 1.5]),
        )
        for index, model in enumerate(models)
    ]
    ids = [place.id for place in (*depots, *stops)]
    arcs = {pair: (rng.uniform(3, 45), [rng.uniform(12, 88) for _ in starts]) for pair in itertools.product(ids, ids)}
    rows = (",".join(map(str, [*pair, km, *(60 * km / v for v in speeds)])) for pair, (km, speeds) in arcs.items())
    (tmp_path / "m.csv").write_text("from,to,km,07:00,09:00,09:30,13:00\n" + "\n".join(rows))
    spelt_out = Instance(
        coordinates="none",
        depots=depots,
        stops=stops,
        vehicle_types=kinds,
        distances=[[arcs[tail, head][0] for head in ids] for tail in ids],
        speed_profiles=[SpeedProfile(starts=starts, speeds=speeds) for _, speeds in arcs.values()],
        arc_profiles=np.arange(49).reshape(7, 7).tolist(),
    )
    made = [REGISTRY.create(EmissionModel, model) for model in models]
    formulas = [lambda v, capacity, m=m: (m.kg_per_km(v), m.load_kg_per_km(v, capacity)) for m in made]
    bare = spelt_out.replace(distances=[[1] * 7] * 7, speed_profiles=[SpeedProfile.rush_hours()], arc_profiles=None)
    oracle = Oracle(spelt_out, Objective(emissions=1), waiting, formulas)
    assert_matches_brute_force(Case(bare, matrix(tmp_path / "m.csv").replace(waiting=waiting), oracle))
