"""Fail unless the app offers each plugin that is named: `python scripts/check_pickers.py KIND=NAME ...`."""

import os
import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from tdgvrp_desktop.shell.window import MainWindow


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(Path(folder))
        window.show()
        app.processEvents()
        pickers, wanted = window.workspace.settings.pickers, [argument.split("=") for argument in sys.argv[1:]]
        missing = [name for kind, name in wanted if pickers[kind].box.findData(name) < 0]
        window.close()
    if missing:
        sys.exit(f"the app does not offer {', '.join(missing)}")


if __name__ == "__main__":
    main()
