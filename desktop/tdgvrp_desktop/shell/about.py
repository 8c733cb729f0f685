"""The Help menu's windows."""

from importlib.metadata import version

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QWidget

from tdgvrp_core import Registry
from tdgvrp_desktop.look.text_table import TextModel, TextTable
from tdgvrp_desktop.look.widgets import column, label
from tdgvrp_desktop.state.plugins import title_of

TIPS = {
    "1. Bring your stops": "Open a file or an example, or start a new day and paste rows from a spreadsheet.",
    "2. Check the fleet and the traffic": "Fleet holds the vehicles and depots. Traffic holds the day's speeds.",
    "3. Solve": "Each better plan appears as it is found. Stop keeps the best so far.",
    "4. Read the plan": "Click a stop or a route anywhere, and the map, the tables and the timeline follow.",
    "5. Have the last word": "Drag a stop to another route, or right-click it. Lock what must stay, and solve again.",
    "6. Hand it out": "Export has a printed sheet and a phone page for each driver, and a workbook for managers.",
    "7. Tomorrow": "New day from orders brings in only the stops.",
    "8. Look back": "Days adds up the plans that you handed out, by customer, vehicle or day.",
}


def show_tips(parent: QWidget) -> None:
    steps = [widget for title, text in TIPS.items() for widget in (label(title, "heading"), label(text, wrap=True))]
    _dialog(parent, "Getting started", 460, *steps)


def show_plugins(parent: QWidget, registry: Registry) -> None:
    table = TextTable("Plugins", TextModel(text_columns=5), stretched=(3,))
    rows = [
        [entry.plugin.kind, title_of(entry.plugin), entry.plugin.name, entry.plugin.summary, entry.origin]
        for entry in registry.entries()
    ]
    rows += [["skipped", "", "", cause, origin] for origin, cause in registry.failures]
    table.rows.fill(["Kind", "Title", "Name in files", "Summary", "From"], rows)
    table.setMinimumHeight(420)
    _dialog(parent, "Installed plugins", 1100, table)


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About tdgvrp",
        f"tdgvrp {version('tdgvrp')}\n\nAn exact solver for delivery routes with the least emissions under rush-hour "
        "traffic, after Luo, Dridi and Grunder (2021). Emissions are a modelled estimate.\n\n"
        "MIT licence. It uses Qt, through PySide6, under the LGPL.",
    )


def _dialog(parent: QWidget, title: str, width: int, *content: QWidget) -> None:
    dialog, buttons = QDialog(parent), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(width)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(*content, buttons, margins=(16, 14)))
    dialog.show()
