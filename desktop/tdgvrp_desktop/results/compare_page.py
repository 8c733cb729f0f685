"""Two runs side by side."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QInputDialog, QSplitter, QWidget

from tdgvrp_core import Registry, Run
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.widgets import column, combo, label, panel, row, tool_button
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.map.scene import Scene
from tdgvrp_desktop.map.view import MapView
from tdgvrp_desktop.results import comparison
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.focus import Focus


class _Side(QWidget):
    changed = Signal()

    def __init__(self, document: Document, grounds: Grounds, name: str) -> None:
        super().__init__()
        self._document, self._focus = document, Focus(self)
        self.run: Run | None = None
        self.box, self.map = combo(name), MapView(Scene(document.instance), self._focus, grounds)
        self.box.activated.connect(self._on_box)
        self.rename = tool_button("pencil", "Rename", self._rename)
        self.restore = tool_button("undo", "Restore", self._restore)
        self.restore.setToolTip("Go back to the inputs and the settings of this run")
        self.delete = tool_button("trash", "Delete", self._delete)
        tools = row(self.box, self.rename, self.restore, self.delete, margins=(8, 4), spacing=2)
        tools.setStretch(0, 1)
        self.setLayout(column(tools, self.map, spacing=0))

    def show_run(self, run: Run | None) -> None:
        runs, self.run = self._document.runs, run
        self.box.clear()
        self.box.addItems([other.name for other in runs])
        self.box.setCurrentIndex(next((index for index, other in enumerate(runs) if other is run), -1))
        for widget in (self.box, self.rename, self.delete):
            widget.setEnabled(run is not None)
        self.restore.setEnabled(run is not None and run.purpose == "plan")
        self._focus.set_routes(run.result.routes if run else ())
        instance, ground = (
            (run or self._document).instance,
            self.map.grounds.of(run.instance, run.result.settings) if run else None,
        )
        self.map.set_scene(Scene(instance, run, previous=self.map.scene, ground=ground))
        self.map.fit()

    def _on_box(self, index: int) -> None:
        self.run = self._document.runs[index]
        self.changed.emit()

    def _rename(self) -> None:
        if self.run is not None:
            name, accepted = QInputDialog.getText(self, "Rename the run", "Name", text=self.run.name)
            if accepted and name.strip():
                self._document.rename_run(self.run, name.strip())

    def _restore(self) -> None:
        if (run := self.run) is not None:
            inputs = replace(self._document.inputs, instance=run.instance, settings=run.result.settings, rejected=())
            self._document.edit("return to a run", inputs)
            self._document.show(run)

    def _delete(self) -> None:
        if self.run is not None:
            self._document.delete_run(self.run)


class ComparePage(QWidget):
    def __init__(self, document: Document, grounds: Grounds, registry: Registry) -> None:
        super().__init__()
        self._document, self._registry = document, registry
        self.sides = _Side(document, grounds, "First run"), _Side(document, grounds, "Second run")
        self.conclusion, self.caution = label(role="heading", wrap=True, scale=1.45), label(role="muted", wrap=True)
        self.table = TextTable("Comparison", TextModel(text_columns=4), stretched=(1, 2))
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(panel(row(*self.sides, spacing=2)))
        splitter.addWidget(self.table)
        splitter.setSizes([640, 360])
        layout = column(
            panel(column(self.conclusion, self.caution, margins=(14, 8), spacing=2), "strip"), splitter, spacing=0
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for signal in (document.runs_changed, grounds.loaded, *(side.changed for side in self.sides)):
            signal.connect(self._refresh)

    def compare(self, first: Run | None, second: Run | None) -> None:
        self.sides[0].run, self.sides[1].run = first, second
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        runs = self._document.runs[::-1]
        # A renamed run is a new object with the same result.
        first, second = (next((r for r in runs if s.run and r.result is s.run.result), None) for s in self.sides)
        first = first or next((run for run in runs if run is not second), second)
        second = second or next((run for run in runs if run is not first), first)
        for side, run in zip(self.sides, (first, second), strict=True):
            side.show_run(run)
        words, titles, rows = ("There are no runs yet.", "Each solve is kept here with its settings."), [], []
        if first and second:
            words, rows = comparison.conclusion(first, second), comparison.table(first, second, self._registry)
            titles = ["", first.name, second.name, "Difference"]
        if len(runs) == 1:
            words = "There is only one run so far.", 'Change something and solve again, or ask "What does this save?".'
        self.conclusion.setText(words[0])
        self.caution.setText(words[1])
        self.table.rows.fill(titles, rows)
