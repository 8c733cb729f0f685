"""Solving in the worker, and what can go wrong there."""

import psutil
import pytest
from PySide6.QtCore import Qt

from tdgvrp_core import Objective, PluginChoice, Settings, VehicleType, solve
from tests.support.cases import city, line_instance


def test_solve_shows_the_proved_plan_everywhere(planner, day):
    planner.load(day)
    result, expected, space = planner.solve(), solve(day), planner.space
    assert result.routes == expected.routes == planner.canvas.scene.routes
    totals = expected.totals
    figures = [f"{totals.emissions_kg:.1f}", f"{totals.distance:.1f}", f"{totals.duration:.1f}", "2"]
    assert [value.text() for value in space.headline.values if value.isVisible()] == figures
    assert space.headline.verdict.text() == "Optimal: no plan does better"
    assert space.routes.isVisible() and space.timeline.isVisible()
    assert space.routes.schedule.rows.titles == [
        "Stop",
        "Window",
        "Arrive",
        "Start",
        "Leave",
        "Load",
        "Wait",
        "km",
        "Share, kg",
    ]
    assert space.routes.schedule.rows.cells[1][2] == day.format_time(expected.routes[0].legs[0].arrival)
    assert "after the slow traffic (40 km/h until 09:00)" in space.routes.start.text()


def test_a_third_party_plugin_gets_a_picker_and_a_form_and_is_used(acme, planner, day):
    planner.load(day)
    planner.command("choose plugins")
    picker = planner.space.settings.pickers["emission-model"]
    planner.choose(picker.box, "flat")
    assert picker.details.summary.text() == "The same at <b>any</b> speed. From acme."
    form = picker.details.form
    planner.type_into(form.fields["rate"], "-1")
    assert "rate is -1.0, but it should be greater than 0" in form.problem.text()
    planner.wait(form.problem.isVisible)
    planner.type_into(form.fields["rate"], "0,25")
    planner.qtbot.keyClick(form.fields["doubled"], Qt.Key.Key_Space)
    planner.choose(form.fields["fuel"], '"hvo"')
    options = {"rate": 0.25, "doubled": True, "fuel": "hvo"}
    assert planner.document.settings.emission_model == PluginChoice(name="flat", options=options)
    planner.wait(lambda: (curve := planner.space.traffic.curve.curve) and set(curve.empty) == {0.5})
    totals = planner.solve().totals
    assert totals.emissions_kg == pytest.approx(0.5 * totals.distance)
    planner.command("undo")
    assert form.fields["fuel"].currentText() == "diesel"


def test_the_advanced_choices_reach_the_solver(planner, day):
    planner.load(day)
    panel = planner.space.settings
    assert not panel.method.isVisible()
    planner.click(panel.advanced.button)
    planner.choose(panel.pickers["branching"].box, "arc")
    planner.qtbot.keyClick(panel.lists["cuts"].rows["capacity"][0], Qt.Key.Key_Space)
    planner.choose(panel.objective, "weighted")
    planner.type_into(panel.weights["vehicles"], "50")
    used = planner.solve().settings
    assert (used.branching.name, [cuts.name for cuts in used.cuts]) == ("arc", ["subset-row"])
    assert used.objective == Objective(emissions=1, vehicles=50)
    planner.choose(panel.method, "paper")
    assert panel.pickers["pricer"].box.currentText() == "Plain labelling (default)"
    assert not planner.document.stale
    assert planner.solve().settings.pricer.name == "labelling"
    planner.choose(panel.method, "heuristic")
    assert not panel.pickers["pricer"].isEnabled()


def test_stop_keeps_the_best_plan(planner):
    planner.load(city(150))
    planner.start_solving()
    first = planner.document.shown.result
    planner.wait(lambda: planner.document.shown.result.objective < first.objective)
    assert planner.canvas.scene.routes != first.routes
    assert planner.space.progress.plan.yData[-1] == planner.document.shown.result.objective
    planner.command("stop")
    planner.wait(lambda: planner.document.runs)
    result = planner.document.runs[0].result
    assert (result.status, result.stopped_by) == ("feasible", "cancelled")
    assert result.objective < first.objective
    assert planner.space.headline.verdict.text().endswith(("% above the best possible", "not yet proved"))


def test_stop_ends_a_plugin_that_never_returns(acme, planner, day):
    planner.load(day, settings=Settings(method="heuristic", heuristics=["stuck"]))
    planner.start_solving()
    planner.qtbot.wait(600)
    planner.command("stop")
    planner.wait(lambda: planner.document.runs)
    assert len(planner.document.shown.result.routes) == 4
    planner.choose(planner.space.settings.method, "fast")
    assert planner.solve().status == "optimal"


@pytest.mark.parametrize(
    ("name", "said", "details"),
    [
        ("raising", "the plugin 'raising' raised ZeroDivisionError: no fuel", "kg_per_km"),
        ("segfault", "crashed (SIGSEGV), in the plugin 'segfault' from acme", "kg_per_km"),
    ],
)
def test_a_crashing_plugin_is_named_and_nothing_is_lost(acme, planner, day, name, said, details):
    planner.load(day)
    before = planner.solve()
    planner.choose(planner.space.settings.pickers["emission-model"].box, name)
    planner.solve()
    notice = planner.notice("solve")
    assert said in notice.text
    assert details in notice.details.toPlainText()
    assert [run.result for run in planner.document.runs] == [before]
    planner.space.bring_up(planner.space.traffic)
    planner.wait(lambda: any(word in planner.space.traffic.curve.message.text() for word in ("no fuel", "crashed")))
    planner.command("undo")
    assert planner.solve().objective == pytest.approx(before.objective)


def test_a_killed_worker_leaves_its_best_plan_and_is_replaced(planner):
    planner.load(city(150))
    planner.start_solving()
    psutil.Process(planner.window.worker.pid).kill()
    assert "was killed (SIGKILL)" in planner.notice("solve").text
    [run] = planner.document.runs
    assert run.result.routes and run.result.routes == planner.canvas.scene.routes
    planner.type_into(planner.space.settings.time_limit, "0.5")
    assert planner.solve().stopped_by == "time-limit"


def test_an_infeasible_day_gives_its_reasons_and_marks_the_stops(planner):
    planner.load(line_instance({"x": 5}, {"x": 40, "latest": 0.5}))
    assert planner.solve().status == "infeasible"
    assert "Stop 2 closes at 07:30; the earliest arrival is 08:00." in planner.notice("infeasible").text
    assert planner.canvas.scene.blamed == {"2"}
    stops = planner.space.stops
    marked = [planner.cell(stops, row, "id").data(Qt.ItemDataRole.BackgroundRole) is not None for row in (0, 1)]
    assert marked == [False, True]
    planner.type_cell(stops, 1, "latest", "9:00")
    assert "infeasible" not in planner.window.notices.shown


def test_one_click_measures_the_saving(planner, day):
    planner.load(day)
    planner.command("saving")
    page = planner.window.comparison
    planner.wait(page.isVisible)
    plan, baseline = (run.result for run in planner.document.runs)
    assert baseline.totals.distance == pytest.approx(solve(day, Settings(objective="distance")).objective)
    assert min(route.departures[0] for route in baseline.routes) == 0
    assert "kg from the timing" in page.caution.text()
    saved = baseline.totals.emissions_kg - plan.totals.emissions_kg
    assert saved > 1
    assert page.conclusion.text().startswith(f"Run 1 saves {saved:.1f} kg CO2e")
    assert [side.map.scene.routes for side in page.sides] == [plan.routes, baseline.routes]
    assert planner.document.shown.result is plan
    planner.command("saving")
    assert len(planner.document.runs) == 2


def test_no_saving_comes_from_a_tie_between_equally_short_plans(planner, day):
    models = {"a": "copert", "b": "copert:vehicle=electric-van", "c": "trl"}
    kinds = [VehicleType(name=name, capacity=100, emission_model=model) for name, model in models.items()]
    planner.load(day.replace(vehicle_types=kinds))
    planner.command("saving")
    planner.wait(planner.window.comparison.isVisible)
    assert {route.vehicle_type for run in planner.document.runs for route in run.result.routes} == {"b"}


def test_runs_keep_their_inputs_and_can_be_restored_or_deleted(planner, day):
    planner.load(day)
    planner.solve()
    planner.type_cell(planner.space.fleet.vehicles, 0, "capacity", "60")
    planner.solve()
    planner.command("compare")
    page = planner.window.comparison
    assert "the difference is not a saving" in page.caution.text()
    assert page.table.rows.cells[3][:3] == ["Vehicles", "4", "2"]
    planner.click(page.sides[1].restore)
    assert planner.document.instance == day
    assert not planner.document.stale
    planner.click(page.sides[0].delete)
    assert [run.name for run in planner.document.runs] == ["Run 1"]
    planner.command("undo")
    assert [run.name for run in planner.document.runs] == ["Run 1", "Run 2: fleet changed"]
