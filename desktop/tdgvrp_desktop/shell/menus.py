"""The menus and the toolbar."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from tdgvrp_core import Reader, Run
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.widgets import combo, menu_text, set_role
from tdgvrp_desktop.look.wording import MORE
from tdgvrp_desktop.shell import about
from tdgvrp_desktop.shell.desk import Desk
from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.shell.route_commands import RouteCommands
from tdgvrp_desktop.state.plugins import title_of

Key = QKeySequence.StandardKey


class Menus(QObject):
    """`actions` holds each command by a short key."""

    def __init__(self, window: Desk) -> None:
        super().__init__(window)
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._need_run: list[QAction] = []
        self._file_menu(window.menuBar().addMenu("&File"))
        self._edit_menu(window.menuBar().addMenu("&Edit"))
        self._plan_menu(window.menuBar().addMenu("&Plan"))
        self.routes = RouteCommands(window)
        self.actions |= self.routes.actions
        window.menuBar().addMenu(self.routes.menu)
        self._view_menu(window.menuBar().addMenu("&View"))
        menu = window.menuBar().addMenu("&Help")
        self._add(menu, "guide", "&Getting started", partial(about.show_tips, window), Key.HelpContents)
        self._add(menu, "plugins", "Installed &plugins", partial(about.show_plugins, window, window.registry))
        self._add(menu, "about", "&About tdgvrp", partial(about.show_about, window))
        self._toolbar()
        document = window.document
        for signal in (
            document.shown_changed,
            document.runs_changed,
            window.solver.state_changed,
            window.online_map.changed,
            window.page_shown,
            window.keeping.kept,
        ):
            signal.connect(self.refresh)
        self.actions["orders"].setEnabled(self._window.setup.path.exists())

    def refresh(self) -> None:
        window, actions = self._window, self.actions
        document, live, page = window.document, window.solver.live, window.pages.currentWidget()
        run = document.shown
        for key in ("save", "save as", "png", "svg", "map", "compare", "roads", "set-up", "greener", "search"):
            actions[key].setEnabled(window.has_project)
        for key in ("keep day", "drivers", "driven"):
            actions[key].setEnabled(live is None and document.latest_plan is not None)
        for key in ("learn", "traffic", "heights", "choose plugins"):
            actions[key].setEnabled(window.has_project)
        for key in ("zoom in", "zoom out", "fit", "play"):
            actions[key].setEnabled(page is window.workspace)
        actions["addresses"].setEnabled(any(place.doubt for place in document.instance.places))
        actions["orders"].setEnabled(window.setup.path.exists())
        for key in ("order", "relocate"):
            actions[key].setEnabled(window.has_project and document.instance.distances is None)
        for key in ("replan", "now"):
            actions[key].setEnabled(live is None and document.latest_plan is not None)
        actions["tiles"].setChecked(window.online_map.on)
        for key in ("solve", "even", "saving", "score"):
            actions[key].setEnabled(window.has_project and live is None)
        actions["stop"].setEnabled(live is not None)
        for action in self._need_run:
            action.setEnabled(run is not None and run.result.totals is not None)
        actions["managers"].setEnabled(window.hand.can_edit)
        self._export.setEnabled(window.has_project)
        pages = {"home": window.welcome, "map": window.workspace, "compare": window.comparison, "days": window.days}
        for key, target in pages.items():
            actions[key].setChecked(page is target)
        runs = [*document.runs, *[live] * (live is not None)]
        names = [each.name if each is live else _with_outcome(each) for each in runs if each]
        if names != [self.runs.itemText(index) for index in range(self.runs.count())]:
            self.runs.clear()
            self.runs.addItems(names)
            self.runs.view().setMinimumWidth(self.runs.view().sizeHintForColumn(0) + 24)
        self.runs.setCurrentIndex(next((index for index, each in enumerate(runs) if each is run), -1))
        self.runs.setEnabled(bool(runs) and live is None)

    def _add(
        self, menu: QMenu, key: str, text: str, slot: Callable[[], object], keys: Key | str = "", picture: str = ""
    ) -> QAction:
        action = self.actions[key] = menu.addAction(text)
        action.setShortcuts(
            QKeySequence.keyBindings(keys) if isinstance(keys, Key) else QKeySequence.listFromString(keys)
        )
        if picture:
            action.setIcon(icon(picture))
        action.triggered.connect(lambda: self._run(slot))
        return action

    def _run(self, slot: Callable[[], object]) -> None:
        self._window.finish_typing()
        slot()

    def _file_menu(self, menu: QMenu) -> None:
        window, add = self._window, self._add
        files, exports = window.files, window.exports
        add(menu, "orders", f"New &day from orders{MORE}", partial(files.choose, on_setup=True), "Ctrl+D")
        self.new = menu.addMenu(icon("new"), "&New")
        add(self.new, "new", "On a grid in &km", partial(files.new, "planar"), Key.New)
        add(self.new, "new geographic", "With &latitude and longitude", partial(files.new, "geographic"))
        for reader in (entry.plugin for entry in window.registry.entries("reader")):
            if issubclass(reader, Reader) and reader.template is not Reader.template and reader.suffixes:
                text = menu_text(f"A template to fill in ({title_of(reader)}, {reader.suffixes[0]}){MORE}")
                add(self.new, f"template {reader.name}", text, partial(exports.template, reader))
        add(menu, "open", f"&Open{MORE}", files.choose, Key.Open, "open")
        add(menu, "open with", f"Open &with options{MORE}", partial(files.choose, True), "Ctrl+Shift+O")
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        samples = menu.addMenu("Open an e&xample")
        for example in examples():
            add(samples, f"example {example.title}", example.title, partial(files.open, example.path))
        menu.addSeparator()
        add(menu, "save", "&Save", files.save, Key.Save, "save")
        add(menu, "save as", f"Save &as{MORE}", partial(files.save, True), "Ctrl+Shift+S")
        add(menu, "set-up", "&Keep this set-up for new days", window.keeping.keep)
        add(menu, "drivers", "Keep this plan's drivers as the &usual ones", window.history.take_drivers)
        add(menu, "keep day", "Keep this plan under Da&ys", lambda: window.history.keep(window.document.latest_plan))
        menu.addSeparator()
        export = self._export = menu.addMenu(icon("export"), "&Export")
        self._need_run.append(add(export, "pdf", f"&Report with drivers' sheets (PDF){MORE}", exports.report, "Ctrl+E"))
        self._need_run.append(
            add(export, "phones", f"A page for each &driver's phone{MORE}", exports.phone_pages, "Ctrl+Shift+E")
        )
        add(export, "managers", f"Workbook for &managers, with the saving{MORE}", exports.for_managers)
        export.addSeparator()
        add(export, "png", f"Map as a picture (&PNG){MORE}", partial(exports.picture, ".png"))
        add(export, "svg", f"Map as a drawing (&SVG){MORE}", partial(exports.picture, ".svg"))
        others = export.addMenu("&Other formats")
        for plugin in (entry.plugin for entry in window.registry.entries("writer")):
            text = menu_text(f"{title_of(plugin)}{MORE}")
            self._need_run.append(add(others, f"writer {plugin.name}", text, partial(exports.with_writer, plugin)))
        self._need_run.append(add(menu, "print", f"&Print{MORE}", exports.print_report, Key.Print, "print"))
        menu.addSeparator()
        add(menu, "quit", "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._window.preferences.recent():
            self._recent.addAction(menu_text(str(path)), partial(self._window.files.open, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        window, history = self._window, self._window.document.history
        for key, action, keys in (
            ("undo", history.createUndoAction(self, "&Undo"), Key.Undo),
            ("redo", history.createRedoAction(self, "&Redo"), Key.Redo),
        ):
            self.actions[key] = action
            action.setIcon(icon(key))
            action.setShortcuts(keys)
            menu.addAction(action)
        menu.addSeparator()
        stops = window.workspace.stops
        for key, text, button in (
            ("add stop", "&Add a stop", stops.add),
            ("paste stops", "&Paste stops from a spreadsheet", stops.paste),
            ("delete stops", "&Delete the selected stops", stops.delete),
        ):
            self._add(menu, key, text, partial(self._press_in_stops, button))
        self._add(
            menu,
            "relocate",
            f"Change the selected stop's &location{MORE}",
            window.workspace.map.canvas.relocate_selected,
        )
        self._add(menu, "search", "&Find a stop", self._search, Key.Find)

    def _search(self) -> None:
        workspace = self._window.workspace
        self._window.show_page(workspace)
        workspace.bring_up(workspace.stops)
        workspace.stops.search.setFocus()
        workspace.stops.search.selectAll()

    def _press_in_stops(self, button: QToolButton) -> None:
        if not self._window.has_project:
            self._window.files.new("planar")
        self._window.show_page(self._window.workspace)
        self._window.workspace.bring_up(button)
        button.click()

    def _plan_menu(self, menu: QMenu) -> None:
        window, space = self._window, self._window.workspace
        self._add(menu, "solve", "&Solve", window.solve, "F5; Ctrl+Return")
        self._add(menu, "replan", "Solve, &keeping stops on their vehicles", partial(window.solve, True), "Ctrl+F5")
        self._add(menu, "now", f"Plan from &now{MORE}", window.plan_from_now, "F9", "clock")
        self._add(menu, "even", "&Even out the hours", window.even_out, "F8")
        self._add(menu, "stop", "S&top", window.solver.stop, "Shift+F5; Ctrl+.", "stop")
        self._add(menu, "order", f"Add a &late order{MORE}", window.add_order, "Ctrl+Shift+N", "plus")
        menu.addSeparator()
        saving = self._add(menu, "saving", "&What does this save?", window.measure_saving, "F6", "leaf")
        saving.setToolTip("Compare with the shortest routes, and see where the saving comes from")
        self._add(menu, "greener", "What does &greener cost?", lambda: window.show_page(window.trade_off), "F7")
        self._add(menu, "score", f"Score my &own routes{MORE}", window.score_routes)
        self._add(menu, "driven", f"Show what was really dri&ven{MORE}", window.show_real_times)
        menu.addSeparator()
        self._add(menu, "roads", f"&Road map{MORE}", window.locating.get_map)
        self._add(menu, "learn", f"Learn from m&y tracks{MORE}", window.measurements.learn, picture="clock")
        self._add(menu, "traffic", f"&Measured traffic from a file{MORE}", window.measurements.choose_traffic)
        self._add(menu, "heights", f"&Heights{MORE}", window.measurements.choose_heights)
        self._add(menu, "addresses", "Check the &addresses", partial(window.in_workspace, space.check_addresses))
        self._add(menu, "geocoder", f"How to &find addresses{MORE}", window.locating.choose_geocoder)
        self._add(
            menu,
            "choose plugins",
            "&Choose plugins",
            partial(window.in_workspace, space.choose_plugins),
            picture="rules",
        )
        menu.addSeparator()
        self._add(menu, "play", "&Play the day", window.workspace.map.toggle_playing, "Ctrl+Shift+D", "play")

    def _view_menu(self, menu: QMenu) -> None:
        window, canvas = self._window, self._window.workspace.map.canvas
        self._add(menu, "home", "&Welcome", lambda: window.show_page(window.welcome), "Ctrl+1", "home")
        self._add(menu, "map", "&Map", lambda: window.show_page(window.workspace), "Ctrl+2", "map")
        self._add(menu, "compare", "&Compare", window.compare_shown, "Ctrl+3", "compare")
        self._add(menu, "days", "&Days", lambda: window.show_page(window.days), "Ctrl+4", "days")
        for key in ("home", "map", "compare", "days"):
            self.actions[key].setCheckable(True)
        menu.addSeparator()
        self._add(menu, "zoom in", "Zoom &in", lambda: canvas.zoom(1.5), "Ctrl++; Ctrl+=", "plus")
        self._add(menu, "zoom out", "Zoom &out", lambda: canvas.zoom(1 / 1.5), Key.ZoomOut, "minus")
        self._add(menu, "fit", "&Fit to the window", canvas.fit, "Ctrl+0", "fit")
        self._add(menu, "tiles", f"On&line map{MORE}", window.online_map.toggle).setCheckable(True)
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in window.workspace.docks])
        self._add(menu, "reset", "&Reset the layout", window.workspace.reset_layout)
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name, text in {"system": "As the &system", "light": "&Light", "dark": "&Dark"}.items():
            action = group.addAction(self._add(themes, name, text, partial(window.set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.text("theme", "system"))

    def _toolbar(self) -> None:
        window, actions = self._window, self.actions
        bar = window.addToolBar("Toolbar")
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.runs = combo("Run on show", 32)
        self.runs.setPlaceholderText("No runs yet")
        self.runs.activated.connect(lambda index: window.document.show(window.document.runs[index]))
        gap = QWidget(sizePolicy=QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred))
        self.buttons: dict[str, QToolButton] = {}
        for group in (("home", "open", "save", "undo", "redo"), ("solve", "stop", "saving"), ("export", "print")):
            for key in group:
                self._add_button(bar, key, self._export.menuAction() if key == "export" else actions[key])
            bar.addSeparator().setVisible(group[-1] != "print")
        bar.addWidget(gap)
        bar.addWidget(self.runs)
        for key in ("map", "compare", "days"):
            self._add_button(bar, key, actions[key])
        for key in ("home", "open", "save", "undo", "redo"):
            self.buttons[key].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.buttons["export"].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        set_role(self.buttons["solve"], "primary")
        actions["solve"].setIcon(icon("play", "on_accent"))
        actions["solve"].setIconVisibleInMenu(False)
        actions["solve"].setToolTip("Plan the routes (F5)")

    def _add_button(self, bar: QToolBar, key: str, action: QAction) -> None:
        bar.addAction(action)
        button = bar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        self.buttons[key] = button


def _with_outcome(run: Run) -> str:
    if run.result.totals is None:
        return f"{run.name} ({run.result.verdict})"
    first = next(figure for figure in wording.figures(run.instance, run.result.totals) if figure.value is not None)
    return f"{run.name} ({first.number} {first.unit})"
