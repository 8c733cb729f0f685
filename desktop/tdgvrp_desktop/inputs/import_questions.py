"""What an import asks beside the table. Each question is there only if the file leaves it open."""

import datetime

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit, QSpinBox, QWidget

from tdgvrp_core import InputError, Instance, Objective, Project, Settings
from tdgvrp_core.shared import has_code
from tdgvrp_desktop.inputs.fleet_form import FleetForm
from tdgvrp_desktop.look import wording
from tdgvrp_desktop.look.date_field import DateField
from tdgvrp_desktop.look.widgets import column, form, having, label, section
from tdgvrp_desktop.state import orders
from tdgvrp_desktop.state.document import PLANNER_SETTINGS

USUAL_SLACK_MIN = 5
USUAL_HOUR_KG = 0.5  # what a diesel van emits in about 2 km


class ImportQuestions(QWidget):
    changed = Signal()  # an answer that needs no new reading

    def __init__(self, setup: Project | None, takes_depot: bool) -> None:
        super().__init__()
        self._setup, self._takes_depot = setup, takes_depot
        self._listed_date: datetime.date | None = None
        self.use_setup = having(QCheckBox("Use my set-up"), visible=setup is not None)
        self._setup_summary = having(
            label(_described(setup) if setup else "", "muted", wrap=True), visible=setup is not None
        )
        self.depot = having(QLineEdit(), placeholderText="An address, or latitude, longitude", accessibleName="Depot")
        self.fleet, self.date = FleetForm(), DateField("Day")
        self.date.set_day(datetime.date.today())
        self._no_date = label("The file names no day, so this is today.", "warning", wrap=True)
        self.date.edited.connect(self._no_date.hide)
        self.slack = having(QSpinBox(), maximum=240, value=USUAL_SLACK_MIN, suffix=" min", accessibleName="Slack")
        self.hour_price = having(
            QDoubleSpinBox(), maximum=1000, singleStep=0.25, value=USUAL_HOUR_KG, suffix=" kg CO2e"
        )
        self.hour_price.setAccessibleName("An hour of a driver's time")
        self.hour_price.setToolTip("At zero, a driver may wait for hours to save a few grams")
        self.merge, self.split = QCheckBox(), having(QCheckBox(), checked=True)
        self._depot_part = section("The depot, if the list has none", self.depot)
        self._fleet_part = section("What are the vehicles?", self.fleet)
        self._slack_part = section("Reach each stop this long before it closes", self.slack)
        self._hour_part = section("An hour of a driver's time is worth", self.hour_price)
        setup_part = column(self.use_setup, self._setup_summary, spacing=2)
        parts = self._depot_part, self._fleet_part, self._slack_part, self._hour_part, self.merge, self.split
        self.setLayout(
            column(setup_part, column(form({"Day": self.date}), self._no_date, spacing=2), *parts, spacing=10)
        )
        for signal in (self.date.edited, self.fleet.changed, self.merge.toggled, self.split.toggled):
            signal.connect(self.changed)

    def ask_about(self, read: Instance | None) -> None:
        """A file that cannot be read yet leaves the questions as they were."""
        is_new = not self.use_setup.isChecked()
        self._depot_part.setVisible(is_new and self._takes_depot)
        if read is None:
            for part in (self._fleet_part, self._slack_part, self._hour_part):
                part.setVisible(is_new and not part.isHidden())
            self.merge.hide()
            self.split.hide()
            return
        if read.date and read.date != self._listed_date:  # only once, so that the planner may choose another
            self.date.set_day(read.date)
            self._no_date.hide()
        self._listed_date = read.date
        self._fleet_part.setVisible(has_code(read.notes, "no-fleet"))
        self._slack_part.setVisible(is_new and _has_deadlines(read))
        self._hour_part.setVisible(is_new and _is_about_emissions(read))
        day = self._with_fleet(read)
        fewer, large = len(day.stops) - len(orders.merged(day).stops), len(orders.too_large(day))
        self.merge.setText(f"Merge orders at one address ({fewer} fewer)")
        self.split.setText(f"Split {wording.count(large, 'order')} that no vehicle can carry")
        self.merge.setVisible(bool(fewer))
        self.split.setVisible(bool(large))

    def instance(self, read: Instance) -> Instance:
        if not self.date.is_valid:
            raise InputError(f"'{self.date.text()[:40]}' is not a date such as 31.03.2027")
        day = self._with_fleet(read).replace(date=self.date.day)
        if not day.currency and any(kind.has_rates for kind in day.vehicle_types):
            day = day.replace(currency=QLocale.system().currencySymbol(QLocale.CurrencySymbolFormat.CurrencyIsoCode))
        day = orders.merged(day) if self.merge.isChecked() else day
        return orders.split(day) if self.split.isChecked() else day

    def settings(self, read: Instance) -> Settings:
        if self._setup is not None and self.use_setup.isChecked():
            return self._setup.settings
        settings = PLANNER_SETTINGS.replace(buffer=self.slack.value() if _has_deadlines(read) else 0)
        if self.hour_price.value() and _is_about_emissions(read):
            return settings.replace(objective=Objective(emissions=1, duration=self.hour_price.value()))
        return settings

    def _with_fleet(self, read: Instance) -> Instance:
        return self.fleet.applied_to(read) if has_code(read.notes, "no-fleet") else read


def _is_about_emissions(instance: Instance) -> bool:
    return instance.units == "metric" and instance.objective is None


def _has_deadlines(instance: Instance) -> bool:
    return instance.units == "metric" and any(stop.latest is not None for stop in instance.stops)


def _described(setup: Project) -> str:
    starts = [depot for depot in setup.instance.depots if not depot.is_home]
    depots = ", ".join(depot.name or depot.address or depot.id for depot in starts[:3])
    kinds = setup.instance.vehicle_types[:6]
    fleet = ", ".join(kind.name if kind.count is None else f"{kind.count} x {kind.name}" for kind in kinds)
    return f"From {depots}, with {fleet}; and its roads, traffic, costs and settings."
