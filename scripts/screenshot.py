"""Make the README's screenshot: `python scripts/screenshot.py [FILE]`. It needs no display."""

import os
import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from tdgvrp_desktop.shell.examples import examples
from tdgvrp_desktop.shell.window import MainWindow

TARGET = sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "screenshot.png"


def main() -> int:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(Path(folder))

        def arrange() -> None:
            """Lock the first route, and pick up a stop of the second."""
            first, second, *_, last = window.hand.routes
            space, stop = window.workspace, second.stops[len(second.stops) // 2]
            window.hand.toggle_lock(first.number or 0)
            app.processEvents()
            space.selection.select_places({stop})
            space.carrier.press({stop}, space.map.canvas.pixel_of(stop))
            space.carrier.move(space.map.canvas, space.map.canvas.pixel_of(last.stops[1]))
            QTimer.singleShot(500, shoot)

        def shoot() -> None:
            app.exit(0 if window.grab().save(str(TARGET)) else 1)

        window.set_theme("light")
        window.resize(1440, 880)
        window.show()
        window.document.opened.connect(window.solve)
        window.solver.finished.connect(lambda: QTimer.singleShot(3000, arrange))
        window.solver.failed.connect(lambda: app.exit(1))
        window.files.open(examples()[0].path)
        code = app.exec()
        window.worker.close()
        window.helper.close()
        window.mapper.close()
        window.files.release()
    return code


if __name__ == "__main__":
    sys.exit(main())
