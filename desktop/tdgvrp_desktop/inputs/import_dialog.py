"""A look at a table before it is read: which column is what, what is wrong, and what it leaves open."""

from dataclasses import replace
from pathlib import Path

from pydantic import JsonValue, ValidationError
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QPushButton, QWidget

from tdgvrp_core import InputError, PluginChoice, Project, Registry
from tdgvrp_core.shared import as_note
from tdgvrp_desktop.inputs.import_questions import ImportQuestions
from tdgvrp_desktop.inputs.options_form import Options, OptionsForm
from tdgvrp_desktop.inputs.pickers import Fold
from tdgvrp_desktop.inputs.preview_table import IGNORE, PreviewTable
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, having, label, panel, row, scrolling, set_role
from tdgvrp_desktop.state.document import reason_of
from tdgvrp_desktop.state.setup import SetUp, for_other_days
from tdgvrp_desktop.work import jobs
from tdgvrp_desktop.work.jobs import Reading
from tdgvrp_desktop.work.messages import Failure
from tdgvrp_desktop.work.worker import Job, Worker

Button = QDialogButtonBox.StandardButton
ASKED_OTHERWISE = ("columns", "ignore", "cells", "skip_rows", "setup", "depot", "capacity_kg")


class ImportDialog(QDialog):
    """The file is read again at each change, so what the dialog reports is what Import gives."""

    def __init__(
        self, parent: QWidget, registry: Registry, helper: Worker, path: Path, reading: Reading, setup: SetUp
    ) -> None:
        super().__init__(parent)
        having(self, windowTitle=f"Import {path.name}").setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._helper, self._path, self._setup, self.reading = helper, path, setup, reading
        self._choice: PluginChoice = reading.reader
        self._job: Job | None = None
        self._first_fault: tuple[int, int] | None = None
        self._import_when_read = self.then_solve = False
        self.project: Project | None = None  # what Import gives
        plugin = next(entry.plugin for entry in registry.entries("reader") if entry.plugin.name == reading.reader.name)
        takes = plugin.Options.model_fields
        self._can_mend, self._can_ignore = {"cells", "skip_rows"} <= set(takes), "ignore" in takes
        self.questions = ImportQuestions(setup.load() if "setup" in takes else None, "depot" in takes)
        self.questions.use_setup.setChecked("setup" in self._choice.options)
        self.questions.depot.setText(str(self._choice.options.get("depot") or ""))
        self.table, self.form = PreviewTable(), OptionsForm(plugin, ASKED_OTHERWISE if self._can_mend else ["columns"])
        self.verdict, self.report = label(wrap=True), having(QPlainTextEdit(readOnly=True), maximumHeight=110)
        self.skip_row, self.skip_bad = (having(QPushButton(), autoDefault=False) for _ in range(2))
        self._lay_out()
        self._connect()
        self.form.set_options(self._choice.options)
        self.resize(1200, 620)
        self._show(reading)

    @property
    def _skipped(self) -> set[int]:
        given = self._choice.options.get("skip_rows")
        return {number for number in given if isinstance(number, int)} if isinstance(given, list) else set()

    @property
    def _ignored(self) -> list[str] | None:
        """The titles of those columns, if the reader can ignore any."""
        given = self._choice.options.get("ignore", [])
        return list(map(str, given if isinstance(given, list) else [given])) if self._can_ignore else None

    @property
    def _faults(self) -> dict[tuple[int, int], str]:
        faults = self.reading.preview.faults if self.reading.preview and self._can_mend else {}
        return {cell: text for cell, text in faults.items() if as_note(text).code != "no-depot"}

    def _lay_out(self) -> None:
        buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.import_button = having(buttons.button(Button.Ok), text="Import", default=True)
        self.solve_button = buttons.addButton("Import and solve", QDialogButtonBox.ButtonRole.ActionRole)
        buttons.accepted.connect(self._import)
        buttons.rejected.connect(self.reject)
        side = panel(column(self.questions, Fold("More options", self.form), None))
        outcome = row(self.verdict, self.skip_row, self.skip_bad)
        outcome.setStretch(0, 1)
        preview = column(label("Check what each column holds", "heading"), self.table, outcome, self.report)
        self.setLayout(
            column(row(preview, having(scrolling(side), fixedWidth=330), spacing=16), buttons, margins=(14, 12))
        )

    def _connect(self) -> None:
        self.form.edited.connect(self._read_with)
        self.table.column_named.connect(self._on_column)
        self.table.cell_mended.connect(lambda cell, text: self._merge("cells", {cell: text}))
        self.table.currentCellChanged.connect(self._offer_skipping)
        self.skip_row.clicked.connect(lambda: self._skip(self._skipped ^ {self.table.current_number or 0}))
        self.skip_bad.clicked.connect(lambda: self._skip(self._skipped | {number for number, _ in self._faults}))
        self.questions.changed.connect(self._conclude)
        self.questions.depot.editingFinished.connect(self._on_source)
        self.questions.use_setup.clicked.connect(self._on_source)
        self.solve_button.clicked.connect(self._import_and_solve)
        self.finished.connect(lambda: self._helper.drop(self._job))

    def _import_and_solve(self) -> None:
        self.then_solve = True
        self._import()

    def _import(self) -> None:
        """Enter in a field both changes an option and presses Import, so a reading may be under way."""
        self._import_when_read = self._job is not None
        if self._job is None:
            self._conclude()
            if self.project is not None:
                self.accept()
            else:
                self.then_solve = False

    def _on_source(self) -> None:
        """Where the depots come from."""
        options = {name: value for name, value in self._choice.options.items() if name not in ("setup", "depot")}
        if self.questions.use_setup.isChecked():
            options["setup"] = str(self._setup.path)
        elif depot := self.questions.depot.text().strip():
            options["depot"] = depot
        if options != self._choice.options:
            self._read_with(options)

    def _on_column(self, number: int, key: str) -> None:
        """By its header where that is clear, since tomorrow's file may have it elsewhere."""
        assert self.reading.preview is not None
        titles, was = self.reading.preview.rows[0], self.reading.preview.columns
        changes: Options = {other: 0 for other, held in was.items() if held == number}
        title = titles[number - 1]
        if key not in ("", IGNORE):
            changes[key] = title if self._can_mend and title and list(titles).count(title) == 1 else number
        if self._ignored is not None and (key == IGNORE or title in self._ignored):
            ignored = [*(other for other in self._ignored if other != title), *[title] * (key == IGNORE)]
            self._choice = self._choice.replace(options=self._choice.options | {"ignore": list[JsonValue](ignored)})
        self._merge("columns", changes)

    def _merge(self, option: str, changes: Options) -> None:
        given = self._choice.options.get(option)
        self._read_with(self._choice.options | {option: (given if isinstance(given, dict) else {}) | changes})

    def _skip(self, numbers: set[int]) -> None:
        self._read_with(self._choice.options | {"skip_rows": list[JsonValue](sorted(numbers))})

    def _read_with(self, options: Options) -> None:
        self._choice = self._choice.replace(options=options)
        self.form.set_options(options)
        self.questions.use_setup.setChecked("setup" in options)
        self._helper.drop(self._job)
        self._job = self._helper.submit(Job(jobs.read, (self._path, self._choice), self._show, self._on_failure))

    def _on_failure(self, failure: Failure) -> None:
        self._show(Reading(self._choice, self.reading.preview, None, failure.message))

    def _show(self, reading: Reading) -> None:
        self.reading, self._job = reading, None
        if reading.preview is not None and self.table.state() != PreviewTable.State.EditingState:
            self.table.fill(replace(reading.preview, faults=self._faults), self._skipped, self._ignored, self._can_mend)
        if self._faults and min(self._faults) != self._first_fault:  # else the table stays where the user has it
            self.table.go_to(*min(self._faults))
        self._first_fault = min(self._faults, default=None)
        self._offer_skipping()
        self._conclude()
        if self._import_when_read:
            self._import()

    def _offer_skipping(self) -> None:
        number, bad = self.table.current_number, {number for number, _ in self._faults}
        self.skip_row.setText(f"{'Keep' if number in self._skipped else 'Skip'} row {number}")
        self.skip_row.setVisible(number is not None)
        self.skip_bad.setText(f"Skip all {len(bad)} bad rows")
        self.skip_bad.setVisible(len(bad) > 1)

    def _conclude(self) -> None:
        read, fault, self.project = self.reading.instance, self.reading.fault, None
        try:
            self.questions.ask_about(read)
            if read is not None:
                instance, settings = self.questions.instance(read), self.questions.settings(read)
                self.project = Project(instance=instance, settings=settings, reader=for_other_days(self._choice))
        except (InputError, ValidationError) as error:
            fault = reason_of(error)
        for button in (self.import_button, self.solve_button):
            button.setEnabled(self.project is not None)
        set_role(self.verdict, "good" if self.project else "bad")
        if self.project is None:
            self._explain(fault.removeprefix(f"{self._path}: "))
            return
        day = self.project.instance
        counts = {"stop": day.stops, "depot": day.depots, "vehicle type": day.vehicle_types}
        self.verdict.setText(", ".join(wording.count(len(items), noun) for noun, items in counts.items()))
        self.report.setPlainText("\n".join(map(wording.note_text, day.notes)))

    def _explain(self, fault: str) -> None:
        cells = self.reading.preview.faults.values() if self.reading.preview else ()
        no_depot = [wording.note_text(text) for text in cells if as_note(text).code == "no-depot"]
        advice = "Type over each red cell, or skip its row." if self._faults else "It cannot be imported as it is."
        self.verdict.setText(wording.sentence(no_depot[0]) if no_depot and not self._faults else advice)
        titles = ["", *(f", {title}" for title in self.reading.preview.rows[0])] if self.reading.preview else []
        lines = [
            f"Row {number}{titles[column] if column < len(titles) else ''}: {wording.note_text(text)}"
            for (number, column), text in sorted(self._faults.items())
        ]
        self.report.setPlainText("\n".join([*lines, *no_depot]) or fault)
