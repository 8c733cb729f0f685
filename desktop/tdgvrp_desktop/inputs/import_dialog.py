"""A look at a table before it is read: which column is what, and what is wrong."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from tdgvrp_core import PluginChoice, Preview, Registry
from tdgvrp_desktop.inputs.options_form import Options, OptionsForm
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, combo, having, label, panel, row, set_role, tidy_table
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.jobs import Reading
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

Button = QDialogButtonBox.StandardButton
MOST_COLUMNS = 100


class ImportDialog(QDialog):
    """The file is read again at each change, so what the dialog reports is what Import gives."""

    def __init__(self, parent: QWidget, registry: Registry, helper: Worker, path: Path, reading: Reading) -> None:
        super().__init__(parent)
        having(self, windowTitle=f"Import {path.name}").setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._helper, self._path, self.reading = helper, path, reading
        self._choice: PluginChoice = reading.reader
        self._job: Job | None = None
        self._import_when_read = False
        self.boxes: list[QComboBox] = []
        self.table = having(QTableWidget(), editTriggers=QTableWidget.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        tidy_table(self.table)
        plugin = next(entry.plugin for entry in registry.entries("reader") if entry.plugin.name == reading.reader.name)
        self.form = OptionsForm(plugin, without="columns")
        self.form.set_options(self._choice.options)
        self.form.edited.connect(self._read_with)
        self.verdict, self.report = label(), having(QPlainTextEdit(readOnly=True), maximumHeight=120)
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.accepted.connect(self._import)
        buttons.rejected.connect(self.reject)
        self.import_button = buttons.button(Button.Ok)
        self.import_button.setText("Import")
        options = having(panel(column(label("Options", "heading"), self.form, None)), fixedWidth=250)
        preview = column(label("Check what each column holds", "heading"), self.table, self.verdict, self.report)
        self.setLayout(column(row(preview, options, spacing=16), buttons, margins=(14, 12)))
        self.finished.connect(lambda: helper.drop(self._job))
        self.resize(1120, 600)
        self._show(reading)

    def _import(self) -> None:
        """Enter in a field both changes an option and presses Import, so a reading may be under way."""
        self._import_when_read = self._job is not None
        if self._job is None and self.reading.instance is not None:
            self.accept()

    def _read_with(self, options: Options) -> None:
        self._choice = self._choice.replace(options=options)
        self._helper.drop(self._job)
        self._job = self._helper.submit(Job(jobs.read, (self._path, self._choice), self._show, self._on_failure))

    def _on_failure(self, failure: Failure) -> None:
        self._show(Reading(self._choice, self.reading.preview, None, failure.message))

    def _on_box(self, number: int) -> None:
        assert self.reading.preview is not None
        chosen = {box.currentData(): index for index, box in enumerate(self.boxes, 1)}
        chosen[self.boxes[number - 1].currentData()] = number
        columns: Options = {key: chosen.get(key, 0) for key in self.reading.preview.fields}
        options: Options = {**self._choice.options, "columns": columns}
        self.form.set_options(options)
        self._read_with(options)

    def _show(self, reading: Reading) -> None:
        self.reading, self._job, instance = reading, None, reading.instance
        if reading.preview is not None:
            self._fill(reading.preview)
        self.import_button.setEnabled(instance is not None)
        set_role(self.verdict, "good" if instance else "bad")
        if instance is None:
            self.verdict.setText("It cannot be imported as it is.")
            self.report.setPlainText(reading.fault.removeprefix(f"{self._path}: "))
        else:
            counts = {"stop": instance.stops, "depot": instance.depots, "vehicle type": instance.vehicle_types}
            self.verdict.setText(", ".join(wording.count(len(items), noun) for noun, items in counts.items()))
            self.report.setPlainText("\n".join(instance.notes))
        if self._import_when_read:
            self._import()

    def _fill(self, preview: Preview) -> None:
        table, (titles, *rows) = self.table, (cells[:MOST_COLUMNS] for cells in preview.rows)
        table.clear()
        table.setRowCount(1 + len(rows))
        table.setColumnCount(len(titles))
        table.setHorizontalHeaderLabels(list(titles))
        for number, cells in enumerate(rows, 1):
            for index, text in enumerate(cells[: len(titles)]):
                table.setItem(number, index, QTableWidgetItem(text))
        table.resizeColumnsToContents()
        held = {number: key for key, number in preview.columns.items()}
        self.boxes = [combo(f"What column {number + 1} holds", 4) for number in range(len(titles))]
        for index, box in enumerate(self.boxes):
            for key, title in {"": "Not used", **preview.fields}.items():
                box.addItem(title, key)
            box.setCurrentIndex(box.findData(held.get(index + 1, "")))
            box.activated.connect(partial(lambda number, _: self._on_box(number), index + 1))
            table.setCellWidget(0, index, box)
            table.setColumnWidth(index, min(max(table.columnWidth(index), 96), 200))
        table.setRowHeight(0, 30)
