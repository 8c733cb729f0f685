"""The packages that `tdgvrp new-plugin` writes. `.ci/wheel` installs them with pip."""

import json
import runpy
import tomllib
from pathlib import Path

import pytest

from tdgvrp_core.registry import KINDS
from tests.support.installed import install


@pytest.fixture
def scaffold(tmp_path, monkeypatch, tdgvrp):
    def make(name, kind):
        monkeypatch.chdir(tmp_path)
        assert tdgvrp("new-plugin", name, "--kind", kind)[0] == 0
        [module] = tomllib.loads(Path(name, "pyproject.toml").read_text())["project"]["entry-points"]["tdgvrp"].values()
        monkeypatch.syspath_prepend(tmp_path / name / "src")
        install(tmp_path / "site", monkeypatch, "made", f"from {module} import tdgvrp_plugins")
        return Path(name, "src", module, "__init__.py")

    return make


@pytest.mark.parametrize("kind", [base.kind for base in KINDS])
def test_a_new_package_passes_its_own_tests(scaffold, tmp_path, tdgvrp, kind):
    scaffold(name := f"own-{kind}", kind)
    [file] = (tmp_path / name / "tests").iterdir()
    tests = [test for title, test in runpy.run_path(file).items() if title.startswith("test_")]
    for test in tests:
        test(*[tmp_path] * test.__code__.co_argcount)
    listed = json.loads(tdgvrp("plugins", "--json")[1])["plugins"]
    assert (len(tests), (kind, name) in [(each["kind"], each["name"]) for each in listed]) == (2, True)


def test_a_short_emission_model_changes_the_plan_on_the_compiled_pricer(scaffold, tdgvrp):
    assert len(scaffold("my-van", "emission-model").read_text().splitlines()) < 20
    usual, own = (json.loads(tdgvrp("solve", "--json", *flags)[1]) for flags in ((), ("--emission-model", "my-van")))
    assert (own["status"], own["settings"]["pricer"]["name"]) == ("optimal", "segments")
    assert {tuple(route["stops"]) for route in own["routes"]} != {tuple(route["stops"]) for route in usual["routes"]}


@pytest.mark.parametrize("name", ["json", "None", "plugin", "Emission_Model", "tdgvrp-2"])
def test_an_awkward_name_still_makes_a_working_package(scaffold, tdgvrp, name):
    scaffold(name, "emission-model")
    assert tdgvrp("solve", "--customers", 3, "--emission-model", name)[0] == 0


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [
        ("../up", "lp", "will not do"),
        ("trl", "emission-model", "taken"),
        ("core", "lp", "taken"),
        ("x", "y", "no kind"),
        ("old", "lp", "exists"),
    ],
)
def test_nothing_is_written_for_a_bad_request(tmp_path, monkeypatch, tdgvrp, name, kind, said):
    (tmp_path / "old").mkdir()
    monkeypatch.chdir(tmp_path)
    code, _, error = tdgvrp("new-plugin", name, "--kind", kind)
    assert (code, said in error, list(tmp_path.rglob("*"))) == (2, True, [tmp_path / "old"])
