"""Customers and days last: through a kill, through damage, and from one release to the next."""

import datetime
import json
import shutil
import subprocess
import sys
import time

import pytest

from tdgvrp_core import AddressMatch, InputError, OwnRoute, Project, Run, evaluate
from tdgvrp_desktop.state import orders
from tdgvrp_desktop.state.addresses import confirmed, unfound
from tdgvrp_desktop.state.customers import Customers
from tdgvrp_desktop.state.kept_days import KeptDays
from tdgvrp_desktop.state.setup import SetUp
from tests.support.fixtures import FIXTURES
from tests.support.osm import day_at

WRITER = """
import itertools, sys
from pathlib import Path
from tdgvrp_core import Project
from tdgvrp_desktop.state.customers import Customers
from tdgvrp_desktop.state.kept_days import KeptDays

folder = Path(sys.argv[1])
day = Project.load(folder / "day.tdgvrp")
for number in itertools.count():
    Customers(folder).meet(day.instance.replace(stops=[day.instance.stops[0].replace(customer_no=str(number))]))
    KeptDays(folder / "days").keep(day)
    print(number, flush=True)
"""


def by_address(address, **fields):
    day = day_at((0, 0), (1, 0))
    return day.replace(stops=[unfound(day.stops[0].replace(address=address, **fields), 10, 0)])


def with_stop(day, stop):
    return day.replace(stops=[stop])


def kept_day(*spots):
    day = day_at((0, 0), *spots).replace(date=datetime.date(2027, 1, 11))
    day = day.replace(stops=[stop.replace(id=str(spot)) for stop, spot in zip(day.stops, spots, strict=True)])
    result = evaluate(day, [OwnRoute(stops=[stop.id for stop in day.stops])])
    return Project(instance=day, runs=[Run(name="Run 1", instance=day, result=result)])


def test_a_customer_keeps_a_spot_under_another_spelling_but_not_after_moving(tmp_path):
    customers, day = Customers(tmp_path), by_address("Mannheimer Straße 245, Heidelberg", customer_no="7")
    match = AddressMatch(x=10.1, y=0, found="Mannheimer Straße", level="street", confidence=0.6)
    customers.meet(day)
    customers.learn(day, with_stop(day, confirmed(day.stops[0], match)))
    [same], [moved] = (
        customers.recalled(by_address(address, customer_no="7")).stops
        for address in ("Mannheimer Str. 245, Heidelberg", "Mannheimer Straße 24, Heidelberg")
    )
    assert (same.x, same.match.level, same.doubt, moved.is_unfound) == (10.1, "street", None, True)


def test_a_correction_is_forgotten_when_it_is_undone(tmp_path):
    customers, wrong, right = Customers(tmp_path), by_address("Atlantis 1"), by_address("Mill Lane 1")
    customers.learn(wrong, right)
    assert customers.recalled(wrong).stops[0].address == "Mill Lane 1"
    customers.learn(right, wrong)
    assert [customers.recalled(day).stops[0].address for day in (wrong, right)] == ["Atlantis 1", "Mill Lane 1"]


def test_orders_of_two_customers_at_one_address_are_not_merged():
    day = day_at((0, 0), (1, 0), (1, 0), (1, 0))
    day = day.replace(stops=[stop.replace(customer_no=number) for stop, number in zip(day.stops, "ABA", strict=True)])
    assert [(stop.id, stop.customer_no) for stop in orders.merged(day).stops] == [("1+3", "A"), ("2", "B")]


def test_the_addresses_that_version_0_2_remembered_are_taken_over(tmp_path):
    (tmp_path / "addresses.json").write_text(json.dumps({"mill lane 1 oldtown": [10.2, 0.1]}))
    customers = Customers(tmp_path)
    customers.meet(by_address("Elsewhere 3", customer_no="7"))
    (tmp_path / "addresses.json").unlink()
    [stop] = customers.recalled(by_address("Mill Lane 1, Oldtown")).stops
    assert (stop.x, stop.y, stop.doubt) == (10.2, 0.1, None)


def test_the_set_up_the_customers_and_a_day_of_version_0_3_open_whole(tmp_path):
    shutil.copytree(FIXTURES / "release-0.3", tmp_path, dirs_exist_ok=True)
    setup = SetUp(tmp_path)
    saved = json.loads((tmp_path / "customers.json").read_bytes())
    assert setup.customers.read().model_dump(mode="json") == saved
    [stop] = setup.customers.recalled(by_address("Atlantis 1", customer_no="3")).stops
    assert (stop.address, bool(stop.usual_driver), setup.load().instance.currency) == (
        "Sankt-Anna-Gasse 12a",
        True,
        "EUR",
    )
    assert Project.load(tmp_path / "2027-01-12.tdgvrp").driven[0].arrivals


def test_a_damaged_file_is_never_replaced(tmp_path):
    for name in ("customers.json", "2027-01-11.tdgvrp"):
        (tmp_path / name).write_text("{")
    with pytest.raises(InputError, match=r"customers\.json"):
        Customers(tmp_path).meet(by_address("Mill Lane 1", customer_no="7"))
    assert KeptDays(tmp_path).keep(kept_day((1, 0))).name == "2027-01-11 (2).tdgvrp"
    assert [(tmp_path / name).read_text() for name in ("customers.json", "2027-01-11.tdgvrp")] == ["{", "{"]


def test_other_orders_of_the_same_date_are_another_day_and_a_changed_plan_is_the_same(tmp_path):
    kept = KeptDays(tmp_path)
    names = [kept.keep(kept_day(*spots)).stem for spots in ([(1, 0)], [(1, 0)], [(1, 0), (2, 0)], [(5, 5)])]
    assert names == ["2027-01-11"] * 3 + ["2027-01-11 (2)"]
    day = Project.load(tmp_path / "2027-01-11.tdgvrp")
    assert ([len(run.instance.stops) for run in day.runs], day.shown) == ([1, 2], 1)


@pytest.mark.parametrize("seconds", [0.003, 0.05])
def test_a_kill_loses_no_customer_and_no_day(tmp_path, seconds):
    (day := kept_day((1, 0), (2, 0))).save(tmp_path / "day.tdgvrp")
    with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], stdout=subprocess.PIPE, text=True) as writer:
        done = [writer.stdout.readline()]
        time.sleep(seconds)
        writer.kill()
        done += writer.stdout.readlines()
    assert Customers(tmp_path).read().customers.keys() >= {f"number {number.strip()}" for number in done}
    [path] = (tmp_path / "days").glob("*.tdgvrp")
    assert Project.load(path).runs == day.runs
