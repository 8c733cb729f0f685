"""Choosing plugins from the registry. Nothing here knows any plugin by name."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QWidget

from tdgvrp_core import PluginChoice, Registry
from tdgvrp_desktop.inputs.options_form import Options, OptionsForm
from tdgvrp_desktop.look.icons import icon
from tdgvrp_desktop.look.widgets import clear, column, combo, having, label, menu_text, row, tool_button, tooltip
from tdgvrp_desktop.state.plugins import title_of, titled


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, content: QWidget, expanded: bool = False) -> None:
        super().__init__()
        self._content = content
        self.button = tool_button("closed", title, lambda: self.set_expanded(content.isHidden()))
        self.setLayout(column(row(self.button, None), content, spacing=3))
        self.set_expanded(expanded)

    def set_expanded(self, expanded: bool) -> None:
        self._content.setVisible(expanded)
        self.button.setIcon(icon("opened" if expanded else "closed"))


class PluginDetails(QWidget):
    """The summary, the origin and the options of one plugin."""

    edited = Signal(PluginChoice)

    def __init__(self, registry: Registry, kind: str, expanded: bool = False) -> None:
        super().__init__()
        self._entries = {entry.plugin.name: entry for entry in registry.entries(kind)}
        self._name: str | None = None
        self._expanded = expanded
        self._fold: Fold | None = None
        self.form: OptionsForm | None = None
        self.summary, self._holder = label(role="muted", wrap=True, scale=0.92), column()
        self.setLayout(column(self.summary, self._holder, spacing=0))

    def show_choice(self, choice: PluginChoice | None) -> None:
        self.setVisible(choice is not None)
        if choice is None:
            return
        if choice.name != self._name:
            self._build(choice.name)
        if self.form is not None and self._fold is not None:
            self.form.set_options(choice.options)
            if self.form.problem.text():
                self._fold.set_expanded(True)
        elif choice.name not in self._entries:
            kept = "".join(f"\n{name} = {value}" for name, value in choice.options.items())
            self.summary.setText(f"This plugin is not installed. Its settings are kept.{kept}")

    def _build(self, name: str) -> None:
        clear(self._holder)
        self._name, self.form, self._fold = name, None, None
        if entry := self._entries.get(name):
            origin = "" if entry.origin == "tdgvrp" else f" From {entry.origin}."
            self.summary.setText(f"{entry.plugin.summary.rstrip('.')}.{origin}")
            if entry.plugin.Options.model_fields:
                self.form = OptionsForm(entry.plugin)
                self.form.edited.connect(self._on_options)
                self._fold = Fold("Options", self.form, self._expanded)
                self._holder.addWidget(self._fold)

    def _on_options(self, options: Options) -> None:
        self.edited.emit(PluginChoice(name=self._name or "", options=options))


class Picker(QWidget):
    """One plugin of a kind, or the default."""

    edited = Signal(object)  # a PluginChoice, or None

    def __init__(self, registry: Registry, kind: str, expanded: bool = False) -> None:
        super().__init__()
        self._entries = registry.entries(kind)
        self.choice: PluginChoice | None = None
        self._default: tuple[PluginChoice | None, str] = None, ""
        self.box, self.details = combo(kind), PluginDetails(registry, kind, expanded)
        self.box.activated.connect(self._on_box)
        self.details.edited.connect(self._choose)
        self.setLayout(column(self.box, self.details, spacing=3))

    def set_choice(self, choice: PluginChoice | None, default: PluginChoice | None, default_text: str = "") -> None:
        self.choice, self._default = choice, (default, default_text)
        self.box.clear()
        titles = {entry.plugin.name: title_of(entry.plugin) for entry in self._entries}
        self.box.addItem(f"{titles.get(default.name, default.name)} (default)" if default else default_text, None)
        for index, entry in enumerate(self._entries, 1):
            self.box.addItem(titles[entry.plugin.name], entry.plugin.name)
            self.box.setItemData(
                index,
                tooltip(entry.plugin.summary, f"In files and flags: {entry.plugin.name}"),
                Qt.ItemDataRole.ToolTipRole,
            )
        if choice and self.box.findData(choice.name) < 0:
            self.box.addItem(f"{choice.name} (not installed)", choice.name)
        self.box.setCurrentIndex(self.box.findData(choice.name) if choice else 0)
        self.box.view().setMinimumWidth(self.box.view().sizeHintForColumn(0) + 24)
        self.details.show_choice(choice or default)

    def _on_box(self) -> None:
        if (name := self.box.currentData()) != (self.choice and self.choice.name):
            self._choose(name and PluginChoice(name=name))

    def _choose(self, choice: PluginChoice | None) -> None:
        self.set_choice(choice, *self._default)
        self.edited.emit(choice)


class MultiPicker(QWidget):
    """Any number of plugins of a kind."""

    edited = Signal(object)  # a tuple of PluginChoice

    def __init__(self, registry: Registry, kind: str) -> None:
        super().__init__()
        self._registry, self._kind = registry, kind
        self._installed = [entry.plugin.name for entry in registry.entries(kind)]
        self._chosen: tuple[PluginChoice, ...] = ()
        self.rows: dict[str, tuple[QCheckBox, PluginDetails]] = {}
        self._list = column(spacing=3)
        self.setLayout(self._list)

    def set_choices(self, chosen: tuple[PluginChoice, ...]) -> None:
        self._chosen, by_name = chosen, {choice.name: choice for choice in chosen}
        for name in (*self._installed, *by_name):
            if name not in self.rows:
                self._add_row(name)
        for name, (box, details) in self.rows.items():
            box.setVisible(name in self._installed or name in by_name)
            box.setChecked(name in by_name)
            details.show_choice(by_name.get(name))

    def _add_row(self, name: str) -> None:
        title = titled(self._registry, self._kind, name)
        box, details = self.rows[name] = QCheckBox(menu_text(title)), PluginDetails(self._registry, self._kind)
        box.clicked.connect(lambda checked: self._toggle(name, checked))
        details.edited.connect(self._on_options)
        self._list.addWidget(box)
        self._list.addWidget(details)

    def _toggle(self, name: str, checked: bool) -> None:
        others = [choice for choice in self._chosen if choice.name != name]
        order = list(self.rows)
        self.edited.emit(tuple(sorted(others + [PluginChoice(name=name)] * checked, key=lambda c: order.index(c.name))))

    def _on_options(self, new: PluginChoice) -> None:
        self.edited.emit(tuple(new if choice.name == new.name else choice for choice in self._chosen))


class PickerDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, registry: Registry, kind: str) -> None:
        super().__init__(parent)
        having(self, windowTitle=title, minimumWidth=380)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.picker = Picker(registry, kind, expanded=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.picker, None, buttons, margins=(14, 14)))
