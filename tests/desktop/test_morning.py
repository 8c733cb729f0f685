"""A planner's whole morning, and the start of the next."""

import datetime

import openpyxl
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.inputs.map_dialog import MapDialog
from tdgvrp_desktop.inputs.order_dialog import OrderDialog
from tests.support.osm import village

MONDAY = """Order no,Customer,Address,Waga,Until,Service (min),Phone
101,Bakery,"Hauptstr. 92, Mühlheim",400,09:00,90,07631 12345
102,School,"St.-Anna-Gasse 12a, Mühlheim",heavy,,180,
103,Cafe,Café Löwenzahn,300,,120,07631 777777
104,Farm,"Hauptstraße 5, Oberdorf",500,,120,
105,Farm,"Hauptstraße 5, Oberdorf",100,,10,
106,Hall,"Triq il-Ħamrija 3, Mühlheim",1500,,60,
"""
TUESDAY = """Customer,Order no,Waga,Address,Service (min)
Farm,201,250,"Hauptstraße 5, Oberdorf",10
"""


def import_orders(planner, path):
    path.write_text(MONDAY, encoding="utf-8")
    planner.pick_file(path)
    planner.click(planner.window.welcome.open_button)
    dialog = planner.dialog(ImportDialog)
    table, questions = dialog.table, dialog.questions
    planner.choose(table.boxes[3], "demand")
    planner.wait(lambda: table.currentItem() and table.currentItem().text() == "heavy")
    planner.qtbot.keyClicks(table, "3")
    planner.type_into(table.indexWidget(table.currentIndex()), "350")
    planner.wait(lambda: dialog.verdict.text().endswith("its latitude and longitude, under Depot."))
    planner.type_into(questions.depot, "Hauptstr. 5, Muehlheim")
    planner.wait(dialog.import_button.isEnabled)
    planner.click(questions.fleet.add)
    questions.fleet.lines[1].count.setValue(1)
    planner.qtbot.keyClick(questions.merge, Qt.Key.Key_Space)
    assert (questions.split.isVisible(), dialog.verdict.text()) == (True, "6 stops, 1 depot, 2 vehicle types")
    planner.click(dialog.import_button)
    planner.pick_file(village(path.with_name("village.osm")))
    planner.click(planner.dialog(MapDialog).browse)
    planner.wait(lambda: not any(place.is_unfound for place in planner.document.instance.places))


def test_a_morning(launch, tmp_path, monkeypatch):
    planner = launch()
    import_orders(planner, tmp_path / "monday.csv")
    document, space = planner.document, planner.space
    stops = {stop.id: stop for stop in document.instance.stops}
    assert list(stops) == ["101", "102", "103", "104+105", "106 (1 of 2)", "106 (2 of 2)"]
    assert (stops["102"].demand, stops["101"].details, document.settings.buffer) == (350, {"Phone": "07631 12345"}, 5)
    assert (document.settings.objective.emissions, document.settings.objective.duration) == (1, 0.5)

    space.bring_up(vehicles := space.fleet.vehicles)
    planner.click(vehicles.rules)
    for field, text in {
        "break_from": "10:00",
        "break_until": "12:00",
        "break_min": "30",
        "drivers": "Ana; Ben",
    }.items():
        planner.type_cell(vehicles, 0, field, text)
    assert planner.solve().status == "optimal"
    assert {route.vehicle_type for route in document.shown.result.routes} == {"van", "electric van"}

    solved, canvas = planner.scored(), planner.canvas
    planner.look_at("103", 3)
    host = next(number for number, ids in solved.items() if "103" not in ids and "106 (1 of 2)" not in ids)
    row = space.routes.routes.visualRect(space.routes.routes.rows.index(list(solved).index(host), 1)).center()
    assert "103" in planner.carry(canvas, canvas.pixel_of("103"), space.routes.routes.viewport(), row)[host]
    planner.look_at("102", 3)
    planner.click(canvas, canvas.pixel_of("102"))
    planner.press("Ctrl+M")
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Return):
        planner.qtbot.keyClick(planner.window.menus.routes.targets, key)
    locked = next(number for number, ids in planner.scored().items() if ids == ("102",))
    planner.press("Ctrl+L")

    planner.command("order")
    order = planner.dialog(OrderDialog)
    planner.type_into(order.fields["demand"], "20")
    assert order.problem.text() == "Give its address, or its latitude and longitude"
    planner.type_into(order.fields["address"], "Sankt-Anna-Gasse 12a")
    assert space.routes.unserved.ids == ["7"]
    planner.click(space.plan_bar.afresh)
    planner.wait(lambda: document.shown.result.status == "optimal")
    routes = planner.scored()
    assert (routes[locked], sum("7" in ids for ids in routes.values())) == (("102",), 1)
    assert space.headline.verdict.text() == "Optimal under the locks"

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "pages"))
    planner.command("phones")
    for command, name in {"pdf": "sheets.pdf", "managers": "figures.xlsx"}.items():
        planner.pick_file(tmp_path / name)
        planner.command(command)
        planner.wait((tmp_path / name).exists)
    pages = [page.read_text(encoding="utf-8") for page in (tmp_path / "pages").iterdir()]
    assert (len(pages), sum('href="tel:0763112345"' in page for page in pages)) == (len(routes), 1)
    summary = list(openpyxl.load_workbook(tmp_path / "figures.xlsx")["Summary"].values)
    assert {"Saving (kg CO2e)", "Date"} <= {what for what, _ in summary}
    assert not any("Cell D3" in str(text) or "No fleet" in str(text) for _, text in summary)

    planner.pick_file(tmp_path / "monday.tdgvrp")
    planner.command("save")
    monday = document.project()
    assert planner.window.close()

    planner = launch()
    planner.click(planner.window.welcome.recent_cards[tmp_path / "monday.tdgvrp"])
    assert (planner.document.project(), planner.scored()) == (monday, routes)
    (tmp_path / "tuesday.csv").write_text(TUESDAY, encoding="utf-8")
    planner.pick_file(tmp_path / "tuesday.csv")
    planner.command("orders")
    planner.click(planner.dialog(ImportDialog).solve_button)
    planner.wait(lambda: planner.document.title == "tuesday" and planner.document.runs)
    day, result = planner.document.instance, planner.document.shown.result
    assert (day.depots, day.vehicle_types) == (monday.instance.depots, monday.instance.vehicle_types)
    assert planner.document.settings == monday.settings.replace(keep=())
    assert (result.verdict, result.routes[0].legs[0].load) == ("optimal", 250)
    assert abs(day.date - datetime.date.today()).days <= 1
