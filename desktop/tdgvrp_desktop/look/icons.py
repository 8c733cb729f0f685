"""Line icons on a grid of 24, drawn in the theme's colours at whatever size the screen asks for."""

from importlib import resources

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from tdgvrp_desktop.look.theme import look

PATHS = {
    "home": "M4 11l8-7 8 7v9h-5v-6H9v6H4z",
    "new": "M6 3h8l5 5v13H6zM14 3v5h5M12.5 12v6M9.5 15h6",
    "open": "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "undo": "M8 5L4 9l4 4M4 9h11a5 5 0 0 1 0 10h-5",
    "redo": "M16 5l4 4-4 4M20 9H9a5 5 0 0 0 0 10h5",
    "play": "M8 5v14l11-7z",
    "pause": "M8 5v14M16 5v14",
    "stop": "M6 6h12v12H6z",
    "leaf": "M5 19C4 9 10 5 20 4c0 10-4 16-13 14M4 21c3-6 6-9 10-11",
    "compare": "M3 5h7v14H3zM14 5h7v14h-7z",
    "map": "M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
    "export": "M12 15V3M8 7l4-4 4 4M5 12v8h14v-8",
    "print": "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "plus": "M12 5v14M5 12h14",
    "minus": "M5 12h14",
    "pin": "M12 21c-4-5-7-8-7-11a7 7 0 0 1 14 0c0 3-3 6-7 11zM12 7v6M9 10h6",
    "trash": "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
    "pencil": "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
    "paste": "M8 5H5v16h14V5h-3M8 3h8v4H8z",
    "rules": "M4 7h9M17 7h3M4 17h3M11 17h9M13 4.5h4v5h-4zM7 14.5h4v5H7z",
    "clock": "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18M12 7v5l3 3",
    "days": "M4 6h16v14H4zM4 11h16M8 3v5M16 3v5",
    "back": "M15 6l-6 6 6 6",
    "lock": "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
    "close": "M6 6l12 12M18 6L6 18",
    "closed": "M9 6l6 6-6 6",
    "opened": "M6 9l6 6 6-6",
}


class _Engine(QIconEngine):
    def __init__(self, name: str, colour: str) -> None:
        super().__init__()
        self._name, self._colour = name, colour

    def clone(self) -> QIconEngine:
        return _Engine(self._name, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colour, opacity = (look.theme.muted, 0.6) if mode == QIcon.Mode.Disabled else (self._named_colour(), 1)
        style = f'fill="none" stroke="{colour}" opacity="{opacity}" stroke-width="1.8" stroke-linejoin="round"'
        svg = f'<svg viewBox="0 0 24 24"><path d="{PATHS[self._name]}" {style} stroke-linecap="round"/></svg>'
        QSvgRenderer(svg.encode()).render(painter, QRectF(rect))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        if not size.isEmpty():
            with QPainter(pixmap) as painter:
                self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def _named_colour(self) -> str:
        return str(getattr(look.theme, self._colour))


def icon(name: str, colour: str = "text") -> QIcon:
    """`colour` names a field of the theme."""
    return QIcon(_Engine(name, colour))


def app_icon() -> QIcon:
    return QIcon(str(resources.files("tdgvrp_resources") / "icon.svg"))
