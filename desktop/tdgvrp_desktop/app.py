"""`tdgvrp-desktop [FILE]`."""

import argparse
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

from platformdirs import user_state_path


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="tdgvrp-desktop", description="Plan delivery routes with the least emissions."
    )
    parser.add_argument("file", nargs="?", type=Path, help="a project, or a file of any installed reader")
    file = parser.parse_args().file
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        parser.error("there is no display; without one, use `tdgvrp solve`")

    from PySide6.QtWidgets import QApplication  # after the checks, which need no Qt

    from tdgvrp_desktop.shell.window import MainWindow

    app = QApplication(["tdgvrp"])
    window = MainWindow(Path(os.environ.get("TDGVRP_STATE") or user_state_path("tdgvrp")))

    def on_bug(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        text = f"Something went wrong inside tdgvrp ({kind.__name__}: {error}). Your work is still here: save it."
        window.notices.post("bug", text, error=True, details="".join(traceback.format_exception(error)))

    sys.excepthook = on_bug
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the autosave covers Ctrl-C, which Qt would otherwise ignore
    window.launch()
    if file is not None:
        window.files.open(file, preview=False)
    sys.exit(app.exec())
