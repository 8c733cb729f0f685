"""What lasts from one day to the next: everything but the stops. It is kept as a project that has none."""

from contextlib import suppress
from pathlib import Path

from tdgvrp_core import InputError, PluginChoice, Project
from tdgvrp_core.shared import has_usual_drivers
from tdgvrp_desktop.state.customers import Customers

FOR_ONE_FILE = {
    "cells",
    "skip_rows",
    "sheet",
    "depot",
    "fleet",
    "fleet_columns",
    "matrix",
    "capacity_kg",
    "setup",
    "date",
}
USUAL_PRICE = 0.5  # of another driver than the usual one: in kg, what a diesel van emits in about 2 km


class SetUp:
    def __init__(self, folder: Path) -> None:
        self.path, self.customers = folder / "set-up.tdgvrp", Customers(folder)

    def load(self) -> Project | None:
        with suppress(InputError):
            return Project.load(self.path)
        return None

    def keep(self, project: Project) -> None:
        if (lasting := setup_of(project)) is None:
            raise InputError("a day with distances of its own, or without units, cannot serve for other stops")
        with suppress(OSError):  # saving says what is wrong
            self.path.parent.mkdir(parents=True, exist_ok=True)
        lasting.save(self.path)

    def with_customers(self, project: Project) -> Project:
        """A day that has just been imported, with what is remembered of its customers."""
        instance, settings = self.customers.recalled(project.instance), project.settings
        self.customers.meet(instance)
        if has_usual_drivers(instance) and not has_usual_drivers(project.instance) and not settings.usual_price:
            settings = settings.replace(usual_price=USUAL_PRICE)
        return project.replace(instance=instance, settings=settings)

    def differs_from(self, project: Project) -> bool:
        return setup_of(project) not in (None, self.load())


def setup_of(project: Project) -> Project | None:
    instance = project.instance
    if instance.units != "metric" or instance.distances or instance.arc_profiles:
        return None
    return Project(
        instance=instance.replace(name="Set-up", stops=(), notes=(), date=None),
        settings=project.settings.replace(keep=()),
        reader=project.reader,
    )


def for_other_days(reader: PluginChoice) -> PluginChoice:
    return reader.replace(options={name: value for name, value in reader.options.items() if name not in FOR_ONE_FILE})
