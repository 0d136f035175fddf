"""Painting on a canvas. Everything here is in device pixels; `ratio` of them make a logical one."""

import math
from functools import cache
from typing import Self

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from engine.core.geometry import Point, Region, Size
from viewer.images import as_qimage
from viewer.model.placement import Layer, Placement
from viewer.theme import SURROUND

ACCENT = "#ffd166"
"""Stands out on most photos."""

_SHADOW = QColor(0, 0, 0, 150)
_SHADE = QColor(0, 0, 0, 125)
_CHIP = QColor(20, 20, 20, 215)
_GRID = QColor(128, 128, 128, 110)
_NATIVE_FORMATS = QImage.Format.Format_RGB32, QImage.Format.Format_ARGB32_Premultiplied


def device_rect(placement: Placement, region: Region) -> QRectF:
    left, top, right, bottom = region
    corners = placement.to_device(Point(left, top)), placement.to_device(Point(right, bottom))
    return QRectF(QPointF(*corners[0]), QPointF(*corners[1]))


def around(hole: QRectF, whole: QRectF) -> list[QRectF]:
    """The parts of `whole` that lie outside `hole`."""
    hole = QRectF(hole.intersected(whole).toRect())
    if hole.isEmpty():
        return [whole]
    parts = (
        QRectF(whole.topLeft(), QPointF(whole.right(), hole.top())),
        QRectF(QPointF(whole.left(), hole.bottom()), whole.bottomRight()),
        QRectF(QPointF(whole.left(), hole.top()), hole.bottomLeft()),
        QRectF(hole.topRight(), QPointF(whole.right(), hole.bottom())),
    )
    return [part for part in parts if min(part.width(), part.height()) >= 0.5]


class CanvasPainter(QPainter):
    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.fillRect(widget.rect(), widget.palette().color(SURROUND))
        self.ratio = widget.devicePixelRatioF()
        self.scale(1 / self.ratio, 1 / self.ratio)
        # At a fractional ratio a widget can begin between two device pixels. Qt's clip rounds it.
        origin = self.deviceTransform().map(QPointF())
        self.translate(QPointF(origin.toPoint()) - origin)

    def __enter__(self) -> Self:
        return self

    def layers(
        self, layers: list[Layer], placement: Placement, *parts: QRectF, smooth: bool = True
    ) -> None:
        """Bottom first, within `parts`. One of the placement's scale is copied pixel for pixel."""
        targets = [_snapped(device_rect(placement, layer.grid.region), layer) for layer in layers]
        for part in parts:
            covering = [n for n, target in enumerate(targets) if target.contains(_inset(part))]
            bottom = max(covering, default=0)
            for layer, target in zip(layers[bottom:], targets[bottom:], strict=True):
                self._layer(layer, target, target.intersected(part), smooth)

    def _layer(self, layer: Layer, target: QRectF, shown: QRectF, smooth: bool) -> None:
        if shown.isEmpty():
            return
        image = as_qimage(layer.display)
        if image.hasAlphaChannel():
            self.fillRect(shown, _checkerboard(round(8 * self.ratio)))
        across, down = image.width() / target.width(), image.height() / target.height()
        offset = shown.topLeft() - target.topLeft()
        part = QRectF(
            offset.x() * across, offset.y() * down, shown.width() * across, shown.height() * down
        )
        is_scaled = (across, down) != (1, 1)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth and is_scaled)
        if is_scaled:  # Qt scales its own formats five times as fast.
            used = part.toAlignedRect().adjusted(-1, -1, 1, 1).intersected(image.rect())
            image = image.copy(used).convertToFormat(_NATIVE_FORMATS[image.hasAlphaChannel()])
            part.translate(-used.topLeft())
        self.drawImage(shown, image, part)

    def lines(self, lines: list[QLineF], colour: str = "white") -> None:
        """With a dark rim, to show on any picture."""
        self.strokes(lines, _SHADOW, 3)
        self.strokes(lines, colour, 1)

    def strokes(self, lines: list[QLineF], colour: QColor | str, width: float) -> None:
        slanted = any(line.dx() and line.dy() for line in lines)
        self.setRenderHint(QPainter.RenderHint.Antialiasing, slanted)
        self.setPen(QPen(QColor(colour), width * round(self.ratio)))
        self.drawLines(lines)
        self.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def shade_around(self, hole: QRectF, whole: QRectF) -> None:
        for part in around(hole, whole):
            self.fillRect(part, _SHADE)

    def outline(self, rect: QRectF, colour: str = "white") -> None:
        corners = [rect.topLeft(), rect.topRight(), rect.bottomRight(), rect.bottomLeft()]
        self.lines([QLineF(corners[n - 1], corners[n]) for n in range(4)], colour)

    def knob(self, centre: QPointF, radius: float, colour: QColor | str = "white") -> None:
        self.save()
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setPen(QPen(_SHADOW, self.ratio))
        self.setBrush(QColor(colour))
        self.drawEllipse(centre, radius * self.ratio, radius * self.ratio)
        self.restore()

    def ring(self, centre: QPointF, radius: float, colour: str) -> None:
        self.save()
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        for shade, width in ((_SHADOW, 5), (QColor(colour), 2)):
            self.setPen(QPen(shade, width * self.ratio))
            self.drawEllipse(centre, radius * self.ratio, radius * self.ratio)
        self.restore()

    def pixel_grid(self, placement: Placement) -> None:
        region = placement.grid.region
        frame = device_rect(placement, region)
        columns = range(math.floor(region.left) + 1, math.ceil(region.right))
        rows = range(math.floor(region.top) + 1, math.ceil(region.bottom))
        for x in (round(placement.to_device(Point(column, 0)).x) for column in columns):
            self.fillRect(QRectF(x, frame.top(), 1, frame.height()), _GRID)
        for y in (round(placement.to_device(Point(0, row)).y) for row in rows):
            self.fillRect(QRectF(frame.left(), y, frame.width(), 1), _GRID)

    def chip(self, text: str, within: QRectF, alignment: Qt.AlignmentFlag) -> None:
        """White words on a dark tag."""
        self.save()
        self.scale(self.ratio, self.ratio)
        space = QRectF(within.topLeft() / self.ratio, within.size() / self.ratio)
        flags = alignment | Qt.TextFlag.TextWordWrap
        words = self.boundingRect(space.adjusted(14, 10, -14, -10), flags, text)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setPen(Qt.PenStyle.NoPen)
        self.setBrush(_CHIP)
        self.drawRoundedRect(words.adjusted(-7, -3, 7, 3), 4, 4)
        self.setPen(QColor("white"))
        self.drawText(words, flags, text)
        self.restore()

    def chip_beside(self, text: str, rect: QRectF, bounds: QRectF) -> None:
        """Above `rect`, where the hand does not hide it, and always within `bounds`."""
        metrics = self.fontMetrics()
        width, height = (
            side * self.ratio
            for side in (metrics.horizontalAdvance(text) + 30, metrics.height() + 20)
        )
        left = min(max(rect.center().x() - width / 2, 0), bounds.width() - width)
        top = min(max(rect.top() - height, 0), bounds.height() - height)
        self.chip(text, QRectF(left, top, width, height), Qt.AlignmentFlag.AlignCenter)


class Surface(QWidget):
    """A widget that draws pictures on the plain surround."""

    @property
    def device_size(self) -> Size:
        ratio = self.devicePixelRatioF()
        return Size(int(self.width() * ratio), int(self.height() * ratio))

    def paint(self, painter: CanvasPainter, bounds: QRectF) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with CanvasPainter(self) as painter:
            self.paint(painter, QRectF(0, 0, *self.device_size))


def _snapped(target: QRectF, layer: Layer) -> QRectF:
    width, height = layer.grid.size
    if abs(target.width() - width) < 0.01 and abs(target.height() - height) < 0.01:
        return QRectF(round(target.x()), round(target.y()), width, height)
    return target


def _inset(rect: QRectF) -> QRectF:
    return rect.adjusted(0.01, 0.01, -0.01, -0.01)


@cache
def _checkerboard(side: int) -> QBrush:
    tile = QImage(2 * side, 2 * side, QImage.Format.Format_RGB32)
    tile.fill(QColor("#999999"))
    with QPainter(tile) as painter:
        for corner in (0, side):
            painter.fillRect(corner, corner, side, side, QColor("#777777"))
    return QBrush(tile)
