"""What could mislead a planner, or be in the way."""

import re

import openpyxl
import pytest
from PySide6.QtCore import QBuffer, QIODevice, QPoint, QPointF, Qt
from PySide6.QtGui import QPdfWriter
from PySide6.QtWidgets import QApplication, QComboBox

from tdgvrp_core import Project, Result, Run, Settings, VehicleType, solve
from tdgvrp_desktop.export import report
from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.inputs.map_dialog import MapDialog
from tdgvrp_desktop.state import orders
from tests.support.cases import city, line_instance
from tests.support.osm import day_at

ELECTRIC = VehicleType(name="e", capacity=100, emission_model="copert:vehicle=electric-van", max_km=300)


def test_the_sidebar_says_when_vehicles_are_not_counted_as_they_seem(planner, day):
    planner.load(day.replace(vehicle_types=[ELECTRIC, VehicleType(name="imported", capacity=20_000)]))
    panel = planner.space.settings
    assert "count as a heavy diesel truck: imported" in panel.emission_note.text()
    planner.choose(panel.pickers["emission-model"].box, "cmem")
    assert "counts as 'Truck, by its load', whatever its kind under Fleet: e" in panel.emission_note.text()


def test_a_van_is_made_electric_from_a_list_in_its_cell(planner, day):
    planner.load(day.replace(notes=["No fleet is listed, so there are as many vehicles as needed."]))
    planner.space.bring_up(sheet := planner.space.fleet.vehicles)
    sheet.table.edit(planner.cell(sheet, 0, "emission_model"))
    box = sheet.table.findChild(QComboBox)
    planner.wait(box.view().isVisible)
    box.view().setCurrentIndex(box.model().index(box.findText("Electric van"), 0))
    planner.qtbot.keyClick(box.view(), Qt.Key.Key_Return)
    instance = planner.document.instance
    assert (instance.vehicle_types[0].emission_model, instance.notes) == (ELECTRIC.emission_model, ())


def test_an_export_of_an_old_plan_is_marked(planner, day, tmp_path):
    planner.load(day, runs=[Run(name="Run 1", instance=day, result=solve(day))])
    planner.type_cell(planner.space.stops, 0, "demand", "41")
    for writer, name in {"xlsx": "a.xlsx", "csv": "a.csv", "phone": "a.html"}.items():
        asked = planner.pick_file(tmp_path / name)
        planner.command(f"writer {writer}")
        planner.wait((tmp_path / name).exists)
        assert "out of date" in asked[2]
    assert dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)["Status"] == "Out of date"
    assert all("ut of date" in (tmp_path / name).read_text(encoding="utf-8") for name in ("a.csv", "a.html"))


def test_the_saving_says_how_much_comes_from_other_vehicles(planner):
    small = ELECTRIC.replace(capacity=50)
    stops = {"x": 20, "demand": 50}, {"x": 21, "demand": 50}
    planner.load(line_instance(*stops, vehicle_types=[small, VehicleType(name="truck", capacity=100)]))
    planner.command("saving")
    planner.wait(planner.window.comparison.isVisible)
    assert re.match(r"That is \d\d\.\d\d kg from the choice of vehicles", planner.window.comparison.caution.text())


def test_the_run_on_show_is_the_one_that_reopens(planner, day):
    good = Run(name="Run 1", instance=day, result=solve(day))
    path = planner.load(day, runs=[good, good.replace(name="Run 2"), good.replace(result=Result(status="unknown"))])
    assert planner.document.shown.name == "Run 2"
    planner.document.show(planner.document.runs[0])
    planner.command("save")
    planner.open(path)
    assert planner.document.shown is planner.document.runs[0]


def test_infeasibility_that_the_search_proved_has_its_banner_and_runs_say_what_changed(planner):
    planner.load(line_instance(*({"x": 5 + n, "demand": 40} for n in range(5))))
    planner.solve()
    planner.space.fleet.limit.setValue(2)
    planner.solve()
    assert "The search proved" in planner.notice("infeasible").text
    assert planner.window.menus.runs.currentText() == "Run 2: fleet changed (no plan exists)"


def test_a_bad_cell_is_kept_in_view_until_it_is_mended(planner):
    planner.load(city(60))
    stops = planner.space.stops
    planner.type_cell(stops, 59, "demand", "x")
    stops.search.setText("no such stop")
    planner.command("solve")
    planner.wait(lambda: stops.table.viewport().rect().contains(stops.table.visualRect(stops.table.currentIndex())))
    assert (planner.notice("cells").text, stops.table.currentIndex().row()) == ("Correct 1 invalid cell first.", 59)
    planner.type_cell(stops, 59, "demand", "3")
    assert "cells" not in planner.window.notices.shown


def test_undo_takes_back_the_last_choice_and_shows_what_it_changes(planner, day):
    planner.load(day)
    planner.type_cell(planner.space.fleet.vehicles, 0, "capacity", "60")
    planner.space.bring_up(planner.space.stops)
    planner.choose(planner.space.settings.objective, "weighted")
    planner.command("undo")
    assert (planner.space.settings.objective.currentData(), planner.document.instance == day) == ("emissions", False)
    planner.command("undo")
    assert (planner.space.fleet.isVisible(), planner.document.instance) == (True, day)


def test_each_page_of_a_long_route_has_its_name(qapp):
    day = line_instance(*({"x": 1 + n / 10, "details": {"Notes": "Ring twice"}} for n in range(30)))
    run = Run(name="Run 1", instance=day, result=solve(day, Settings(method="heuristic", gap=100)))
    (buffer := QBuffer()).open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    pages = list(report.printing(writer, report.made_sheets(None, run, None, "Monday", report.page_height(writer))))
    assert pages[1:] == [f"Route 1: Monday. Page {n} of {len(pages) - 1}" for n in range(1, len(pages))]
    assert len(pages) > 2


def test_stops_are_searched_filtered_and_sorted_and_a_paste_follows_the_view(planner, day):
    planner.load(day, runs=[Run(name="Run 1", instance=day, result=solve(day))])
    stops = planner.space.stops

    def on_show():
        return [day.stops[row].id for row in stops._rows_on_show()]

    planner.command("search")
    planner.qtbot.keyClicks(stops.search, "scho")
    assert on_show() == ["2"]
    stops.search.clear()
    planner.choose(stops.route, stops.model.routes["3"])
    assert on_show() == ["3", "4"]
    header, demand = stops.table.horizontalHeader(), planner.cell(stops, 0, "demand").column()
    for _ in range(2):
        planner.click(header.viewport(), QPoint(header.sectionViewportPosition(demand) + 15, 8))
    assert (on_show(), planner.document.modified) == (["4", "3"], False)
    planner.click_cell(stops.table, planner.cell(stops, 3, "demand"))
    QApplication.clipboard().setText("7\n8\n")
    planner.press("Ctrl+V")
    assert [stop.demand for stop in planner.document.instance.stops] == [40, 50, 8, 7]


def test_roads_without_a_map_lead_to_one(planner):
    planner.load(day_at((0, 0), (2, 0)))
    picker = planner.space.settings.pickers["travel-model"]
    planner.choose(picker.box, "roads")
    assert (picker.details.form.problem.text(), planner.space.settings.get_map.isHidden()) == (
        "Still needed: Road map",
        False,
    )
    planner.command("solve")
    assert (planner.dialog(MapDialog).isVisible(), planner.document.runs) == (True, ())


def test_a_wide_gap_is_not_yet_proved(planner, day):
    result = solve(day)
    result = result.replace(status="feasible", gap=0.37, lower_bound=result.objective / 1.37)
    planner.load(day, runs=[Run(name="Run 1", instance=day, result=result)])
    assert planner.space.headline.verdict.text() == "The best plan found, not yet proved"
    assert "at most 37%" in planner.space.headline.detail.text()


def test_a_click_on_the_trade_off_opens_that_plan(planner, day):
    planner.load(day)
    planner.command("greener")
    page = planner.window.trade_off
    planner.type_into(page.prices, "0, 9000")
    assert "no costs" in planner.notice("solve").text
    kinds = [VehicleType(capacity=100, emission_model="copert", cost_per_km=1), ELECTRIC.replace(cost_per_km=1.5)]
    planner.document.edit_instance("costs", day.replace(vehicle_types=kinds))
    planner.click(page.start)
    planner.wait(lambda: len(page.points) == 2)
    (_, cheap, low), (_, _, high) = page.points
    assert f"costs {high.cost - low.cost:,.2f} more" in page.conclusion.text()
    planner.qtbot.wait(50)
    spot = page.plot.getPlotItem().vb.mapViewToScene(QPointF(low.emissions_kg, low.cost))
    planner.click(page.plot.viewport(), page.plot.mapFromScene(spot))
    planner.wait(planner.space.isVisible)
    assert (planner.document.shown is cheap, planner.document.stale) == (True, False)


def test_a_dropped_list_is_solved_with_one_click_and_later_changes_are_kept_only_if_asked(planner, tmp_path):
    (tmp_path / "day.csv").write_text("id,x,y,kg\nDEPOT,0,0,0\na,5,0,900\nb,6,0,lots\nc,7,0,?\nd,8,0,900\n")
    planner.window.files.open(tmp_path / "day.csv")
    dialog = planner.dialog(ImportDialog)
    planner.click(dialog.skip_bad)
    planner.wait(dialog.solve_button.isEnabled)
    planner.click(dialog.solve_button)
    planner.wait(lambda: planner.document.runs)
    assert [route.stops for route in planner.document.shown.result.routes] in ([("a",), ("d",)], [("d",), ("a",)])
    planner.type_cell(planner.space.fleet.vehicles, 0, "capacity", "2000")
    planner.pick_file(tmp_path / "day.tdgvrp")
    planner.command("save")
    assert Project.load(planner.window.setup.path).instance.vehicle_types[0].capacity == 1200
    planner.click(planner.notice("set-up").buttons["Keep them for new days"])
    assert Project.load(planner.window.setup.path).instance.vehicle_types[0].capacity == 2000


@pytest.mark.parametrize(("second", "count"), [({}, 1), ({"latest": 3}, 2), ({"demand": 70}, 2), ({"x": 2}, 2)])
def test_orders_merge_only_at_one_place_in_one_window_and_within_a_vehicle(second, count):
    first = {"x": 1, "demand": 40, "service": 0.1, "details": {"Notes": "Ring"}}
    day = orders.merged(line_instance(first, first | {"details": {"Notes": "Dog"}} | second))
    assert (len(day.stops), sum(stop.demand for stop in day.stops)) == (count, 40 + second.get("demand", 40))
    assert "; ".join(stop.details["Notes"] for stop in day.stops) == "Ring; Dog"
