"""The steps of a planner's week, by mouse and keyboard."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from tdgvrp_desktop.inputs.import_dialog import ImportDialog
from tdgvrp_desktop.inputs.map_dialog import MapDialog
from tdgvrp_desktop.inputs.now_dialog import NowDialog
from tdgvrp_desktop.inputs.study_dialog import StudyDialog


def drop(planner, path):
    """Return the import's dialog."""
    (data := QMimeData()).setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    planner.window.files.may_discard = lambda: True
    planner.window.dropEvent(QDropEvent(QPointF(300, 300), Qt.DropAction.CopyAction, data, *keys))
    return planner.dialog(ImportDialog)


def give_depot_and_fleet(planner, dialog, depot, fleet):
    for field, text in ((dialog.form.fields["fleet"], str(fleet)), (dialog.questions.depot, depot)):
        line = getattr(field, "line", field)
        planner.qtbot.keyClicks(line, text)
        line.editingFinished.emit()
    planner.wait(lambda: dialog.project and dialog.project.instance.vehicle_types[0].has_rates)


def give_map(planner, extract):
    planner.pick_file(extract)
    planner.click(planner.dialog(MapDialog).browse)
    found(planner)


def found(planner):
    planner.wait(lambda: not planner.window.locating.busy)
    QApplication.processEvents()


def correct(planner, address, to):
    listed = planner.space.addresses
    row = next(row for row, place in enumerate(listed.places) if place.address == address)
    planner.click_cell(listed.table, listed.table.rows.index(row, 0))
    planner.type_into(listed.address, to)
    found(planner)


def name_drivers(planner, *names):
    planner.turn_to(planner.space.fleet)
    for row, text in enumerate(names):
        planner.type_cell(planner.space.fleet.vehicles, row, "drivers", text)


def hand_out(planner, path):
    planner.pick_file(path)
    planner.command("pdf")
    planner.wait(path.exists)


def lose_a_van(planner, route, time):
    """Return the dialog, before its button is pressed."""
    planner.command("now")
    dialog = planner.dialog(NowDialog)
    planner.qtbot.keyClicks(dialog.time, time)
    dialog.vehicles.setCurrentRow(route)
    planner.qtbot.keyClick(dialog.vehicles, Qt.Key.Key_Space)
    return dialog


def plan_the_rest(planner, dialog, folder):
    planner.qtbot.keyClick(dialog.time, Qt.Key.Key_Return)
    planner.scored()
    if planner.document.shown.result.status == "infeasible":
        planner.click(planner.notice("infeasible").buttons["Plan the stops that fit"])
        planner.scored()
    planner.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    planner.command("phones")
    planner.wait(lambda: list(folder.glob("*.html")))


def days_by(planner, by):
    planner.command("days")
    page = planner.window.days
    planner.wait(lambda: page.overview)
    planner.click(page.tabs, page.tabs.tabRect(("day", "customer", "vehicle").index(by)).center())
    return page


def make_statement(planner, search, path):
    page = days_by(planner, "customer")
    planner.qtbot.keyClicks(page.search, search)
    row = next(row for row in range(page.table.rows.rowCount()) if not page.table.isRowHidden(row))
    planner.click_cell(page.table, page.table.rows.index(row, 0))
    planner.pick_file(path)
    planner.click(page.statement)
    planner.wait(path.exists)
    page.search.clear()


def start_study(planner, row, count, price, seconds):
    planner.click(planner.window.days.study)
    dialog = planner.dialog(StudyDialog)
    planner.type_cell(dialog.vehicles, row, "count", count)
    for box, text in ((dialog.price, price), (dialog.seconds, seconds)):
        planner.type_into(box, text)
    planner.click(dialog.start)
    return dialog


def map_share(planner):
    return planner.canvas.width() * planner.canvas.height() / (planner.window.width() * planner.window.height())
