"""A faulty plugin is skipped or named. It does not spoil a run unnoticed."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from tdgvrp_core import (
    Branch,
    BranchingRule,
    CutSeparator,
    FlowRow,
    Heuristic,
    InputError,
    PluginError,
    Pricer,
    PricingResult,
    Registry,
    SearchStep,
    Settings,
    solve,
)
from tdgvrp_core.testing.samples import crowded
from tdgvrp_plugins.lp.highs import Highs
from tdgvrp_plugins.pricers.labelling import Labelling
from tests.support.cases import crowded_case, line_instance, random_case, registry_with
from tests.support.checks import assert_matches_brute_force
from tests.support.installed import install

BARE = Settings(pricer="segments:enumeration=false,arc_fixing=false", cuts=[])
HEAD = "from tdgvrp_core import *\nclass P(EmissionModel):\n    summary = ''\n    def kg_per_km(self, v): return 1\n"
HOOK = "@hookimpl\ndef tdgvrp_plugins(): return [P]\n"


def culprit(base, **methods):
    return type("Culprit", (base,), {"name": "culprit", "summary": "", **methods})


def solve_with(plugin, instance=None):
    field = {"heuristic": "heuristics"}.get(plugin.kind, plugin.kind)
    settings = BARE.replace(**{field: ["culprit"] if field in ("cuts", "heuristics") else "culprit"})
    return solve(instance or crowded(0), settings, registry=registry_with(plugin))


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        ("import sys; sys.exit(3)", "SystemExit"),
        ("", "offers nothing"),
        (f"{HEAD}    name = 'trl'\n{HOOK}", "repeats the emission-model name 'trl', which belongs to tdgvrp"),
        (f"{HEAD}    name = 'new'\n    api_version = 2\n{HOOK}", "needs plugin API 2"),
    ],
)
def test_a_package_that_cannot_be_used_is_listed_and_skipped(tmp_path, monkeypatch, tdgvrp, source, error):
    install(tmp_path, monkeypatch, "bad", source)
    [skipped] = json.loads(tdgvrp("plugins", "--json")[1])["skipped"]
    assert (skipped["origin"], error in skipped["error"]) == ("bad", True)
    code, printed, said = tdgvrp("solve", "--json")
    assert (code, round(json.loads(printed)["objective"], 2), error in said) == (0, 250.29, True)


def test_a_variable_turns_third_party_plugins_off(tmp_path, monkeypatch):
    install(tmp_path, monkeypatch)
    monkeypatch.setenv("TDGVRP_DISABLE_PLUGINS", "1")
    assert {entry.origin for entry in Registry().entries()} == {"tdgvrp"}
    assert "acme_plugins" not in sys.modules
    monkeypatch.setenv("TDGVRP_DISABLE_PLUGINS", "0")
    assert "acme" in {entry.origin for entry in Registry().entries()}


def no_way_home(relaxation):
    forbidden = np.zeros(relaxation.flows.shape, bool)
    forbidden[:, :, 0] = True
    return Branch(forbidden=forbidden), Branch(forbidden=forbidden)


@pytest.mark.parametrize(
    ("plugin", "said"),
    [
        (culprit(Pricer, price=lambda *_: PricingResult(routes=[(1, 99)])), "stops are numbered from 1 to 7"),
        (culprit(Pricer, price=lambda *_: PricingResult(routes=[()])), "without stops"),
        (
            culprit(Pricer, price=lambda *_: PricingResult(routes=[(1, 2, 3, 4)])),
            "breaks a time window or the capacity",
        ),
        (culprit(Pricer, price=lambda *_: None), "AttributeError"),
        (culprit(Heuristic, search=lambda *_: [SearchStep(work=0, plan=[(0, range(1, 8))])]), "breaks a time window"),
        (culprit(Heuristic, search=lambda *_: sys.exit(1)), "SystemExit"),
        (culprit(BranchingRule, branch=lambda *_: (Branch(), Branch())), "does not cut off"),
        (culprit(BranchingRule, branch=lambda _, r: no_way_home(r)), "lose the plan"),
        (culprit(BranchingRule, branch=lambda _, r: no_way_home(r)[:1]), "one child"),
        (culprit(CutSeparator, separate=lambda _, r: [FlowRow(np.ones(r.flows.shape), 13.5)]), "loses the plan"),
        (culprit(CutSeparator, separate=lambda *_: ["a cut"]), "must be a FlowRow or a SubsetRow"),
        (culprit(Highs, solve=lambda s, c: replace(found := Highs.solve(s, c), duals=-found.duals)), "do not add up"),
    ],
)
def test_a_broken_contract_ends_the_solve_and_names_the_plugin(plugin, said):
    with pytest.raises(PluginError, match=f"'culprit'.*{said}"):
        solve_with(plugin)


def test_cuts_that_cut_nothing_off_do_not_hang_the_solve():
    idle = culprit(CutSeparator, separate=lambda _, r: [FlowRow(np.ones(r.flows.shape), 0)])
    assert solve_with(idle).objective == pytest.approx(solve(crowded(0)).objective)


@pytest.mark.parametrize("instance", [crowded(0), line_instance({"x": 10})])
def test_an_inexact_pricer_never_yields_optimal(instance):
    result = solve_with(culprit(Labelling, exact=False), instance)
    assert (result.status, result.objective) == ("feasible", pytest.approx(solve(instance).objective))


@pytest.mark.parametrize("seed", range(25))
def test_the_second_lp_solver_gives_the_same_optima(seed):
    assert_matches_brute_force(random_case(seed), lp="scip")
    assert_matches_brute_force(crowded_case(seed), lp="scip", columns_per_stop=1)


def test_without_its_extra_the_second_lp_solver_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match="pip install pyscipopt"):
        solve(crowded(0), Settings(lp="scip"))
