"""The window has room in it, nothing in it shifts, and paper is not wasted."""

import datetime

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QLabel

from tdgvrp_core import OwnRoute, Run, Settings, VehicleType, evaluate
from tdgvrp_desktop.export.pages import Block, laid_out, paged
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.date_field import parse_date
from tdgvrp_desktop.look.theme import LIGHT
from tdgvrp_desktop.map.labels import Labels
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Scene
from tests.support import week
from tests.support.cases import line_instance

DRIVERS = ("Ana", "Bernadette", "Cem", "Dora", "Emil", "Frieda")


def run_of(day, *routes):
    return Run(name="Run 1", instance=day, result=evaluate(day, routes))


def six_routes():
    kinds = [VehicleType(name=name, capacity=1200, cost_per_km=1) for name in ("van", "electric van")]
    stops = (
        {"x": 9 * n - 50, "y": n % 3 * 9, "demand": 555.5, "name": "Frischemarkt Kurpfalz Handschuhsheim"}
        for n in range(12)
    )
    routes = (
        OwnRoute(stops=[str(2 * n + 1), str(2 * n + 2)], vehicle_type=kinds[n % 2].name, driver=driver)
        for n, driver in enumerate(DRIVERS)
    )
    return run_of(line_instance(*stops, vehicle_types=kinds, currency="EUR"), *routes)


def test_on_a_small_screen_the_map_and_six_routes_have_room_and_notices_move_nothing(planner):
    window, space, run = planner.window, planner.space, six_routes()
    window.resize(1366, 768)
    planner.load(run.instance, runs=[run])

    def places():
        planner.qtbot.wait(20)
        return [widget.mapTo(window, QPoint()) for widget in (planner.canvas, space.routes.schedule, space.timeline)]

    before = places()
    window.notices.dismiss("warnings", "infeasible")
    window.notices.post("one", "A fault. " * 40, error=True)
    window.notices.post("two", "A remark.")
    window.hand.toggle_lock(1)
    assert (places(), window.notices.in_front.is_error, window.notices.more.text()) == (before, True, "1 of 2")
    assert week.map_share(planner) >= 0.4
    table = space.routes.routes
    bars = [table.horizontalScrollBar(), table.verticalScrollBar(), space.timeline.verticalScrollBar()]
    assert [bar.maximum() for bar in (*bars, space.routes.schedule.horizontalScrollBar())] == [0] * 4
    assert (table.rows.titles[-1], table.isColumnHidden(len(table.rows.titles) - 1)) == ("kg CO2e", False)
    for page in (space.routes, space.fleet, space.settings):
        planner.turn_to(page)
        lines = [label for label in window.findChildren(QLabel) if label.isVisible() and not label.wordWrap()]
        assert [line.text() for line in lines if line.fontMetrics().horizontalAdvance(line.text()) > line.width()] == []


def test_a_notice_that_was_dismissed_stays_away(planner):
    notices = planner.window.notices
    notices.post("addresses", "Please check 5 addresses.", once=True)
    planner.click(notices.in_front.close_button)
    notices.post("addresses", "Please check 4 addresses.", once=True)
    assert notices.shown == {}


def test_a_vehicle_is_edited_in_its_form_and_the_day_is_typed(planner, day):
    planner.load(day)
    vehicles = planner.space.fleet.vehicles
    planner.type_cell(vehicles, 0, "break_min", "30")
    assert (vehicles.form.fields["break_min"].text(), "break_from" in vehicles.problem.text()) == ("30", True)
    planner.type_cell(vehicles, 0, "break_within_h", "4,5")
    planner.choose_text(vehicles.form.fields["emission_model"], "Electric van")
    [kind] = planner.document.instance.vehicle_types
    assert (kind.break_min, kind.break_within_h, kind.emission_model.options) == (30, 4.5, {"vehicle": "electric-van"})
    for text in ("11.01.2027", "31.02.2027"):
        planner.type_into(planner.space.settings.date, text)
        assert planner.document.instance.date == datetime.date(2027, 1, 11)
    assert not planner.space.settings.date.is_valid


@pytest.mark.parametrize(
    "text", ["2027-01-13", "13.1.27", "13/01/2027", "1/13/2027", "Wed 13 Jan 2027", "Jan 13, 2027"]
)
def test_a_date_is_understood_in_its_usual_forms(text):
    assert parse_date(text) == datetime.date(2027, 1, 13)


def test_routes_that_are_refused_leave_the_plan_on_show(planner, day, tmp_path):
    plan = run_of(day, OwnRoute(stops=["1", "2"]), OwnRoute(stops=["3", "4"]))
    baseline = plan.replace(
        purpose="baseline", result=plan.result.replace(lower_bound=127.934, settings=Settings(objective="distance"))
    )
    assert wording.bound(baseline) == "No plan is shorter than 127.93 km."
    planner.load(day, runs=[plan, baseline])
    (tmp_path / "old.csv").write_text("route,id\n1,nobody\n")
    planner.pick_file(tmp_path / "old.csv")
    planner.command("score")
    assert ("could not be scored" in planner.notice("solve").text, planner.document.shown) == (True, plan)


def test_a_column_is_ignored_where_the_preview_stands_and_merging_is_remembered(planner, tmp_path):
    titles = [f"Some long title {letter}" for letter in "ABCDEFGHIJ"]
    rows = [f"{start},{','.join(['text'] * 10)}" for start in ("DEPOT,0,0", "a,1,1", "b,1,1")]
    (tmp_path / "day.csv").write_text("\n".join([f"id,x,y,{','.join(titles)}", *rows]))
    dialog = week.drop(planner, tmp_path / "day.csv")
    bar = dialog.table.horizontalScrollBar()
    bar.setValue(end := bar.maximum())
    planner.choose_text(dialog.table.boxes[-1], "Ignore")
    planner.wait(lambda: dialog.reading.reader.options.get("ignore") == titles[-1:])
    assert (bar.value() > end / 2 > 0, dialog.table.boxes[-1].currentText()) == (True, "Ignore")
    planner.qtbot.keyClick(dialog.questions.merge, " ")
    planner.click(dialog.import_button)
    assert week.drop(planner, tmp_path / "day.csv").questions.merge.isChecked()


def test_a_route_on_its_own_has_every_number_on_the_map_even_where_stops_crowd(qapp):
    day = line_instance(*({"x": 30 + n / 100, "name": f"Shop {n}"} for n in range(25)))
    scene = Scene(day, run_of(day, OwnRoute(stops=[stop.id for stop in day.stops])))
    view, image = Viewport.around(scene.extent(), 700, 190), QImage(700, 190, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        labels = Labels(painter, scene, view, view.to_screen(scene.positions), list(range(26)), 4)
        labels.draw(LIGHT, frozenset(), None, "route")
    assert (len(set(labels.pins.values())), "depot" in labels.names) == (25, True)


@pytest.mark.parametrize("rows", range(36, 48, 2))
def test_no_page_is_nearly_empty(qapp, rows):
    pages = paged([Block(f"<tr><td>Stop {n}</td></tr>", "<tr><th>Stop</th></tr>") for n in range(rows)], 800)
    heights = [laid_out(page, b"", -1).size().height() for page in pages]
    assert (min(heights) > 0.25 * 800, max(heights) <= 800, "".join(pages).count("<td>")) == (True, True, rows)
