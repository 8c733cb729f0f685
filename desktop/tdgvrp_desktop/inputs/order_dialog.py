"""One more order, typed in."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QDialog, QDialogButtonBox, QLineEdit, QWidget

from tdgvrp_core import InputError
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.widgets import column, form, having, label
from tdgvrp_desktop.state import editing
from tdgvrp_desktop.state.customers import Book
from tdgvrp_desktop.state.document import Document, Inputs
from tdgvrp_desktop.state.sheets import STOPS

Button = QDialogButtonBox.StandardButton


class OrderDialog(QDialog):
    """It asks for what the day's other stops have. A place on the globe needs an address or coordinates."""

    def __init__(self, parent: QWidget, document: Document, book: Book) -> None:
        super().__init__(parent)
        having(self, windowTitle="Add a late order", minimumWidth=380).setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._book, instance = document, book, document.instance
        self._known = book.by_number
        new = next(STOPS.new_rows(instance))
        self._columns = {
            kind.field: kind
            for kind in sorted(STOPS.columns(instance), key=lambda kind: kind.field != "customer_no")
            if not kind.is_rule
            or (kind.field == "customer_no" and self._known)
            or kind.field in ("address", "details.Notes")
            or any(kind.text_of(stop, instance) for stop in instance.stops)
        }
        self.fields = {field: QLineEdit(placeholderText=kind.blank or "") for field, kind in self._columns.items()}
        for field in ("id", "service"):
            self.fields[field].setText(self._columns[field].text_of(new, instance))
        for axis in "xy" if instance.coordinates == "geographic" else ():
            self.fields[axis].setPlaceholderText("from the address")
        self.problem, buttons = label(role="bad", wrap=True), QDialogButtonBox(Button.Ok | Button.Cancel)
        buttons.button(Button.Ok).setText("Add")
        buttons.accepted.connect(self._add)
        buttons.rejected.connect(self.reject)
        lines = {self._columns[field].title: line for field, line in self.fields.items()}
        self.setLayout(column(form(lines), self.problem, buttons, margins=(14, 12)))
        self.fields.get("customer_no", self.fields["name"]).setFocus()
        if number := self.fields.get("customer_no"):
            number.setCompleter(QCompleter(list(self._known), self))
            number.editingFinished.connect(self._fill_in)

    def _fill_in(self) -> None:
        """What the user has typed stays."""
        if known := self._known.get(self.fields["customer_no"].text().strip()):
            for field, text in {"name": known.name, "address": self._book.corrected(known.address)}.items():
                if not (self.fields[field].isModified() and self.fields[field].text()):
                    self.fields[field].setText(text)

    def _add(self) -> None:
        if "customer_no" in self.fields:
            self._fill_in()
        try:
            self._document.edit("late order", self._with_the_order(self._document.inputs))
        except InputError as error:
            self.problem.setText(wording.sentence(str(error)))
        else:
            self.accept()

    def _with_the_order(self, inputs: Inputs) -> Inputs:
        typed = {field: line.text().strip() for field, line in self.fields.items()}
        if inputs.instance.coordinates == "geographic" and not (typed["x"] or typed["y"]):
            if not typed["address"]:
                raise InputError("give its address, or its latitude and longitude")
            del typed["x"], typed["y"]
        row = len(inputs.instance.stops)
        changed = editing.enter(inputs, STOPS, {(row, field): text for field, text in typed.items()})
        for cell in (cell for cell in changed.rejected if (cell.table, cell.row) == (STOPS.name, row)):
            self.fields[cell.field].setFocus()
            title = self._columns[cell.field].title
            raise InputError(cell.reason if title in cell.reason else f"{title}: {cell.reason}")
        *others, new = changed.instance.stops
        known = self._book.with_driver(self._book.placed(new))
        return replace(changed, instance=changed.instance.replace(stops=[*others, known]))
