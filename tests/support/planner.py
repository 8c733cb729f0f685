"""Driving the desktop app as its user would."""

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from tdgvrp_core import Project

LEFT = Qt.MouseButton.LeftButton
PATIENCE_MS = 240_000  # the first solve may have to compile


class Planner:
    def __init__(self, window, qtbot, monkeypatch, folder):
        self.window, self.qtbot, self.monkeypatch, self.folder = window, qtbot, monkeypatch, folder
        self.document, self.space = window.document, window.workspace
        self.canvas, self.focus = self.space.map.canvas, self.space.selection

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def click(self, widget, point=None, modifier=Qt.KeyboardModifier.NoModifier):
        point = point.toPoint() if isinstance(point, QPointF) else point
        self.qtbot.mouseClick(widget, LEFT, modifier, widget.rect().center() if point is None else point)

    def drag(self, widget, start, end):
        start, end = (QPoint(round(point.x()), round(point.y())) for point in (start, end))
        self.qtbot.mousePress(widget, LEFT, pos=start)
        self.qtbot.mouseMove(widget, (start + end) / 2)
        self.qtbot.mouseMove(widget, end)
        self.qtbot.mouseRelease(widget, LEFT, pos=end)

    def command(self, key):
        action = self.window.menus.actions[key]
        assert action.isEnabled()
        if button := self.window.menus.buttons.get(key):
            self.click(button)
        else:
            action.trigger()

    def look_at(self, place, span_km):
        [found] = (each for each in self.document.instance.places if each.id == place)
        self.canvas.centre_on((found.x, found.y), span_km)

    def turn_to(self, page, tabs=None):
        """By a click on its tab."""
        tabs = tabs or self.space.tables
        self.click(tabs.tabBar(), tabs.tabBar().tabRect(tabs.indexOf(page)).center())
        QApplication.processEvents()

    def choose(self, box, data):
        self._choose(box, box.findData(data))

    def choose_text(self, box, text):
        self._choose(box, box.findText(text))

    def _choose(self, box, index):
        """From a combo box's open list."""
        assert index >= 0
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index, 0))
        self.qtbot.keyClick(box.view(), Qt.Key.Key_Return)

    def type_into(self, line, text):
        line.selectAll()
        self.qtbot.keyClick(line, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(line, text)
        self.qtbot.keyClick(line, Qt.Key.Key_Return)

    def cell(self, sheet, row, field):
        return sheet.model.index(row, [column.field for column in sheet.model.columns].index(field))

    def click_cell(self, table, index):
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center())

    def type_cell(self, sheet, row, field, text):
        self.space.bring_up(sheet)
        QApplication.processEvents()
        if field in getattr(getattr(sheet, "form", None), "fields", ()) and not sheet.rules.isChecked():
            self.click_cell(sheet.table, self.cell(sheet, row, "name"))
            self.type_into(sheet.form.fields[field], text)
            return
        self.click_cell(sheet.table, self.cell(sheet, row, field))
        self.qtbot.keyClick(sheet.table, Qt.Key.Key_F2)
        self.type_into(next(line for line in sheet.table.findChildren(QLineEdit) if line.isVisible()), text)
        self.wait(lambda: not sheet.editing)

    def pick_file(self, path, chosen_filter=""):
        """Answer the next file dialog. Return the arguments that it is opened with, once it has been."""
        asked = []

        def answer(*arguments):
            asked.extend(arguments)
            filters = arguments[-1].split(";;")
            return str(path), next((each for each in filters if each.startswith(chosen_filter)), "")

        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, answer)
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *given: ([answer(*given)[0]], ""))
        return asked

    def answer(self, button):
        """Press this in the next message box. Return the box's text, once it has been shown."""
        seen = []

        def press():
            box = QApplication.activeModalWidget()
            if isinstance(box, QMessageBox):
                timer.stop()
                seen.append(box.text())
                box.button(button).click()

        timer = QTimer(self.window, interval=10)
        timer.timeout.connect(press)
        timer.start()
        return seen

    def open(self, path):
        self.pick_file(path)
        with self.qtbot.waitSignal(self.document.opened, timeout=PATIENCE_MS):
            self.command("open")
        QApplication.processEvents()

    def load(self, instance, **fields):
        path = self.folder / "day.tdgvrp"
        Project(instance=instance, **fields).save(path)
        self.open(path)
        return path

    def solve(self):
        self.command("solve")
        self.wait(lambda: self.window.solver.live is None)
        QApplication.processEvents()
        return self.document.shown and self.document.shown.result

    def start_solving(self):
        """Return once the map shows a plan."""
        self.command("solve")
        self.wait(lambda: self.canvas.scene.routes)

    def notice(self, topic):
        self.wait(lambda: topic in self.window.notices.shown)
        return self.window.notices.shown[topic]

    def dialog(self, kind):
        self.wait(lambda: any(dialog.isVisible() for dialog in self.window.findChildren(kind)))
        return next(dialog for dialog in self.window.findChildren(kind) if dialog.isVisible())

    def carry(self, source, start, target, end):
        """Drag from a point of one widget to a point of another, and wait until the change is scored."""
        self.drag(source, start, source.mapFromGlobal(target.mapToGlobal(QPointF(end))))
        return self.scored()

    def press(self, keys):
        self.window.activateWindow()  # with no window manager, nothing does that after a dialog
        self.wait(self.window.isActiveWindow)
        self.qtbot.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        return self.scored()

    def scored(self):
        """The stops of each route on show, by its number."""
        self.wait(lambda: not self.window.hand.busy and self.window.solver.live is None)
        QApplication.processEvents()
        return {own.number: own.stops for own in self.window.hand.routes}

    def row_of(self, table, stop):
        """The middle of its row in a table of the plan."""
        index = table.rows.index(table.ids.index(stop), 0)
        table.scrollTo(index)
        return QPointF(table.visualRect(index).center())
