"""How long the app takes to show a hand edit, and its longest freeze. Run `python -m benchmarks.desk --help`."""

import itertools
import os
import random
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated
from unittest.mock import patch

import typer
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from tdgvrp_core import PluginChoice, Project, Settings, read
from tdgvrp_desktop.inputs.study_dialog import StudyDialog
from tdgvrp_desktop.shell.window import MainWindow
from tdgvrp_desktop.state.plans import Target

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False)]
TICK_MS = 2
FAILURES = ("solve", "edit", "file", "bug")


class Watch:
    """A timer ticks whenever the window is free, so the longest gap between two ticks is its longest freeze."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self.freezes: dict[str, float] = {}

    def run(self, name: str, action: Callable[[], object], is_done: Callable[[], object]) -> float:
        """Return the seconds until it is done and painted."""
        loop, timer = QEventLoop(), QTimer(interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        ticks, was_done = [time.perf_counter()], [False]

        def tick() -> None:
            ticks.append(time.perf_counter())
            if was_done[0]:
                loop.quit()
            was_done[0] = bool(is_done())

        action()
        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        timer.stop()
        longest = max(later - earlier for earlier, later in itertools.pairwise(ticks))
        self.freezes[name] = max(self.freezes.get(name, 0.0), longest)
        if failures := [notice.text for topic, notice in self._window.notices.shown.items() if topic in FAILURES]:
            raise RuntimeError(failures[0])
        return ticks[-1] - ticks[0]


def main(stops: File, fleet: File, extract: File, edits: int = 40, seconds: float = 15) -> None:
    """Solve a day on roads, move random stops, undo, lock, export and report, in a window of 1366 x 768."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app, roads = QApplication([]), PluginChoice(name="roads", options={"file": str(extract.absolute())})
    with tempfile.TemporaryDirectory() as folder:
        path, window = Path(folder) / "day.tdgvrp", MainWindow(Path(folder))
        Project(
            instance=read(stops, fleet=fleet), settings=Settings(travel_model=roads, time_limit=seconds, threads=2)
        ).save(path)
        window.resize(1366, 768)
        window.launch()
        app.processEvents()
        watch = Watch(window)
        _open(window, watch, path)
        watch.run("solving", window.solve, lambda: window.solver.live is None)
        ready = watch.run("getting ready", lambda: None, lambda: window.hand.is_ready)
        times = _edit(window, watch, edits)
        _export(window, watch, Path(folder))
        _look_back(window, watch, Path(folder))
        window.files.may_discard = lambda: True  # type: ignore[method-assign]
        window.close()
    print(f"{stops.stem}: ready for edits {ready:.1f} s after the solve")
    for what, each in times.items():
        print(f"{len(each)} edits, until {what}: median {statistics.median(each):.3f} s, longest {max(each):.3f} s")
    print("Longest freeze: " + ", ".join(f"{name} {longest:.3f} s" for name, longest in watch.freezes.items()))


def _open(window: MainWindow, watch: Watch, path: Path) -> None:
    watch.run("opening", lambda: window.files.open(path), lambda: window.has_project)
    watch.run("loading the map", lambda: None, lambda: window.workspace.map.canvas.scene.ground)


def _edit(window: MainWindow, watch: Watch, count: int) -> dict[str, list[float]]:
    rng, hand, times, shown = random.Random(0), window.hand, defaultdict[str, list[float]](list), [0.0]
    window.document.shown_changed.connect(lambda: shown.append(time.perf_counter()))
    for number in range(count):
        stop, route = rng.choice(window.document.instance.stops).id, rng.choice(hand.routes)
        target = Target(route.number, rng.randint(0, len(route.stops)) if number % 2 else None)
        window.workspace.selection.select_places({stop})
        watch.run("selecting", lambda: None, lambda: hand.is_ready)
        started = time.perf_counter()
        painted = watch.run("editing", partial(hand.move, {stop}, target), lambda: not hand.busy)
        if shown[-1] > started:  # else it was put back where it had been
            times["scored and shown in the figures"].append(shown[-1] - started)
            times["painted everywhere"].append(painted)
    watch.run("undoing", window.document.history.undo, lambda: True)
    watch.run("locking", lambda: hand.toggle_lock(hand.routes[0].number or 0), lambda: True)
    return times


def _export(window: MainWindow, watch: Watch, folder: Path) -> None:
    for command, name in {"pdf": "a.pdf", "png": "a.png", "writer xlsx": "a.xlsx", "save as": "a.tdgvrp"}.items():
        with patch.object(QFileDialog, "getSaveFileName", return_value=(str(folder / name), "")):
            watch.run(name, window.menus.actions[command].trigger, (folder / name).exists)
    watch.run("reopening", lambda: window.files.open(folder / "a.tdgvrp"), lambda: not window.document.history.count())


def _look_back(window: MainWindow, watch: Watch, folder: Path) -> None:
    space, days = window.workspace, window.days
    for page in (space.stops, space.fleet, space.settings, space.routes):
        watch.run("turning a page", partial(space.bring_up, page), lambda: True)
    watch.run("usual drivers", window.history.take_drivers, lambda: True)
    watch.run("adding up the days", lambda: window.show_page(days), lambda: days.overview)
    watch.run("adding up the days", lambda: days.tabs.setCurrentIndex(1), lambda: True)
    days.table.selectRow(0)
    with patch.object(QFileDialog, "getSaveFileName", return_value=(str(folder / "b.pdf"), "")):
        watch.run("a statement", days.statement.click, (folder / "b.pdf").exists)
    watch.run("a fleet study", days.study.click, lambda: True)
    study = window.findChild(StudyDialog)
    assert study is not None
    study.seconds.setValue(1)
    watch.run("a fleet study", study.start.click, lambda: not study.is_running)
    study.reject()


if __name__ == "__main__":
    typer.run(main)
