"""What the vehicles are, asked in plain words."""

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtWidgets import QSpinBox, QWidget

from tdgvrp_core import Instance, VehicleType
from tdgvrp_desktop.look.widgets import column, combo, having, row, tool_button
from tdgvrp_desktop.state.vehicle_kinds import KINDS


class _Line(QWidget):
    def __init__(self, changed: SignalInstance, title: str) -> None:
        super().__init__()
        self.count = having(QSpinBox(), maximum=999, specialValueText="Enough", accessibleName="How many")
        self.capacity = having(QSpinBox(), minimum=1, maximum=10**6, singleStep=100, prefix="carries ", suffix=" kg")
        self.reach = having(QSpinBox(), minimum=1, maximum=5000, singleStep=10, prefix="range ", suffix=" km")
        self.kind = combo("Kind of vehicle", 12)
        self.remove = tool_button("trash", "Remove this kind", bare=True)
        self.capacity.setAccessibleName("Capacity")
        self.reach.setAccessibleName("Range")
        for each in KINDS:
            self.kind.addItem(each, each)
        self.kind.setCurrentText(title)
        first = row(self.count, self.kind, self.remove, spacing=3)
        first.setStretch(1, 1)
        self.setLayout(column(first, row(self.capacity, self.reach, spacing=3), margins=(0, 2), spacing=3))
        self._propose()
        self.kind.currentIndexChanged.connect(self._propose)
        for signal in (self.kind.currentIndexChanged, self.count.valueChanged, self.capacity.valueChanged):
            signal.connect(changed)

    def vehicle_type(self) -> VehicleType:
        kind = KINDS[self.kind.currentText()]
        return VehicleType(
            name=kind.name,
            capacity=self.capacity.value(),
            count=self.count.value() or None,
            emission_model=kind.model,
            max_km=self.reach.value() if kind.range_km else None,
        )

    def _propose(self) -> None:
        kind = KINDS[self.kind.currentText()]
        self.capacity.setValue(kind.capacity_kg)
        self.reach.setValue(kind.range_km)
        self.reach.setVisible(bool(kind.range_km))


class FleetForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[_Line] = []
        self._list = column(spacing=2)
        self.add = tool_button("plus", "Another kind", self._add)
        self.setLayout(column(self._list, row(self.add, None), spacing=2))
        self._add()

    def applied_to(self, instance: Instance) -> Instance:
        """Each depot gets these vehicles."""
        kinds: dict[str, VehicleType] = {}
        for number, kind in enumerate((line.vehicle_type() for line in self.lines), 1):
            for depot in instance.depots:
                home = depot.id if len(instance.depots) > 1 else None
                name = f"{kind.name} from {home}" if home else kind.name
                name = f"{name} {number}" if name in kinds else name
                kinds[name] = kind.replace(name=name, depot=home)
        notes = [note for note in instance.notes if note.code not in ("no-fleet", "no-capacity")]
        return instance.replace(vehicle_types=list(kinds.values()), notes=notes)

    def _add(self) -> None:
        used = {line.kind.currentText() for line in self.lines}
        line = _Line(self.changed, next((title for title in KINDS if title not in used), next(iter(KINDS))))
        line.remove.clicked.connect(lambda: self._remove(line))
        self.lines.append(line)
        self._list.addWidget(line)
        self._on_lines()

    def _remove(self, line: _Line) -> None:
        self.lines.remove(line)
        line.hide()
        line.deleteLater()
        self._on_lines()

    def _on_lines(self) -> None:
        for line in self.lines:
            line.remove.setEnabled(len(self.lines) > 1)
        self.changed.emit()
