"""The emission models against their published check values."""

import pytest

from tdgvrp_core import EmissionModel, InputError, Settings, VehicleType, solve
from tests.support.cases import REGISTRY, line_instance

SPEEDS = (20, 40, 80)


def rates(choice, load=0.0, capacity=1.0):
    model = REGISTRY.create(EmissionModel, choice)
    return [model.kg_per_km(speed) + load * model.load_kg_per_km(speed, capacity) for speed in SPEEDS]


@pytest.mark.parametrize(
    ("vehicle", "grams", "full_at_40"),
    [
        ("van", (297.7, 215.3, 198.6), 1),
        ("3.5-7.5t", (548.1, 351.6, 410.8), 1.14275),
        ("7.5-16t", (688.3, 479.8, 511.2), 1.218508),
        ("16-32t", (1046.0, 732.2, 629.6), 1.257925),
        ("32-40t", (1323.5, 969.4, 772.7), 1.4071),
    ],
)
def test_meet(vehicle, grams, full_at_40):
    empty = rates(f"meet:vehicle={vehicle}")
    assert [1000 * kg for kg in empty] == pytest.approx(grams, abs=0.051)
    assert rates(f"meet:vehicle={vehicle}", 2500, 5000)[1] / empty[1] == pytest.approx((1 + full_at_40) / 2)
    assert rates(f"meet:vehicle={vehicle},scope=WTW")[0] / empty[0] == pytest.approx(3.18183 / 2.57082)


@pytest.mark.parametrize(("options", "factor"), [("", 3.18183), ("scope=TTW", 2.57082), ("fuel=hvo", 0.59997)])
def test_cmem(options, factor):
    for load, litres in ((0, (24.09, 16.24, 16.89)), (3650, (27.16, 19.31, 19.96))):
        assert [100 * kg / factor for kg in rates(f"cmem:{options}", load)] == pytest.approx(litres, abs=0.0051)


@pytest.mark.parametrize(
    ("options", "factor", "megajoules"),
    [
        ("vehicle=diesel-van", 0.09782, (3.7203, 2.8393, 2.7322)),
        ("vehicle=electric-van", 0.2454 / 3.6, (0.9908, 0.8929, 1.1692)),
        ("vehicle=electric-van,grid_factor=0.036", 0.01, (0.9908, 0.8929, 1.1692)),
        ("vehicle=rigid-7.5-12t,scope=TTW", 0.07526, (8.344, 6.144, 5.856)),
        ("vehicle=articulated-34-40t", 0.09782, (18.831, 12.734, 9.516)),
    ],
)
def test_copert(options, factor, megajoules):
    assert [kg / factor for kg in rates(f"copert:{options}")] == pytest.approx(megajoules, rel=1e-4)


def test_an_electric_van_has_no_exhaust():
    assert rates("copert:vehicle=electric-van,scope=TTW") == [0, 0, 0]


def test_table():
    choice = "table:points=20=12, 60=8, 80=10,full_points=20=16; 80=13,factor=2"
    assert rates(choice) == pytest.approx([0.24, 0.2, 0.2])
    assert rates(choice, 500, 1000) == pytest.approx([0.28, 0.25, 0.23])
    assert rates("table:points=50=20,fuel=electricity") == pytest.approx([0.2 * 0.2454] * 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "points is missing"),
        ("points=50=9, 20=12", "increasing order"),
        ("points=50=-1", "not negative"),
        ("points=50=9,5", "'5' is not a point"),
        ("points=50=9,full_points=50=8", "would use less"),
    ],
)
def test_a_bad_table(options, cause):
    with pytest.raises(InputError, match=cause):
        REGISTRY.create(EmissionModel, f"table:{options}")


@pytest.mark.parametrize("model", ["cmem", "meet:vehicle=32-40t", "table:points=50=10,full_points=50=15"])
def test_heavy_goods_go_first_even_by_a_longer_way(model):
    stops = {"x": 10, "demand": 9000}, {"x": 0, "y": 10, "demand": 10}
    day = line_instance(*stops, capacity=9100, speeds={0: 50}, distances=[[0, 11, 10], [10, 0, 14], [10, 14, 0]])
    shortest, cleanest = solve(day, Settings(emission_model="copert")), solve(day, Settings(emission_model=model))
    assert [route.stops for route in shortest.routes] == [("2", "1")]
    assert [route.stops for route in cleanest.routes] == [("1", "2")]
    assert cleanest.status == "optimal"


def test_speeds_outside_the_range_are_clamped_with_one_note():
    kinds = [VehicleType(name=name, capacity=10, emission_model="meet") for name in "ab"]
    result = solve(line_instance({"x": 5}, speeds={0: 5}, vehicle_types=kinds))
    assert result.objective == pytest.approx(10 * REGISTRY.create(EmissionModel, "meet").kg_per_km(10))
    assert sum("holds from 10 to 90 km/h" in note for note in result.notes) == 1


def test_a_fleet_needs_one_scope():
    def fleet(*models):
        kinds = [VehicleType(name=model, capacity=10, emission_model=model) for model in models]
        return line_instance({"x": 5}, vehicle_types=kinds)

    with pytest.raises(InputError, match="different scopes"):
        solve(fleet("meet", "copert"))
    assert {basis.scope for basis in solve(fleet("meet:scope=WTW", "copert")).emission_bases} == {"WTW"}
