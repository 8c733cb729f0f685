"""The docs against the product. `.ci/wheel` runs the tutorial."""

import csv
import json
import re
from pathlib import Path

import pytest

import tdgvrp_core
from tdgvrp_core import Registry, Result, read, read_routes

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language=""):
    return [code for kind, code in re.findall(r"^```(.*?)\n(.*?)^```", text(name), re.S | re.M) if kind == language]


def test_the_python_examples_run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("python.md", "python")), {})
    solved, broken, scored = capsys.readouterr().out.splitlines()
    assert (solved.split()[0], "late at bakery" in broken, scored) == ("optimal", True, "breaks no rule")


def test_the_example_tables_read(tmp_path):
    stops, _, fleet, routes = blocks("input-formats.md")
    (tmp_path / "s.csv").write_text(stops + "010,,52,5,1,,,\n")
    (tmp_path / "f.csv").write_text(fleet)
    day = read(tmp_path / "s.csv", fleet=tmp_path / "f.csv")
    assert [kind.fixed_start for kind in day.vehicle_types] == [None, 1]
    for side in (slice(26), slice(26, None)):
        (tmp_path / "r.csv").write_text("\n".join(line[side] for line in routes.splitlines()))
        [route] = read_routes(tmp_path / "r.csv", day)
        assert (route.stops, route.departures[0]) == (("007", "010"), 0.5)


RULE_EXAMPLES = re.findall(r"^> (.*)", text("rules.md"), re.M)


@pytest.mark.parametrize("example", RULE_EXAMPLES, ids=lambda example: re.findall(r"`(.*?)`", example)[0])
def test_each_rules_example_is_true(example, tmp_path, tdgvrp):
    tables = [list(csv.DictReader(block.splitlines())) for block in blocks("rules.md", "csv")]
    rows = {row.get("id") or row["name"]: row for table in tables for row in table}
    for column, value, owner in re.findall(r"`(\w+)` (\S+) (?:at|for) the (\w+)", example):
        rows[owner][column] = value
    for name, table in zip(("stops.csv", "fleet.csv"), tables, strict=True):
        with (tmp_path / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(column for row in table for column in row)))
            writer.writeheader()
            writer.writerows(table)
    flags = " ".join(["--travel-model stepwise", *re.findall(r"`(--.*?)`", example)]).split()
    result = json.loads(tdgvrp("solve", tmp_path / "stops.csv", "--fleet", tmp_path / "fleet.csv", "--json", *flags)[1])
    outcome = "no plan" if result["status"] == "infeasible" else f"{result['totals']['distance']:g} km"
    assert f"**{outcome}**" in example


def test_every_public_name_plugin_and_field_is_mentioned():
    words = set(re.findall(r"[\w-]+", text("python.md") + text("interfaces.md")))
    assert {
        *tdgvrp_core.__all__,
        *(e.plugin.name for e in Registry().entries() if e.origin == "tdgvrp"),
    } - words == set()
    assert set(Result.model_fields) - set(re.findall(r"\w+", text("command-line.md"))) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        headings = (
            re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if anchor and target.exists() else []
        )
        if not target.exists() or (
            anchor and anchor not in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
        ):
            broken.append(f"{file}#{anchor}")
    assert broken == []
