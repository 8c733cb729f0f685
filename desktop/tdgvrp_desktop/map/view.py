"""A map that can be panned, zoomed and pointed at."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QFont,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from tdgvrp_desktop.look.theme import Theme, look
from tdgvrp_desktop.look.widgets import tooltip
from tdgvrp_desktop.map import drawing
from tdgvrp_desktop.map.backdrop import Backdrop, Purpose, blank, draw_stretched
from tdgvrp_desktop.map.furniture import LEGEND_WIDTH, draw_furniture
from tdgvrp_desktop.map.ground import Grounds
from tdgvrp_desktop.map.projection import Viewport
from tdgvrp_desktop.map.scene import Colouring, Scene, Track
from tdgvrp_desktop.map.tiles import Tiles
from tdgvrp_desktop.state.focus import Focus

FRAME_SECONDS = 0.012  # a picture that takes longer is stretched while the view moves, and redrawn when it rests
REST_MS = 90
REACH_PIXELS = 9
DRAG_PIXELS = 4
ARROW_KEYS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


def map_font() -> QFont:
    font = QFont()
    font.setPixelSize(11)
    return font


class MapView(QWidget):
    def __init__(self, scene: Scene, focus: Focus, grounds: Grounds) -> None:
        super().__init__(accessibleName="Map", focusPolicy=Qt.FocusPolicy.StrongFocus, minimumSize=QSize(260, 160))
        self.scene, self.view = scene, Viewport()
        self.colouring: Colouring = "route"
        self._focus, self.grounds = focus, grounds
        self.tiles: Tiles | None = None
        self._backdrop = Backdrop(self)
        self._fitted = True  # until the user moves it, the view follows the size of the widget
        self._picture: tuple[QPixmap, Viewport] | None = None
        self._slow = False
        self._period: int | None = None  # of the roads' speeds in the picture
        self._legend: dict[int, QRectF] = {}
        self._pressed: QPointF | None = None
        self._dragged = False
        self._mark: tuple[float, float] | None = None  # where a place might be instead
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._rest.timeout.connect(self.redraw)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for signal in (look.changed, focus.hidden_changed, focus.selection_changed, self._backdrop.finished):
            signal.connect(self.redraw)
        focus.time_changed.connect(self._on_time)

    def set_scene(self, scene: Scene) -> None:
        self.scene = scene
        if self._fitted and not self.view.shows(self.view.to_screen(scene.extent())).all():
            self.fit()
        self.redraw()

    def set_colouring(self, colouring: Colouring) -> None:
        self.colouring = colouring
        self.redraw()

    def set_tiles(self, tiles: Tiles | None) -> None:
        self.tiles = tiles
        if tiles is not None:
            tiles.arrived.connect(self._on_tile)
        self._on_tile()

    def style_in(self, theme: Theme) -> drawing.Style:
        ground, time = self.scene.ground, self._focus.time
        time = min(depot.earliest for depot in self.scene.instance.depots) if time is None else time
        period = ground.period_at(time) if ground and self.colouring == "roads" else None
        return drawing.Style(theme, self.colouring, self._focus.hidden, self._focus.route, period)

    def redraw(self) -> None:
        self._picture = None
        self.update()

    def fit(self) -> None:
        self._move(self._whole())
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        whole, at = self._whole().scale, QRectF(self.rect()).center() if at is None else at
        scale = min(max(self.view.scale * factor, whole / 50), whole * 5000)
        self._move(self.view.zoomed(scale / self.view.scale, at.x(), at.y()))

    def centre_on(self, position: tuple[float, float], span_km: float, is_marked: bool = False) -> None:
        x, y = self.scene.projection.to_world([position])[0].tolist()
        self._mark = (x, y) if is_marked else None
        self._move(replace(self.view, x=x, y=y, scale=self.width() * self.scene.projection.ground_length(y) / span_km))

    def pixel_of(self, place: str) -> QPointF:
        return QPointF(*self.view.to_screen(self.scene.positions[self.scene.index[place]]))

    def place_at(self, point: QPointF) -> int | None:
        """Of places that lie on each other, a selected one is on top."""
        distances = np.hypot(*(self.view.to_screen(self.scene.positions) - (point.x(), point.y())).T)
        reach = min(REACH_PIXELS, 2 * drawing.marker_radius(self.scene, self.view))
        near = np.flatnonzero(distances <= reach).tolist()
        selected = [place for place in near if self.scene.places[place].id in self._focus.places]
        return min(selected or near, key=distances.__getitem__, default=None)

    def track_at(self, point: QPointF, pixels: float = 5) -> Track | None:
        scene = self.scene
        if not scene.flat:
            return None
        offset = np.array(self.view.to_world(point.x(), point.y())) - scene.segments[:, :2]
        step = scene.segments[:, 2:] - scene.segments[:, :2]
        share = ((offset * step).sum(axis=1) / (step * step).sum(axis=1).clip(1e-300)).clip(0, 1)
        distances = np.hypot(*(offset - share[:, None] * step).T) * self.view.scale
        distances[np.isin(scene.track_routes[scene.segment_tracks], list(self._focus.hidden))] = np.inf
        return scene.flat[scene.segment_tracks[distances.argmin()]] if distances.min() <= pixels else None

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, view, style = self.scene, self.view, self.style_in(look.theme)
        if self._picture is None or self._picture[0].devicePixelRatio() != self.devicePixelRatioF():
            self._picture = self._painted(style), view
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(style.theme.land))
            draw_stretched(painter, *self._picture, view)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(map_font())
            selected = [scene.index[place] for place in self._focus.places if place in scene.index]
            drawing.draw_selection(painter, scene, view, style.theme, selected)
            if self._mark is not None and any(scene.places[index].doubt for index in selected):
                drawing.draw_ring(painter, QPointF(*view.to_screen(np.array(self._mark))), style.theme)
            if self._focus.time is not None:
                drawing.draw_vehicles(painter, scene, view, style, self._focus.time)
            self._legend = draw_furniture(
                painter, scene, view, style, True, self.tiles.credit if self.tiles and self._online else ""
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()
        else:
            self._move(replace(self.view, width=self.width(), height=self.height()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0018 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            moved = event.position() - self._pressed
            if self._dragged or moved.manhattanLength() > DRAG_PIXELS:
                self._pressed, self._dragged = event.position(), True
                self._drag(event.position(), moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None and not self._dragged and event.button() == Qt.MouseButton.LeftButton:
            self._click(pressed, bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := ARROW_KEYS.get(Qt.Key(event.key())):
            self._move(self.view.panned(60 * step[0], 60 * step[1]))
        elif event.key() == Qt.Key.Key_Escape:
            self._focus.select_places(())
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
            return super().event(event)
        point, lines = QPointF(event.pos()), []
        if any(box.contains(point) for box in self._legend.values()):
            lines = ["Click to hide or show this route"]
        elif (place := self.place_at(point)) is not None:
            lines = self.scene.describe_place(place)
        elif track := self.track_at(point):
            lines = self.scene.describe_track(track)
        QToolTip.showText(event.globalPos(), tooltip(*lines), self)
        return True

    def _drag(self, to: QPointF, moved: QPointF) -> None:
        self._move(self.view.panned(moved.x(), moved.y()))

    def _click(self, point: QPointF, toggle: bool) -> None:
        focus = self._focus
        if listed := {route for route, box in self._legend.items() if box.contains(point)}:
            focus.set_hidden(focus.hidden ^ listed)
        elif (place := self.place_at(point)) is not None:
            clicked = {self.scene.places[place].id}
            focus.select_places(focus.places ^ clicked if toggle else clicked)
        else:
            track = self.track_at(point)
            focus.select_route(track.route if track else None)

    def _whole(self) -> Viewport:
        return Viewport.around(self.scene.extent(), self.width(), self.height(), LEGEND_WIDTH - 10)

    def _move(self, view: Viewport) -> None:
        self.view, self._fitted = view, False
        if self._slow or self._online:  # tiles are asked for only where the view comes to rest
            self._rest.start()
            self.update()
        else:
            self.redraw()

    @property
    def _online(self) -> bool:
        return self.tiles is not None and self.scene.projection.geographic

    def _on_time(self) -> None:
        if self.style_in(look.theme).period != self._period:
            self.redraw()
        self.update()

    def _on_tile(self) -> None:
        self._backdrop.forget()
        if not self._rest.isActive():
            self.redraw()

    def _painted(self, style: drawing.Style) -> QPixmap:
        started, ratio = time.perf_counter(), self.devicePixelRatioF()
        picture, self._period = blank(self.view, ratio), style.period
        tiles = self.tiles if self._online and style.period is None else None
        with QPainter(picture) as painter:
            self._backdrop.draw(painter, Purpose(self.view, style.theme, self.scene.ground, tiles, ratio, style.period))
            painter.setFont(map_font())
            drawing.draw_scene(painter, self.scene, self.view, style)
        self._slow = self.scene.ground is not None or time.perf_counter() - started > FRAME_SECONDS
        return picture
