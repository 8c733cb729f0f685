"""Editing in the tables, on the map and in the chart."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

from tdgvrp_core import InputError, Project, Settings
from tdgvrp_desktop.inputs.pickers import PickerDialog
from tdgvrp_desktop.state import clipboard, editing
from tdgvrp_desktop.state.document import Inputs
from tdgvrp_desktop.state.sheets import DEPOTS, STOPS, VEHICLES
from tests.support.cases import line_instance
from tests.support.planner import LEFT

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_an_edit_makes_the_plan_out_of_date_and_undo_makes_it_current(planner, day):
    planner.load(day)
    planner.solve()
    planner.type_cell(planner.space.stops, 0, "latest", "9:30 AM")
    assert planner.document.instance.stops[0].latest == 2.5
    assert planner.space.headline.verdict.text() == "Out of date"
    assert planner.canvas.scene.stale
    planner.qtbot.keyClick(planner.space.stops.table, Qt.Key.Key_Z, CONTROL)
    assert planner.document.instance == day
    assert planner.space.headline.verdict.text().startswith("Optimal")
    planner.command("redo")
    assert planner.cell(planner.space.stops, 0, "latest").data() == "09:30"


def test_an_invalid_cell_is_marked_and_blocks_solving_until_it_holds(planner, day):
    planner.load(day)
    stops = planner.space.stops
    planner.type_cell(stops, 0, "earliest", "11:00")
    cell = planner.cell(stops, 0, "earliest")
    assert cell.data() == "11:00"
    assert "would end at 10:00, before 11:00" in cell.data(Qt.ItemDataRole.ToolTipRole)
    assert stops.problem.text() == "Row 1, From: it would end at 10:00, before 11:00"
    assert planner.solve() is None
    assert planner.notice("cells").text == "Correct 1 invalid cell first."
    planner.type_cell(stops, 0, "latest", "12:00")
    assert not stops.problem.isVisible()
    assert (planner.document.instance.stops[0].earliest, planner.document.instance.stops[0].latest) == (4, 5)


def test_saving_takes_in_the_cell_being_typed(planner, day):
    path = planner.load(day)
    table = planner.space.stops.table
    planner.click_cell(table, planner.cell(planner.space.stops, 0, "demand"))
    planner.qtbot.keyClick(table, Qt.Key.Key_F2)
    planner.qtbot.keyClicks(table.findChild(QLineEdit), "12")
    planner.command("save")
    assert Project.load(path).instance.stops[0].demand == 12


def test_a_new_day_from_pasted_rows(planner):
    planner.command("new")
    QApplication.clipboard().setText(
        "Name\tX\tY\tDemand (kg)\tUntil\r\nCafé\t10,5\t3\t20\t9:00\r\n\r\nInn\t-4\t8\tlots\t\r\n"
    )
    stops = planner.space.stops
    planner.click(stops.paste)
    cafe, inn = planner.document.instance.stops
    assert (cafe.name, cafe.x, cafe.latest, inn.y, inn.latest) == ("Café", 10.5, 2, 8, None)
    assert stops.problem.text() == "Row 2, Demand (kg): 'lots' is not a number"
    planner.click_cell(stops.table, planner.cell(stops, 0, "demand"))
    planner.qtbot.keyClick(stops.table, Qt.Key.Key_C, CONTROL)
    planner.click_cell(stops.table, planner.cell(stops, 1, "demand"))
    planner.qtbot.keyClick(stops.table, Qt.Key.Key_V, CONTROL)
    planner.click(stops.add)
    assert [stop.demand for stop in planner.document.instance.stops] == [20, 20, 0]
    planner.click(stops.delete)
    assert len(planner.solve().routes[0].stops) == 2


def test_stops_are_dragged_added_and_deleted_on_the_map(planner, day):
    planner.load(day)
    canvas = planner.canvas
    target = canvas.pixel_of("1") + QPointF(-40, 30)
    planner.click(canvas, canvas.pixel_of("1"))
    planner.command("relocate")
    planner.click(canvas, target)
    assert (canvas.pixel_of("1") - target).manhattanLength() < 3
    assert planner.document.instance.stops[0].x < 20
    planner.click(planner.space.map.add)
    planner.click(canvas, QPoint(60, 60))
    assert (canvas.pixel_of("5") - QPointF(60, 60)).manhattanLength() < 2
    planner.qtbot.keyClick(canvas, Qt.Key.Key_Escape)
    planner.click(canvas, canvas.pixel_of("2"))
    planner.qtbot.keyClick(canvas, Qt.Key.Key_Delete)
    assert [stop.id for stop in planner.document.instance.stops] == ["1", "3", "4", "5"]
    for _ in range(3):
        planner.command("undo")
    assert planner.document.instance == day


def test_the_speed_chart_is_dragged_split_and_joined(planner, day):
    planner.load(day)
    chart = planner.space.traffic.chart
    area = chart.plot.viewport()
    planner.wait(lambda: chart.pixel_of(12, 0).x() > 300)

    def profile():
        return planner.document.instance.speed_profiles[0]

    planner.drag(area, chart.pixel_of(1, 40), chart.pixel_of(1, 20))
    assert profile().speeds == pytest.approx((20, 60, 55, 60, 40), abs=1)
    planner.drag(area, chart.pixel_of(2, 30), chart.pixel_of(3, 30))
    assert profile().starts == pytest.approx((0, 3, 5, 7, 10))
    planner.qtbot.mouseDClick(area, LEFT, pos=chart.pixel_of(8.5, 10).toPoint())
    planner.qtbot.mouseDClick(area, LEFT, pos=chart.pixel_of(5, 10).toPoint())
    assert profile().starts == pytest.approx((0, 3, 7, 8.5, 10))
    planner.type_cell(planner.space.traffic.periods, 1, "speed", "0")
    assert "must be above zero" in planner.space.traffic.periods.problem.text()
    for _ in range(5):
        planner.command("undo")
    assert planner.document.inputs == Inputs(day, Settings())


def test_the_fleet_is_edited(acme, planner, day):
    planner.load(day)
    fleet = planner.space.fleet
    planner.type_cell(fleet.vehicles, 0, "fixed_start", "08:15")
    planner.type_cell(fleet.vehicles, 0, "count", "1")
    planner.click(fleet.vehicles.add)
    planner.click_cell(fleet.vehicles.table, planner.cell(fleet.vehicles, 1, "emission_model"))
    planner.qtbot.keyClick(fleet.vehicles.table, Qt.Key.Key_F2)
    box = planner.space.fleet.vehicles.table.findChild(QComboBox)
    planner.wait(box.view().isVisible)
    box.view().setCurrentIndex(box.model().index(box.count() - 1, 0))
    planner.qtbot.keyClick(box.view(), Qt.Key.Key_Return)
    dialog = planner.dialog(PickerDialog)
    planner.choose(dialog.picker.box, "flat")
    dialog.accept()
    result = planner.solve()
    assert [route.departures[0] for route in result.routes] == [1.25, 1.25]
    assert [basis.model for basis in result.emission_bases] == ["trl", "flat"]
    planner.type_into(fleet.limit, "1")
    assert planner.solve().status == "infeasible"
    planner.space.bring_up(fleet)
    planner.click_cell(fleet.depots.table, planner.cell(fleet.depots, 0, "id"))
    planner.click(fleet.depots.delete)
    assert "at least one depot" in planner.notice("edit").text


@pytest.mark.parametrize(
    ("field", "text", "reason"),
    [
        ("demand", "-1", "0 or more"),
        ("demand", "1,200", "could be 1200 or 1.200"),
        ("x", "nan", "not a number"),
        ("x", "1e999", "not a number"),
        ("x", "1e300", "too large"),
        ("x", "", "must be filled in"),
        ("id", "2", "used more than once"),
        ("latest", "9.30", "not a clock time"),
    ],
)
def test_text_that_cannot_be_used_is_kept_with_its_reason(day, field, text, reason):
    inputs = editing.enter(Inputs(day, Settings()), STOPS, {(0, field): text, (0, "name"): "New", (1, "y"): "1"})
    [cell] = inputs.rejected
    assert (cell.row, cell.field, cell.text) == (0, field, text)
    assert reason in cell.reason
    assert inputs.instance.stops[:2] == (day.stops[0].replace(name="New"), day.stops[1].replace(y=1))


def test_a_rejected_cell_follows_its_row_and_is_taken_once_it_holds(day):
    inputs = editing.enter(Inputs(day, Settings()), STOPS, {(3, "id"): "2"})
    inputs = editing.delete(inputs, STOPS, [0])
    assert inputs.rejected[0].row == 2
    inputs = editing.delete(inputs, STOPS, [0])
    assert ([stop.id for stop in inputs.instance.stops], inputs.rejected) == (["3", "2"], ())


def test_entering_what_a_cell_shows_keeps_its_exact_value():
    inputs = Inputs(line_instance({"x": 1 / 3, "latest": 1 / 7}), Settings())
    stop = inputs.instance.stops[0]
    shown = {(0, c.field): c.text_of(stop, inputs.instance) for c in STOPS.columns(inputs.instance)}
    assert editing.enter(inputs, STOPS, shown) == inputs


def test_vehicles_follow_a_renamed_depot_and_keep_it_from_deletion(day):
    inputs = editing.append(Inputs(day, Settings()), DEPOTS)
    inputs = editing.enter(inputs, VEHICLES, {(0, "depot"): "depot 2"})
    inputs = editing.enter(inputs, DEPOTS, {(1, "id"): "North"})
    assert inputs.instance.vehicle_types[0].depot == "North"
    with pytest.raises(InputError, match="starts from North"):
        editing.delete(inputs, DEPOTS, [1])


def test_a_matrix_loses_the_row_and_column_of_a_deleted_stop():
    matrix = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    inputs = Inputs(line_instance({"x": 1}, {"x": 2}, distances=matrix), Settings())
    assert editing.delete(inputs, STOPS, [0]).instance.distances == ((0, 2), (5, 0))
    with pytest.raises(InputError, match="own distances"):
        editing.append(inputs, STOPS)


def test_the_clipboard_keeps_formulas_as_text_and_drops_no_cell(day):
    columns = [column for column in STOPS.columns(day) if not column.is_rule]
    text = clipboard.copied([["=1+1", 'a\t"b"', "-5"]])
    assert text.startswith("'=1+1\t")
    assert clipboard.pasted(text, columns, 2, 0) == {(2, "id"): "=1+1", (2, "name"): 'a\t"b"', (2, "x"): "-5"}
    for surplus in ("5\t6", "id\tname\tservice (h)\n1\ta\t2"):
        with pytest.raises(InputError, match="there is no column for"):
            clipboard.pasted(surplus, columns, 0, len(columns) - 1)
