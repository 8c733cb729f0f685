"""Changing a plan by hand, locking it and planning again."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QInputDialog

from tdgvrp_core import OwnRoute, Project, Run, VehicleType, evaluate, solve
from tdgvrp_desktop.results.timeline import spans


@pytest.fixture
def planned(planner, day):
    """Route 1 is 1 2, to the east, and route 2 is 3 4."""
    day = day.replace(
        vehicle_types=[VehicleType(capacity=160, cost_per_km=1, drivers=["Ana", "Ben", "Cy"], max_stops=3)]
    )
    start = [OwnRoute(stops=["1", "2"], number=1), OwnRoute(stops=["3", "4"], number=2)]
    planner.load(day, runs=[Run(name="Run 1", instance=day, result=solve(day, start_from=start))])
    assert {number: set(stops) for number, stops in planner.scored().items()} == {1: {"1", "2"}, 2: {"3", "4"}}
    return planner


def test_a_drag_on_the_map_changes_the_route_and_never_the_location(planned):
    canvas, document, before = planned.canvas, planned.document, planned.scored()
    day, solved = document.instance, document.shown
    assert planned.carry(canvas, canvas.pixel_of("3"), canvas, canvas.pixel_of("3") + QPointF(0, -60)) == before
    assert planned.carry(canvas, canvas.pixel_of("3"), canvas, canvas.pixel_of("1")) == {1: ("1", "3", "2"), 2: ("4",)}
    expected = evaluate(day, planned.window.hand.routes)
    assert (document.instance, document.shown.result.routes) == (day, expected.routes)
    assert planned.space.headline.verdict.text() == "Changed by hand: it breaks no rule"
    change = expected.totals.emissions_kg - solved.result.totals.emissions_kg
    assert f"{change:+.2f} kg CO2e" in planned.space.headline.detail.text()
    leg = (canvas.pixel_of("depot") + canvas.pixel_of("1")) / 2
    assert planned.carry(canvas, canvas.pixel_of("4"), canvas, leg) == {1: ("4", "1", "3", "2")}
    assert "Route 1: the vehicle is over capacity" in planned.notice("infeasible").text
    assert len(document.runs) == 2
    for _ in range(2):
        planned.command("undo")
    assert (document.runs, document.shown, document.modified) == ((solved,), solved, False)
    planned.command("redo")
    assert planned.scored()[2] == ("4",)


def test_stops_are_dragged_on_the_timeline_and_between_the_lists(planned):
    timeline, panel = planned.space.timeline, planned.space.routes
    area, (east, west) = timeline.viewport(), planned.document.shown.result.routes

    def service(index, route, stop):
        return timeline.box_of(index, next(s for s in spans(route) if (s.activity, s.place) == ("Service", stop)))

    after_the_last = QPointF(service(0, east, "2").right() + 6, service(0, east, "2").center().y())
    assert planned.carry(area, service(1, west, "4").center(), area, after_the_last) == {1: ("1", "2", "4"), 2: ("3",)}
    rows = panel.schedule.viewport()
    above = planned.row_of(panel.schedule, "2") - QPointF(0, 5)
    assert planned.carry(rows, planned.row_of(panel.schedule, "4"), rows, above)[1] == ("1", "4", "2")
    second = panel.routes.visualRect(panel.routes.rows.index(1, 1)).center()
    assert set(planned.carry(rows, planned.row_of(panel.schedule, "4"), panel.routes.viewport(), second)[2]) == {
        "3",
        "4",
    }


def test_the_keyboard_moves_a_stop_off_the_plan_and_onto_a_new_route(planned):
    planned.click(planned.canvas, planned.canvas.pixel_of("2"))
    assert planned.press("Alt+Up")[1] == ("2", "1")
    assert "late at 1" in planned.notice("infeasible").text
    assert planned.press("Ctrl+Shift+M")[1] == ("1",)
    assert planned.space.routes.unserved.rows.cells == [["2  School", "You took it off its route"]]
    planned.press("Ctrl+M")
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Return):
        planned.qtbot.keyClick(planned.window.menus.routes.targets, key)
    assert (planned.scored()[3], planned.document.shown.result.routes[2].driver) == (("2",), "Cy")


def test_a_pin_follows_its_stop_and_the_proof_names_the_locks(planned):
    canvas, bar = planned.canvas, planned.space.plan_bar
    planned.click(canvas, canvas.pixel_of("3"))
    planned.press("Ctrl+K")
    planned.carry(canvas, canvas.pixel_of("3"), canvas, canvas.pixel_of("1"))
    planned.click(canvas, canvas.pixel_of("2"))
    planned.press("Ctrl+K")
    assert bar.text.text() == "Locked: 2 pinned stops"
    planned.solve()
    assert {"2", "3"} <= set(planned.scored()[1])
    assert planned.space.headline.verdict.text() == "Optimal under the locks"
    planned.click(bar.unlock)
    assert (planned.solve().objective, bar.isVisible()) == (
        pytest.approx(planned.document.runs[0].result.objective),
        False,
    )


def test_a_van_goes_off_the_road_and_its_stops_wait_to_be_placed(planned):
    planned.focus.select_route(0)
    planned.command("park")
    assert list(planned.scored()) == [2]
    kind, left = planned.document.instance.vehicle_types[0], planned.space.routes.unserved
    assert (kind.count, kind.drivers, left.ids) == (1, ("Ben", "Cy"), ["1", "2"])
    planned.click(planned.space.plan_bar.keep)
    planned.click(planned.notice("infeasible").buttons["Plan the stops that fit"])
    assert ({"3", "4"} < set(planned.scored()[2]), len(left.ids)) == (True, 1)
    assert planned.document.shown.result.routes[0].driver == "Ben"
    assert (
        planned.space.routes.routes.rows.index(0, 0)
        .data(Qt.ItemDataRole.DecorationRole)
        .pixmap(8)
        .toImage()
        .pixelColor(0, 0)
        .name()
        == "#e69f00"
    )


def test_a_new_stop_is_dragged_in_from_its_own_list(planned):
    planned.window.menus.actions["add stop"].trigger()
    panel = planned.space.routes
    planned.space.bring_up(panel)
    planned.wait(lambda: planned.window.hand.is_ready)
    assert (panel.unserved.rows.cells, planned.document.stale) == ([["5", "It is new since this plan"]], True)
    first = panel.routes.visualRect(panel.routes.rows.index(0, 1)).center()
    routes = planned.carry(
        panel.unserved.viewport(), planned.row_of(panel.unserved, "5"), panel.routes.viewport(), first
    )
    assert ("5" in routes[1], planned.document.stale, panel.unserved.isVisible()) == (True, False, False)


def test_a_driver_or_a_phone_number_changes_without_losing_the_proof(planned, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("Ben", True))
    planned.focus.select_route(0)
    planned.command("driver")
    planned.space.stops.rules.setChecked(True)
    planned.type_cell(planned.space.stops, 0, "details.Phone", "030 1234567")
    result = planned.document.shown.result
    assert ([r.driver for r in result.routes], result.status, planned.document.stale) == (
        ["Ben", "Ana"],
        "optimal",
        False,
    )


def test_each_hand_edit_is_on_disk_when_it_shows_and_survives_a_kill(planned, launch, tmp_path):
    canvas = planned.canvas
    edited = planned.carry(canvas, canvas.pixel_of("3"), canvas, canvas.pixel_of("1"))
    planned.press("Ctrl+L")
    [copy] = tmp_path.glob("state/autosave/*.tdgvrp")
    assert Project.load(copy) == planned.document.project()
    planned.window.autosave._slot.lock.unlock()  # as the end of its process would
    after = launch()
    after.click(next(iter(after.window.notices.shown.values())).buttons["Restore"])
    assert (after.scored(), after.space.plan_bar.text.text()) == (edited, "Locked: Route 1")
