"""How to solve: the planner's choices first, and the solver's folded away."""

from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractSpinBox, QCheckBox, QComboBox, QDoubleSpinBox, QPushButton, QScrollArea, QWidget

from tdgvrp_core import Objective, Registry
from tdgvrp_core.shared import LANGUAGES, has_usual_drivers
from tdgvrp_desktop.inputs.pickers import Fold, MultiPicker, Picker
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.date_field import DateField
from tdgvrp_desktop.look.widgets import column, combo, form, having, label, panel, row, section
from tdgvrp_desktop.state.document import Document
from tdgvrp_desktop.state.plugins import FIELDS, needs_a_map, titled
from tdgvrp_desktop.state.vehicle_kinds import WITHOUT_A_MODEL

METHODS = {
    "fast": "Proves the best plan, as quickly as it can.",
    "paper": "The published method with nothing added: the same optimum, slowly.",
    "heuristic": "Looks for a good plan, and proves next to nothing.",
}
TITLES = {"pricer": "Search for routes (pricer)", "branching": "Branching", "lp": "LP solver"}
SEVERAL = {"cuts": "Cuts", "heuristic": "Heuristics", "bound": "Bounds"}


class SettingsPanel(QScrollArea):
    map_wanted = Signal()

    def __init__(self, document: Document, registry: Registry) -> None:
        super().__init__()
        having(self, widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame, minimumWidth=230)
        self._document, self._registry = document, registry
        self.date, self.language = DateField("Day", may_be_empty=True), self._choices("Drivers read", LANGUAGES)
        self.date.edited.connect(lambda: self._label("date", self.date.day))
        self.language.activated.connect(lambda: self._label("language", self.language.currentData()))
        self.emission_note, self.get_map = label(role="warning", wrap=True, scale=0.92), QPushButton("Get a road map")
        self.get_map.clicked.connect(self.map_wanted)
        self.objective = self._choices("Objective", {**wording.GOALS, "weighted": "A weighted sum"})
        self.objective.activated.connect(self._on_objective)
        self.weights = {name: self._spin(name, 0, 1e6, 3) for name in Objective.model_fields}
        self._weight_form = form({wording.sentence(name): box for name, box in self.weights.items()})
        self._weighted = False  # the user asked for the weights, though only one is set
        for box in self.weights.values():
            box.valueChanged.connect(self._on_weights)
        self.hour_price = having(self._spin("An hour is worth", 0, 1000, 2, " kg"), singleStep=0.25)
        self.hour_price.setToolTip("Of a driver's time. At zero, a driver may wait for hours to save a few grams")
        self.hour_price.valueChanged.connect(lambda kg: self._set("objective", Objective(emissions=1, duration=kg)))
        self._hour_form = form({"An hour is worth": self.hour_price})
        self.waiting = self._choices("Waiting", wording.WAITING)
        self.waiting.activated.connect(lambda: self._set("waiting", self.waiting.currentData()))
        self.unserved = having(QCheckBox("Leave out stops that do not fit"), toolTip="As few as can be, by priority")
        self.unserved.clicked.connect(lambda: self._set("allow_unserved", self.unserved.isChecked()))
        self.slack = having(self._spin("Slack", 0, 1440, 0, " min"), toolTip="Each window closes this much sooner")
        self.slack.valueChanged.connect(partial(self._set, "buffer"))
        self.usual_price = self._spin("Another driver", 0, 1e6, 2)
        self.usual_price.setToolTip("What it adds to the objective if a stop does not get its usual driver")
        self.usual_price.valueChanged.connect(partial(self._set, "usual_price"))
        self._usual_form = form({"Another driver": self.usual_price})
        self.balance = having(self._spin("Even hours", 0, 1000, 1, " %"), specialValueText="Off")
        self.balance.setToolTip("Every solve may spend this much of the objective on a shorter longest shift")
        self.balance.valueChanged.connect(lambda share: self._set("balance", share or None))
        self.slower = having(self._spin("Slower by", -75, 400, 0, " %"), singleStep=5)
        self.slower.setToolTip("All driving takes this much longer; below zero, less time")
        self.parking = having(self._spin("Parking", 0, 240, 1, " min"), toolTip="Spent on arriving at each stop")
        for field, box in (("slower", self.slower), ("parking", self.parking)):
            box.valueChanged.connect(partial(self._set, field))
        self.quickest = having(QCheckBox("Always the quickest path"), toolTip="Or else the best for the objective")
        self.quickest.clicked.connect(lambda checked: self._set("paths", "quickest" if checked else "best"))
        self.time_limit = self._spin("Time limit", 0, 1e6, 1, " s")
        self.time_limit.setSpecialValueText("None")
        self.time_limit.setSingleStep(10)
        self.time_limit.valueChanged.connect(lambda seconds: self._set("time_limit", seconds or None))
        self.pickers = {kind: Picker(registry, kind) for kind in FIELDS if kind not in SEVERAL}
        self.lists = {kind: MultiPicker(registry, kind) for kind in SEVERAL}
        for kind, picker in (self.pickers | self.lists).items():
            picker.edited.connect(partial(self._set, FIELDS[kind]))
        self.advanced = Fold("The solver and its plugins", self._advanced())
        left = column(
            section(
                "Objective", self.objective, self._hour_form, self._weight_form, form({"Even hours": self.balance})
            ),
            section("Windows and stops", form({"Slack": self.slack}), self._usual_form, self.unserved),
            section("Waiting at a stop", self.waiting),
            None,
            spacing=12,
        )
        right = column(
            section("The day", self.date, form({"Drivers read": self.language})),
            section("Time limit", self.time_limit),
            section("Driving", form({"Slower by": self.slower, "Parking": self.parking}), self.quickest),
            None,
            spacing=12,
        )
        self._plugins = section("Emission model", self.pickers["emission-model"], self.emission_note)
        travel = section("Distances and traffic", self.pickers["travel-model"], self.get_map)
        parts = row(left, right, spacing=14), self._plugins, travel, self.advanced, None
        self.setWidget(panel(column(*parts, margins=(10, 8), spacing=12)))
        document.settings_changed.connect(self._show)
        document.instance_changed.connect(self._show)
        document.opened.connect(self._reset)
        self._show()

    def show_plugins(self) -> None:
        self.advanced.set_expanded(True)
        QTimer.singleShot(0, self, lambda: self.verticalScrollBar().setValue(self._plugins.y()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling the panel must not change whatever passes under the pointer."""
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QComboBox | QAbstractSpinBox):
            event.ignore()
            return True
        return super().eventFilter(watched, event)

    def _advanced(self) -> QWidget:
        self.method = self._choices("Method", {name: name for name in METHODS})
        self.method.activated.connect(self._on_method)
        self._method_summary = label(role="muted", wrap=True, scale=0.92)
        self.numbers = {
            "gap": self._spin("Stop at a gap of", 0, 1000, 2, " %"),
            "threads": self._spin("Threads", 1, 256, 0),
            "memory_limit_mb": self._spin("Memory limit", 1, 1e7, 0, " MB"),
            "seed": self._spin("Seed", 0, 2**31, 0),
        }
        for field, box in self.numbers.items():
            box.valueChanged.connect(partial(self._on_number, field))
        kinds = [section(title, (self.pickers | self.lists)[kind]) for kind, title in (TITLES | SEVERAL).items()]
        limits = form({box.accessibleName(): box for box in self.numbers.values()})
        return panel(column(section("Method", self.method, self._method_summary), *kinds, limits, spacing=12))

    def _choices(self, name: str, texts: dict[str, str]) -> QComboBox:
        box = combo(name)
        for key, text in texts.items():
            box.addItem(text, key)
        return box

    def _spin(self, name: str, least: float, most: float, decimals: int, suffix: str = "") -> QDoubleSpinBox:
        box = having(QDoubleSpinBox(), decimals=decimals, suffix=suffix, keyboardTracking=False, accessibleName=name)
        box.setRange(least, most)
        box.setMinimumWidth(80)
        return box

    def _set(self, field: str, value: Any) -> None:
        self._document.edit_settings(self._document.settings.replace(**{field: value}))

    def _on_number(self, field: str, value: float) -> None:
        self._set(field, value / 100 if field == "gap" else int(value))

    def _on_method(self) -> None:
        if (method := self.method.currentData()) != self._document.settings.method:
            self._document.edit_settings(self._document.settings.with_method(method))

    def _on_objective(self) -> None:
        """Asking for the weights changes no setting yet, but is a step to undo like any other choice."""
        if (chosen := self.objective.currentData()) != "weighted":
            self._weighted = False
            if chosen != "emissions" or not wording.hour_price(self._document.settings.objective):
                self._set("objective", chosen)
        elif self._weight_form.isHidden():
            self._document.step("choice of a weighted sum", partial(self._show_weights, True), self._reset)
        self._show()

    def _show_weights(self, wanted: bool) -> None:
        self._weighted = wanted
        self._show()

    def _label(self, field: str, value: object) -> None:
        self._document.edit_instance(f"change of the {field}", self._document.instance.replace(**{field: value}))

    def _about_emissions(self) -> str:
        """Where a vehicle is not counted as the Fleet would make one think."""
        instance, chosen = self._document.instance, self._document.settings.emission_model
        own = [kind.name for kind in instance.vehicle_types if kind.emission_model not in (None, chosen)]
        plain = [kind.name for kind in instance.vehicle_types if kind.emission_model is None]
        if chosen and own:
            title = titled(self._registry, "emission-model", chosen.name)
            return f"Every vehicle now counts as '{title}', whatever its kind under Fleet: {', '.join(own[:5])}."
        if chosen is None and own and plain:
            return f"With no kind under Fleet, these count as a {WITHOUT_A_MODEL.lower()}: {', '.join(plain[:5])}."
        return ""

    def _on_weights(self) -> None:
        self._weighted = True
        if any(weights := [box.value() for box in self.weights.values()]):
            self._set("objective", dict(zip(self.weights, weights, strict=True)))
        self._show()

    def _reset(self) -> None:
        self._show_weights(False)

    def _show(self) -> None:
        instance, given = self._document.instance, self._document.settings
        used, defaults = given.with_defaults(instance), given.with_method(given.method).replace(travel_model=None)
        defaults, metric = defaults.with_defaults(instance), instance.units == "metric"
        weights = dict(used.objective or ())
        hour_price = wording.hour_price(used.objective)
        named = ["emissions"] if hour_price else [name for name, weight in weights.items() if weight]
        single = not self._weighted and len(named) == 1 and weights[named[0]] == 1
        chosen = named[0] if single else "weighted"
        for box, key in ((self.objective, chosen), (self.waiting, given.waiting), (self.method, given.method)):
            box.setCurrentIndex(box.findData(key))
        self._weight_form.setVisible(not single)
        self._hour_form.setVisible(chosen == "emissions")
        self._method_summary.setText(METHODS[given.method])
        numbers = {box: getattr(given, field) * (100 if field == "gap" else 1) for field, box in self.numbers.items()}
        numbers |= {
            self.time_limit: given.time_limit or 0,
            self.slack: given.buffer,
            self.usual_price: given.usual_price,
        }
        numbers |= {self.slower: given.slower, self.parking: given.parking, self.balance: given.balance or 0}
        numbers[self.hour_price] = hour_price or 0
        numbers |= {self.weights[name]: weight for name, weight in weights.items()}
        self.date.set_day(instance.date)
        self.language.setCurrentIndex(self.language.findData(instance.language))
        self.emission_note.setText(self._about_emissions())
        self.emission_note.setVisible(bool(self.emission_note.text()))
        self.get_map.setVisible(needs_a_map(given))
        self.quickest.setChecked(given.paths == "quickest")
        self.quickest.setVisible(used.travel_model is not None and used.travel_model.name == "roads")
        self._usual_form.setVisible(has_usual_drivers(instance))
        self.unserved.setChecked(given.allow_unserved)
        for spin, number in numbers.items():
            spin.blockSignals(True)
            spin.setValue(number)
            spin.blockSignals(False)
        for kind, picker in self.pickers.items():
            choice, default, otherwise = getattr(given, FIELDS[kind]), getattr(defaults, FIELDS[kind]), "Not used"
            if kind == "emission-model" and metric:
                usual = given.replace(emission_model=None).emission_model_of(instance.vehicle_types[0])
                has_own = any(each.emission_model for each in instance.vehicle_types)
                default, otherwise = None if has_own else usual, "As under Fleet"
            picker.set_choice(choice, default, otherwise)
            picker.setEnabled(choice is not None or default is not None or otherwise != "Not used")
        for kind, boxes in self.lists.items():
            boxes.set_choices(getattr(used, FIELDS[kind]) or ())
            boxes.setEnabled(getattr(used, FIELDS[kind]) is not None)
        for control in (*self.findChildren(QComboBox), *self.findChildren(QAbstractSpinBox)):
            control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            control.installEventFilter(self)
