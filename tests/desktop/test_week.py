"""A planner's week: Monday's set-up and breakdown, Tuesday with usual drivers, and Friday's questions."""

import datetime
import html

from PySide6.QtCore import Qt

from tdgvrp_core import Project
from tdgvrp_desktop.inputs.learn_dialog import LearnDialog
from tdgvrp_desktop.inputs.order_dialog import OrderDialog
from tests.support import week
from tests.support.osm import village

FLEET = """name,capacity,count,emission model,cost per km (€)
van,500,2,copert,0.4
electric,500,0,copert:vehicle=electric-van,0.1
"""
CUSTOMERS = {
    "1": "<b>Bakery;Hauptstr. 92, Mühlheim;200",
    "2": "School;Soil St 9;200",
    "3": "Cafe;Atlantis 1;200",
    "4": "Farm;Hauptstraße 5, Oberdorf;200",
}


def orders(folder, day, numbers):
    rows = [f"{day}-{row};{day}.01.2027;{number};{CUSTOMERS[number]};100" for row, number in enumerate(numbers)]
    header = "Auftragsnr.;Lieferdatum;Kd.-Nr.;Kunde;Adresse;Gewicht (kg);Abladezeit (min)"
    (path := folder / f"{day}.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return path


def drivers_in(planner):
    stops = {stop.id: stop.customer_no for stop in planner.document.instance.stops}
    return {stops[stop]: route.driver for route in planner.document.shown.result.routes for stop in route.stops}


def monday(planner, folder):
    (folder / "fleet.csv").write_text(FLEET, encoding="utf-8")
    dialog = week.drop(planner, orders(folder, 11, "1234"))
    week.give_depot_and_fleet(planner, dialog, "Hauptstr. 5, Muehlheim", folder / "fleet.csv")
    planner.click(dialog.import_button)
    assert planner.canvas.scene.is_unplaced
    week.give_map(planner, village(folder / "village.osm"))
    planner.click(planner.notice("addresses").buttons["Check them"])
    week.correct(planner, "Atlantis 1", "Sankt-Anna-Gasse 12a")
    planner.click(planner.space.addresses.accept_rest)
    week.name_drivers(planner, "Ana; Ben")
    assert planner.solve().status == "optimal"
    planner.command("drivers")
    usual, routes = drivers_in(planner), planner.document.shown.result.routes
    week.hand_out(planner, folder / "monday.pdf")
    clock = planner.document.instance.format_time(routes[0].legs[0].end - 0.1)
    week.plan_the_rest(planner, week.lose_a_van(planner, 0, clock), folder / "pages")
    kept = Project.load(folder / "state" / "days" / "2027-01-11.tdgvrp")
    assert [run.result.routes[0].stranded is not None for run in kept.runs] == [False, True]
    return usual


def tuesday(planner, folder, usual):
    planner.click(week.drop(planner, orders(folder, 12, "431")).import_button)
    week.found(planner)
    planner.command("order")
    order = planner.dialog(OrderDialog)
    planner.qtbot.keyClicks(order.fields["customer_no"], "2")
    order.fields["customer_no"].completer().popup().hide()
    planner.type_into(order.fields["demand"], "200")
    day = planner.document.instance
    assert not any(place.doubt for place in day.places)
    assert [(stop.name, stop.address) for stop in day.stops[1::2]] == [
        ("Cafe", "Sankt-Anna-Gasse 12a"),
        ("School", "Soil St 9"),
    ]
    planner.command("even")
    planner.scored()
    assert (drivers_in(planner), planner.space.headline.verdict.text()) == (usual, "Even hours")
    week.hand_out(planner, folder / "tuesday.pdf")
    legs = planner.document.shown.result.routes[0].legs[:2]
    log = "".join(f"{leg.to},{day.format_time(leg.arrival + 0.5)}\n" for leg in legs)
    (folder / "log.csv").write_text(f"id,arrival\n{log}")
    planner.pick_file(folder / "log.csv")
    planner.command("driven")
    notice = planner.notice("driven")
    assert notice.text.startswith("Real times for 2 of 4 stops: on average 30 min behind the plan")
    planner.click(notice.buttons["Learn from them"])
    learning = planner.dialog(LearnDialog)
    planner.wait(learning.bar.isHidden)
    assert learning.use.isEnabled()
    learning.reject()


def friday(planner, folder):
    (folder / "state" / "days" / "2027-01-12 (2).tdgvrp").write_text("{")
    page = week.days_by(planner, "day")
    assert [cells[0] for cells in page.table.rows.cells] == ["2027-01-11", "2027-01-12"]
    assert "2027-01-12 (2).tdgvrp" in page.warnings.toPlainText()
    for name in ("statement.html", "statement.pdf"):
        week.make_statement(planner, "bakery", folder / name)
    text = (folder / "statement.html").read_text(encoding="utf-8")
    assert (html.escape("<b>Bakery") in text, "School" in text) == (True, False)
    assert (folder / "statement.pdf").read_bytes().count(b"/Type /Page\n") == 1
    study = week.start_study(planner, 1, "2", "9000", "30")
    planner.click(study.stop)
    assert (study.is_running, study.days) == (False, [])
    planner.click(study.start)
    planner.wait(lambda: not study.is_running)
    assert "9,000.00 EUR is paid back in" in study.findings.text()
    assert [(row[0], row[3][0]) for row in study.figures.rows.cells[1::2]] == [
        ("kg CO2e a year", "-"),
        ("EUR a year", "-"),
    ]
    study.reject()


def test_a_week(planner, tmp_path):
    usual = monday(planner, tmp_path)
    tuesday(planner, tmp_path, usual)
    friday(planner, tmp_path)
    page = week.days_by(planner, "day")
    planner.click_cell(page.table, page.table.rows.index(1, 0))
    with planner.qtbot.waitSignal(planner.document.opened):
        planner.qtbot.keyClick(page.table, Qt.Key.Key_Return)
    document = planner.document
    assert (document.instance.date, len(document.driven), document.path) == (datetime.date(2027, 1, 12), 1, None)
    assert [kind.count for kind in planner.window.setup.load().instance.vehicle_types] == [2, 0]
