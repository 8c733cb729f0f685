"""Make the pictures of the docs from the first example: `python scripts/screenshot.py [FOLDER [--first]]`."""

import datetime
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from tdgvrp_core import Objective, Project
from tdgvrp_desktop.inputs.study_dialog import StudyDialog
from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.shell.window import MainWindow

FOLDER = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs"
MONDAY, LONGEST_SECONDS = datetime.date(2027, 1, 11), 600


def wait(is_done: Callable[[], object], then_seconds: float = 0.0) -> None:
    give_up = time.monotonic() + LONGEST_SECONDS
    while not is_done():
        if time.monotonic() > give_up:
            raise TimeoutError
        QApplication.processEvents()
        time.sleep(0.01)
    if then_seconds:
        end = time.monotonic() + then_seconds
        wait(lambda: time.monotonic() > end)


def shoot(widget: QWidget, name: str) -> None:
    wait(lambda: True, 0.5)
    if not widget.grab().save(str(FOLDER / f"{name}.png")):
        raise OSError(f"{name}.png cannot be written")


def plan(window: MainWindow, days_after_monday: int) -> None:
    """With drivers and costs, and on each day without some other stops."""
    project = Project.load(examples()[0].path)
    day, drivers = project.instance, ("Ana", "Ben", "Cem", "Dora")
    stops = [stop.replace(customer_no=str(1001 + number)) for number, stop in enumerate(day.stops)]
    kinds = [kind.replace(drivers=drivers, cost_per_km=0.35, cost_per_hour=26) for kind in day.vehicle_types]
    day = day.replace(vehicle_types=kinds, currency="EUR", date=MONDAY + datetime.timedelta(days_after_monday))
    settings = project.settings.replace(objective=Objective(emissions=1, duration=0.5))
    window.document.open(Project(instance=day.replace(stops=stops[days_after_monday:]), settings=settings))
    window.solve()
    wait(lambda: window.solver.live is None and window.workspace.map.canvas.scene.ground, 0.5)
    window.history.keep(window.document.shown)


def drag_a_stop(window: MainWindow) -> None:
    first, second, *_, last = window.hand.routes
    space, stop = window.workspace, second.stops[len(second.stops) // 2]
    window.hand.toggle_lock(first.number or 0)
    space.selection.select_places({stop})
    wait(lambda: True, 0.3)
    space.carrier.press({stop}, space.map.canvas.pixel_of(stop))
    space.carrier.move(space.map.canvas, space.map.canvas.pixel_of(last.stops[1]))
    shoot(window, "screenshot")
    space.carrier.cancel()


def run_late(window: MainWindow) -> None:
    """The times are made up: two minutes are lost at each stop."""
    assert window.document.shown is not None
    result, driven = window.document.shown.result, []
    for own, route in zip(result.own_routes, result.routes, strict=True):
        driven.append(own.replace(arrivals=[leg.arrival + (n + 1) / 30 for n, leg in enumerate(route.legs[:-1])]))
    window.document.edit_driven(tuple(driven))
    shoot(window.workspace.charts, "driven")


def study(window: MainWindow) -> None:
    window.days.study.click()
    dialog = window.findChild(StudyDialog)
    assert dialog is not None
    electric = {"emission_model": "copert:vehicle=electric-van", "cost_per_km": 0.1, "name": "electric van"}
    day = dialog.other.instance
    dialog.other.edit_instance("study", day.replace(vehicle_types=[day.vehicle_types[0].replace(**electric)]))
    dialog.price.setValue(15_000)
    dialog.start.click()
    wait(lambda: not dialog.is_running)
    shoot(dialog, "study")
    dialog.reject()


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(Path(folder))
        window.set_theme("light")
        window.resize(1366, 768)
        window.show()
        plan(window, 0)
        drag_a_stop(window)
        if "--first" not in sys.argv:
            run_late(window)
            window.workspace.bring_up(window.workspace.fleet)
            shoot(window.workspace.tables, "fleet")
            for days_after_monday in range(1, 5):
                plan(window, days_after_monday)
            window.show_page(window.days)
            window.days.tabs.setCurrentIndex(1)
            wait(lambda: window.days.overview and len(window.days.overview.paths) == 5)
            shoot(window, "days")
            study(window)
        window.files.may_discard = lambda: True  # type: ignore[method-assign]
        window.close()
    app.quit()


if __name__ == "__main__":
    main()
