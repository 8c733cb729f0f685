"""Our own plugins keep their contracts, and the kit catches one of each kind that does not."""

from dataclasses import replace

import numpy as np
import pytest

from tdgvrp_core import (
    Branch,
    BranchingRule,
    CutSeparator,
    EmissionModel,
    FlowRow,
    Heuristic,
    Network,
    PricingResult,
    Reader,
    Reduction,
    Registry,
    Route,
    RouteReader,
    SearchStep,
    TravelModel,
    Writer,
    solve,
    write,
)
from tdgvrp_core.testing import ContractError, brute_force, check_plugin
from tdgvrp_plugins.lp.highs import Highs
from tdgvrp_plugins.pricers.labelling import Labelling
from tdgvrp_plugins.pricers.two_way import TwoWay
from tests.support.cases import line_instance, random_case
from tests.support.fixtures import FIXTURES
from tests.support.osm import block, day_at, village
from tests.support.servers import osrm_like, serving

DAY = line_instance({"x": 10}, {"x": -20})


def arguments_for(plugin, folder, url):
    if plugin.kind == "reader":
        return {"files": sorted((FIXTURES / "inputs").glob(f"{plugin.name}.*"))}
    if plugin.name == "driven":
        (file := folder / "log.csv").write_text(f"id,arrival\n{DAY.stops[0].id},08:30\n")
        return {"files": [file], "instances": [DAY]}
    if plugin.kind == "route-reader":
        write(file := folder / f"plan{plugin.suffixes[0]}", DAY, solve(DAY))
        return {"files": [file], "instances": [DAY]}
    (folder / "m.csv").write_text(
        "km,depot,1,2\ndepot,0,9,8\n1,7,0,6\n2,5,4,0\n7:00,depot,1,2\ndepot,0,9,9\n1,9,0,9\n2,9,9,0"
    )
    return {
        "table": {"options": {"points": "20=12, 60=8", "full_points": "20=15, 60=10"}},
        "matrix": {"options": {"file": folder / "m.csv"}, "instances": [DAY]},
        "osrm": {"options": {"url": url}, "instances": [day_at((0, 0), (2, 0), (1, 1))]},
        "extract": {"options": {"file": village(folder / "b.osm")}},
        "nominatim": {"options": {"url": url, "delay_s": 0}},
        "roads": {"options": {"file": block(folder / "a.osm", {})}, "instances": [day_at((0, 0), (2, 0), (1, 1))]},
    }.get(plugin.name, {})


BUILT_IN = [e.plugin for e in Registry().entries() if e.origin == "tdgvrp" and e.plugin.name != "foreign"]  # it refuses


@pytest.mark.parametrize("plugin", BUILT_IN, ids=lambda p: f"{p.kind}-{p.name}")
def test_a_built_in_plugin_keeps_its_contract(plugin, tmp_path):
    with serving(osrm_like if plugin.name == "osrm" else lambda *_: (200, [])) as (url, _):
        assert check_plugin(plugin, **arguments_for(plugin, tmp_path, url)) is None


def test_each_of_the_five_kinds_has_two_built_in_plugins():
    kinds = [entry.plugin.kind for entry in Registry().entries() if entry.origin == "tdgvrp"]
    assert min(map(kinds.count, ("travel-model", "emission-model", "pricer", "branching", "lp"))) >= 2


@pytest.mark.parametrize("seed", range(40))
def test_the_kits_brute_force_agrees_with_the_independent_one(seed):
    case = random_case(seed)
    assert brute_force.optimum(case.problem()) == pytest.approx(case.oracle.optimum(), rel=1e-6, abs=1e-6)


def wrong(base, **methods):
    return type("Wrong", (base,), {"name": "wrong", "summary": "", **methods})


def network(instance, **changes):
    return replace(Network.direct(np.ones((len(instance.places),) * 2), instance.speed_profiles), **changes)


def fractional_arc(relaxation):
    flows = relaxation.flows.sum(axis=0)
    return np.unravel_index(np.abs(flows - 0.5).argmin(), flows.shape)


def over_forced(_, relaxation):
    """Forcing an arc, it also forbids the way home from its head."""
    tail, head = fractional_arc(relaxation)
    without, forced = relaxation.split_on_arc(tail, head)
    forced.forbidden[:, head, 0] = True
    return without, forced


def altered(change):
    return wrong(Highs, solve=lambda self, control: change(Highs.solve(self, control)))


def blind(self, request):
    """It never tries one arc."""
    prices = request.prices.copy()
    prices[2, 1] = np.inf
    return Labelling.price(self, replace(request, prices=prices))


WRONG = [
    (wrong(TravelModel, network=lambda _, i, c: network(i, speeds=-network(i).speeds)), "first-in-first-out"),
    (
        wrong(TravelModel, network=lambda _, i, c: network(i, period_starts=-network(i).period_starts)),
        "first-in-first-out",
    ),
    (wrong(TravelModel, network=lambda _, i, c: network(i), own_speeds=True), "own_speeds = False"),
    (wrong(EmissionModel, kg_per_km=lambda _, speed: 1 - speed / 150), "finite and not negative"),
    (wrong(EmissionModel, kg_per_km=lambda _, speed: 1 / abs(speed - 77)), "ZeroDivisionError"),
    (wrong(EmissionModel, kg_per_km=lambda _, s: 1, load_kg_per_km=lambda *_: float("nan")), "finite and not negative"),
    (wrong(EmissionModel), "does not implement kg_per_km"),
    (wrong(Labelling, price=blind), "gave the bound|missed a reduced cost"),
    (wrong(Labelling, price=lambda *_: PricingResult(bound=0.0)), "gave the bound 0"),
    (wrong(Labelling, supports=frozenset({"load-dependence"})), "left the optimum unproved"),
    (wrong(TwoWay, reduce=lambda *_: Reduction(routes=[])), "listed neither the route"),
    (wrong(BranchingRule, branch=over_forced), "lose the plan"),
    (wrong(BranchingRule, branch=lambda _, r: r.split_on_arc(*fractional_arc(r))[:1]), "one child"),
    (wrong(BranchingRule, branch=lambda *_: (Branch(), Branch())), "does not cut off"),
    (wrong(BranchingRule, branch=lambda *_: ()), "never answered"),
    (altered(lambda found: found and replace(found, duals=-found.duals)), "gave duals that prove"),
    (wrong(Highs, set_upper_bounds=lambda *_: None), "break a row or a bound"),
    (altered(lambda found: found or "infeasible"), "did not return None for an infeasible LP"),
    (
        wrong(CutSeparator, separate=lambda _, r: [FlowRow(np.ones(r.flows.shape), r.flows.sum() + 0.9)]),
        "loses the plan",
    ),
    (wrong(Heuristic, search=lambda *_: [SearchStep(work=0, plan=[Route(0, (1,))])]), "does not visit every stop"),
    (wrong(Writer, render=lambda _, instance, result: str(result)), "not bytes"),
    (wrong(Writer, render=lambda _, instance, result: str(result.totals.distance).encode()), "AttributeError"),
]


@pytest.mark.parametrize(("plugin", "said"), WRONG, ids=[f"{plugin.kind}-{n}" for n, (plugin, _) in enumerate(WRONG)])
def test_a_wrong_plugin_is_caught(plugin, said):
    with pytest.raises(ContractError, match=said):
        check_plugin(plugin)


def test_readers_that_crash_on_a_damaged_file_are_caught(tmp_path):
    (file := tmp_path / "a").write_text("1 2")
    reader = wrong(Reader, read=lambda _, path: line_instance(*({"x": int(x)} for x in path.read_text().split())))
    routes = wrong(RouteReader, read=lambda _, path, day: [{"stops": [str(int(x)) for x in path.read_text().split()]}])
    for plugin in (reader, routes):
        with pytest.raises(ContractError, match=r"'wrong' raised (Unicode|Value)"):
            check_plugin(plugin, files=[file], instances=[DAY])
