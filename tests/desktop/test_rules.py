"""A day's rules in the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog

from tdgvrp_core import VehicleType
from tdgvrp_desktop.inputs.now_dialog import NowDialog
from tdgvrp_desktop.results.timeline import spans
from tests.support.cases import line_instance


def test_rules_are_typed_into_columns_that_stay_out_of_sight_until_asked_for(planner, day):
    planner.load(day)
    vehicles, stops = planner.space.fleet.vehicles, planner.space.stops
    assert not any(column.is_rule for sheet in (vehicles, stops) for column in sheet.model.columns)
    for sheet in (vehicles, stops):
        planner.space.bring_up(sheet)
        planner.click(sheet.rules)
    for field, text in (("break_min", "30"), ("break_from", "11:00"), ("break_until", "13:00"), ("has", "cold; lift")):
        planner.type_cell(vehicles, 0, field, text)
    planner.type_cell(stops, 0, "later_windows", "14:00-16:00")
    planner.type_cell(stops, 0, "loads.pallets", "2")
    instance = planner.document.instance
    assert planner.document.inputs.rejected == ()
    assert instance.vehicle_types == (
        VehicleType(capacity=100, break_min=30, break_from=4, break_until=6, has=["cold", "lift"]),
    )
    assert (instance.stops[0].later_windows, instance.stops[0].loads) == (((7, 9),), {"pallets": 2})
    planner.click(stops.rules)
    assert [column.field for column in stops.model.columns if column.is_rule] == ["later_windows", "loads.pallets"]


def test_a_plan_shows_its_break_its_reload_its_cost_and_what_is_left_out(planner, day):
    lunch = {"break_min": 30, "break_from": 3, "break_until": 4}
    van = VehicleType(capacity=100, count=1, trips=2, reload_min=20, cost_per_km=1, **lunch)
    planner.load(day.replace(vehicle_types=[van], stops=[*day.stops[:3], day.stops[3].replace(needs=["cold"])]))
    assert planner.solve().status == "infeasible"
    planner.turn_to(planner.space.settings)
    planner.click(planner.space.settings.unserved)
    result = planner.solve()
    assert {span.activity for span in spans(result.routes[0])} >= {"Break", "Reload"}
    assert planner.space.routes.unserved.rows.cells == [["4", "No vehicle has: cold"]]
    assert planner.space.headline.values[-1].text() == f"{result.totals.distance:,.2f}"
    assert "1 stop not served" in planner.space.headline.verdict.text()


def test_a_home_is_on_the_map_for_as_long_as_a_vehicle_ends_there(planner, day):
    planner.load(day)
    model = (vehicles := planner.space.fleet.vehicles).model
    planner.space.bring_up(vehicles)
    planner.click(vehicles.rules)
    cell = model.index(0, [column.field for column in model.columns].index("ends_at"))
    model.setData(cell, "40,0")
    assert [(depot.x, depot.is_home) for depot in planner.document.instance.depots] == [(0, False), (40, True)]
    assert {route.legs[-1].to for route in planner.solve().routes} == {"40,0"}
    model.setData(cell, "")
    assert planner.document.instance.depots == day.depots


def test_usual_drivers_get_a_price_and_a_swap_of_drivers_is_scored(planner, day):
    stops = [stop.replace(usual_driver="Ben" if stop.x > 0 else "Ana") for stop in day.stops]
    planner.load(day.replace(stops=stops, vehicle_types=[VehicleType(capacity=100, count=2, drivers=["Ana", "Ben"])]))
    planner.space.settings.usual_price.setValue(3)
    result = planner.solve()
    assert {route.driver: set(route.stops) for route in result.routes} == {"Ben": {"1", "2"}, "Ana": {"3", "4"}}
    planner.window.hand.set_driver(result.numbers[0], result.routes[1].driver)
    planner.wait(lambda: planner.document.shown.result.totals.other_driver_stops == 4)
    assert "4 stops do not get their usual driver, which adds 12" in planner.space.headline.detail.text()


def test_one_command_evens_out_the_hours_and_says_what_that_costs(planner, day):
    planner.load(day.replace(vehicle_types=[VehicleType(capacity=100, cost_per_km=1)]))
    before = planner.solve()
    planner.space.settings.balance.setValue(60)
    planner.command("even")
    planner.wait(lambda: len(planner.document.runs) == 2)
    after, headline = planner.document.shown.result, planner.space.headline
    assert after.balance.longest < max(route.totals.duration for route in before.routes) - 0.5
    assert headline.verdict.text() == "Even hours"
    assert f"{after.totals.emissions_kg - before.totals.emissions_kg:+.2f} kg CO2e" in headline.detail.text()
    assert f"{after.totals.cost - before.totals.cost:+.2f} in money" in headline.detail.text()


def test_the_headline_says_when_emissions_are_traded_for_hours(planner, day):
    planner.load(day)
    settings, headline = planner.space.settings, planner.space.headline
    planner.solve()
    assert (headline.verdict.text(), "trading" in headline.detail.text()) == ("Optimal: no plan does better", False)
    settings.hour_price.setValue(2)
    planner.solve()
    assert (settings.objective.currentData(), headline.verdict.text()) == (
        "emissions",
        "Optimal for emissions and hours together",
    )
    assert "Least emissions, trading up to 2 kg for each hour of drivers' time" in headline.detail.text()


def test_a_van_breaks_down_and_only_the_drivers_concerned_get_new_pages(planner, monkeypatch):
    stops = ({"x": x, "demand": 50, "service": 0.5} for x in (20, 40, -20, -40))
    vans = VehicleType(capacity=100, count=3, fixed_start=0, drivers=["Ana", "Ben", "Cem"])
    planner.load(line_instance(*stops, vehicle_types=[vans]))
    ana, ben = planner.solve().routes
    planner.focus.select_places({ben.stops[0]})
    planner.command("failed")
    planner.command("now")
    dialog = planner.dialog(NowDialog)
    dialog.vehicles.item(0).setCheckState(Qt.CheckState.Checked)
    planner.type_into(dialog.time, "08:15")
    notice = planner.notice("solve")
    result = planner.document.shown.result
    assert [(route.driver, route.stops) for route in result.routes] == [
        ("Ana", ana.stops[:1]),
        ("Ben", ben.stops),
        ("Cem", ana.stops[1:]),
    ]
    assert ([left.stop for left in result.unserved], result.settings.now) == ([ben.stops[0]], 1.25)
    assert (
        notice.text.startswith("The plan changes for 2 drivers.\nRoute 1 (Ana) is off the road")
        and "Ben" not in notice.text
    )
    assert not planner.window.hand.can_edit
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(planner.folder / "pages"))
    planner.click(notice.buttons["Export their pages"])
    planner.wait(lambda: "Exported" in planner.window.notices.status)
    assert sorted(page.name[:7] for page in (planner.folder / "pages").glob("Route *")) == ["Route 1", "Route 3"]


def test_a_van_that_is_running_late_moves_its_times(planner, monkeypatch):
    planner.load(line_instance({"x": 20}, {"x": 40}, vehicle_types=[VehicleType(capacity=1, fixed_start=0)]))
    planner.solve()
    planner.focus.select_route(0)
    monkeypatch.setattr(QInputDialog, "getInt", lambda *_: (20, True))
    planner.command("delay")
    planner.command("now")
    planner.type_into(planner.dialog(NowDialog).time, "07:40")
    assert planner.notice("solve").text.split("\n")[1].startswith("Route 1 runs up to 20 min later")
    assert planner.window.marks.heard.delays == {}
