"""The light and the dark theme."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPalette, QPen
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: str
    base: str
    raised: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str
    good: str
    warning: str
    bad: str
    land: str
    road: str
    water: str
    routes: tuple[str, ...]  # from the palettes of Okabe and Ito and of Paul Tol, which survive colour blindness

    def route_colour(self, number: int) -> QColor:
        return QColor(self.routes[(number - 1) % len(self.routes)])

    def route_pen(self, number: int, width: float) -> QPen:
        """Once the colours run out, dashes tell routes apart."""
        pen = QPen(self.route_colour(number), width)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if dashes := ([], [4.0, 1.2], [1.2, 1.0])[(number - 1) // len(self.routes) % 3]:
            pen.setDashPattern(dashes)
        return pen


LIGHT = Theme(
    window="#f3f5f7",
    base="#ffffff",
    raised="#e8ecef",
    border="#d0d7de",
    text="#1c252c",
    muted="#5d6a75",
    accent="#0b7a66",
    on_accent="#ffffff",
    selected="#cfeae4",
    good="#137a45",
    warning="#9a5b00",
    bad="#c22f2f",
    land="#fafaf7",
    road="#c9ccc9",
    water="#d5e6f0",
    routes=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933"),
)
DARK = Theme(
    window="#1d2227",
    base="#14181c",
    raised="#2a3138",
    border="#39424b",
    text="#e4e9ed",
    muted="#9ba8b3",
    accent="#3cc2a5",
    on_accent="#06211b",
    selected="#1f4a43",
    good="#5bd08e",
    warning="#f0b24d",
    bad="#ff8078",
    land="#171c20",
    road="#3b444c",
    water="#101f2c",
    routes=("#3b96d6", "#e69f00", "#1db88c", "#cc79a7", "#a5dcf7", "#f0702a", "#b6a6ff", "#f0e442"),
)
STYLE = Template("""
QMainWindow::separator { background: $border; width: 1px; height: 1px; }
QToolBar { border: none; border-bottom: 1px solid $border; padding: 3px 6px; spacing: 3px; background: $window; }
QToolButton { border: 1px solid transparent; border-radius: 5px; padding: 4px 6px; }
QToolButton:hover, QToolButton:checked { background: $raised; }
QToolButton:focus, QToolButton:checked { border-color: $accent; }
QToolButton::menu-indicator { image: none; }
QToolButton[role="primary"] { background: $accent; color: $on_accent; font-weight: 600; padding: 4px 14px; }
QToolButton[role="primary"]:disabled { background: $raised; color: $muted; }
QTabWidget::pane { border: none; border-top: 1px solid $border; }
QTabBar::tab { padding: 6px 12px; border: none; border-bottom: 2px solid transparent; color: $muted; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar::tab:hover { color: $text; }
QTableView { border: none; gridline-color: $raised; selection-background-color: $selected; selection-color: $text; }
QHeaderView { background: $window; }
QHeaderView::section { background: $window; color: $muted; border: none; border-bottom: 1px solid $border;
    padding: 3px 4px; }
QTableCornerButton::section { background: $window; border: none; }
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked { background: $base;
    border: 1px solid $muted; border-radius: 2px; width: 12px; height: 12px; }
QLineEdit[role="bad"] { color: $bad; border: 1px solid $bad; padding: 1px; }
QFrame[role="line"] { border-bottom: 1px solid $border; }
QToolTip { background: $base; color: $text; border: 1px solid $border; padding: 4px; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="good"] { color: $good; font-weight: 600; }
QLabel[role="warning"] { color: $warning; font-weight: 600; }
QLabel[role="bad"] { color: $bad; }
QLabel[role="heading"] { color: $text; font-weight: 600; }
QLabel[role="tag"] { background: $text; color: $base; border-radius: 4px; padding: 3px 7px; }
QFrame[role="strip"] { background: $base; border-bottom: 1px solid $border; }
QFrame[role="notice"] { background: $raised; border-left: 4px solid $warning; border-bottom: 1px solid $border; }
QFrame[role="error"] { background: $raised; border-left: 4px solid $bad; border-bottom: 1px solid $border; }
QPushButton[role="card"] { background: $base; border: 1px solid $border; border-radius: 7px; }
QPushButton[role="card"]:hover, QPushButton[role="card"]:focus { border-color: $accent; }
""")


class Look(QObject):
    """The theme in use. Widgets that paint themselves read it, and repaint when it changes."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self._applied = False

    def apply(self, name: str) -> None:
        """`name` is "light", "dark" or "system"."""
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        dark = name == "dark" or (name == "system" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark)
        theme = DARK if dark else LIGHT
        if theme is not self.theme or not self._applied:
            self.theme, self._applied = theme, True
            app.setStyleSheet("")
            app.setStyle("Fusion")
            app.setPalette(_palette(theme))
            app.setStyleSheet(STYLE.substitute(asdict(theme)))
            self.changed.emit()


look = Look()


def faded(colour: QColor | str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def ink_on(colour: QColor) -> QColor:
    """Black or white, whichever reads better."""
    return QColor("#101418" if 0.3 * colour.red() + 0.59 * colour.green() + 0.11 * colour.blue() > 135 else "white")


def _palette(theme: Theme) -> QPalette:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.raised), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.base, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.65))
    return palette
