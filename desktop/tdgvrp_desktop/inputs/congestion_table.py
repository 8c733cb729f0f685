"""A travel model's congestion: a row for each period, and a column for each class of road."""

import re
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from tdgvrp_core import InputError, Plugin, PluginChoice, parse_clock
from tdgvrp_desktop.inputs.options_form import SHARES, schemas_of
from tdgvrp_desktop.look.widgets import ShortLabel, column, having, label, row, tidy_table, tool_button
from tdgvrp_desktop.state.columns import parse_number

Steps = dict[float, float]  # the share from each clock hour on
MOST_PERCENT = 200


class CongestionTable(QWidget):
    edited = Signal(PluginChoice)

    def __init__(self, tool: QWidget) -> None:
        super().__init__()
        self._choice = PluginChoice(name="")
        self._steps: dict[str, Steps] = {}  # by option
        self._starts: list[float] = []
        self.table = having(QTableWidget(), accessibleName="Congestion")
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        tidy_table(self.table)
        self.table.itemChanged.connect(self._on_cell)
        self.problem = label(role="bad")
        self.add = tool_button("plus", "Add a period after the selected one", self._add, bare=True)
        self.delete = tool_button("trash", "Delete the selected period", self._delete, bare=True)
        title = ShortLabel("Speed, % of an empty road's", "heading")
        tools = row(title, self.problem, tool, self.add, self.delete, margins=(8, 2))
        tools.setStretch(0, 1)
        self.setLayout(column(tools, self.table, spacing=0))
        QShortcut(QKeySequence.StandardKey.Paste, self.table, self._paste, context=Qt.ShortcutContext.WidgetShortcut)

    def show_choice(self, plugin: type[Plugin], choice: PluginChoice) -> bool:
        """Return whether the plugin has such options."""
        schemas = {name: schema for name, schema in schemas_of(plugin).items() if schema.get("format") == SHARES}
        self._choice = choice
        self._steps = {
            name: _parsed(choice.options.get(name)) or _parsed(schema.get("default")) or {0.0: 1.0}
            for name, schema in schemas.items()
        }
        self.table.setColumnCount(1 + len(schemas))
        self.table.setHorizontalHeaderLabels(["From", *(schema["title"] for schema in schemas.values())])
        self._fill()
        return bool(schemas)

    def _fill(self) -> None:
        self._starts = sorted({start for steps in self._steps.values() for start in steps})
        self.table.blockSignals(True)
        self.table.setRowCount(len(self._starts))
        for number, start in enumerate(self._starts):
            texts = [_clock(start), *(f"{100 * _at(steps, start):.4g}" for steps in self._steps.values())]
            for index, text in enumerate(texts):
                if (item := self.table.item(number, index)) is None:
                    self.table.setItem(number, index, item := QTableWidgetItem())
                item.setText(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.blockSignals(False)

    def _on_cell(self, item: QTableWidgetItem) -> None:
        start, text = self._starts[item.row()], item.text().strip()
        try:
            if item.column() == 0:
                self._move_period(start, round(60 * parse_clock(text)) / 60)
                return
            share = _share(text)
        except InputError as error:
            self.problem.setText(f"Not changed: {error}")
            self._fill()
            return
        name = list(self._steps)[item.column() - 1]
        self._set({name: {each: _at(self._steps[name], each) for each in self._starts} | {start: share}})

    def _paste(self) -> None:
        """Rows that start with a time are a whole table. Others go to the cells from the selected one on."""
        rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines() if line.strip()]
        rows = [cells for cells in rows if cells[0].strip() != "From"]
        try:
            if rows and all(":" in cells[0] for cells in rows):
                starts, left, rows = [parse_clock(cells[0]) for cells in rows], 0, [cells[1:] for cells in rows]
                kept = starts
            else:
                starts, left = self._starts[max(self.table.currentRow(), 0) :], max(self.table.currentColumn() - 1, 0)
                kept = self._starts
            if not rows or len(rows) > len(starts) or left + max(map(len, rows)) > len(self._steps):
                raise InputError("the clipboard holds no cells that fit here")
            changed = {name: {start: _at(steps, start) for start in kept} for name, steps in self._steps.items()}
            for start, cells in zip(starts, rows, strict=False):
                for name, text in zip(list(changed)[left:], cells, strict=False):
                    changed[name][start] = _share(text)
        except InputError as error:
            self.problem.setText(f"Not changed: {error}")
        else:
            self._set(changed)

    def _move_period(self, old: float, new: float) -> None:
        if new != old and new in self._starts:
            raise InputError(f"a period starts at {_clock(new)} already")
        self._set({name: {new if t == old else t: share for t, share in s.items()} for name, s in self._steps.items()})

    def _add(self) -> None:
        start = self._starts[self.table.currentRow()]
        end = next((later for later in self._starts if later > start), max(24.0, start + 1))
        middle = round(30 * (start + end)) / 60
        self._set({name: {middle: _at(steps, middle)} | steps for name, steps in self._steps.items()})

    def _delete(self) -> None:
        if self.table.currentRow() >= 0 and len(self._starts) > 1:
            kept = [start for number, start in enumerate(self._starts) if number != self.table.currentRow()]
            self._set({name: {start: _at(steps, start) for start in kept} for name, steps in self._steps.items()})

    def _set(self, changes: dict[str, Steps]) -> None:
        self.problem.setText("")
        texts = {
            name: ", ".join(f"{_clock(start)}={share:g}" for start, share in sorted(steps.items()))
            for name, steps in changes.items()
            if steps != self._steps[name]
        }
        self._fill()
        self.edited.emit(self._choice.replace(options=self._choice.options | texts))


def _share(text: str) -> float:
    if not 0 < (percent := parse_number(text.strip().removesuffix("%").strip())) <= MOST_PERCENT:
        raise InputError(f"it must be above 0 and at most {MOST_PERCENT}")
    return percent / 100


def _parsed(text: object) -> Steps:
    with suppress(ValueError):
        pairs = re.findall(r"([^\s,;=]+)\s*=\s*([0-9.]+)", text) if isinstance(text, str) else []
        return {parse_clock(time): float(share) for time, share in pairs}
    return {}


def _at(steps: Steps, time: float) -> float:
    """The day's last share holds overnight."""
    return steps[max((start for start in steps if start <= time), default=max(steps))]


def _clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(60 * hours), 60))
