"""The folder's photos in a row. It knows only the cells in sight, so any number is as quick."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip, QWidget

from engine.core.geometry import Size
from engine.core.text import printable
from viewer.images import as_qimage
from viewer.model.changes import Inputs
from viewer.model.folder import Folder
from viewer.model.navigator import Navigator
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.labels import tooltip
from viewer.work.thumbnails import Thumbnails

_PICTURE = Size(78, 52)
_GAP = 6
_PITCH = _PICTURE.width + _GAP
_SCROLL_BAR_HEIGHT = 8
_CELLS_AHEAD = 4


class Filmstrip(QAbstractScrollArea):
    chosen = Signal(object)
    """The path of a photo."""

    def __init__(
        self, parent: QWidget, store: Store, navigator: Navigator, thumbnails: Thumbnails
    ) -> None:
        super().__init__(parent)
        self._store, self._navigator, self._thumbnails = store, navigator, thumbnails
        self._folder: Folder | None = None
        self._place: Path | None = None
        self._current: int | None = None
        self._inputs = Inputs()
        self.setAccessibleName("Filmstrip")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(_PICTURE.height + 2 * _GAP + _SCROLL_BAR_HEIGHT)
        self.horizontalScrollBar().setSingleStep(_PITCH)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.hide()
        thumbnails.listen(self._on_thumbnail)
        store.listen(self._on_state)

    def cell(self, index: int) -> QRect:
        left = _GAP + index * _PITCH - self.horizontalScrollBar().value()
        return QRect(left, (self.viewport().height() - _PICTURE.height) // 2, *_PICTURE)

    def renew(self) -> None:
        """Ask for the pictures in sight, those nearest the open photo first."""
        paths = []
        if self._folder and not self.isHidden():
            cells = self._cells_under(self.viewport().rect(), _CELLS_AHEAD)
            nearest = sorted(cells, key=lambda index: abs(index - (self._current or 0)))
            paths = [self._folder.photo(index) for index in nearest]
        box = Size(*(round(side * self.devicePixelRatioF()) for side in _PICTURE))
        self._thumbnails.want(paths, box, self._store.state.monitor)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), self.palette().window())
            for index in self._cells_under(event.rect()):
                self._paint_cell(painter, index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_range()
        self._reveal_current()
        self.renew()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.viewport().scroll(dx, 0)
        self.renew()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, bar = event.angleDelta(), self.horizontalScrollBar()
        bar.setValue(bar.value() - round((turn.x() + turn.y()) * 2 * _PITCH / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        path = self._photo_at(event.position().toPoint())
        if path and event.button() == Qt.MouseButton.LeftButton:
            self.chosen.emit(path)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click may have scrolled another photo under the mouse."""

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            path = self._photo_at(event.pos())
            QToolTip.showText(event.globalPos(), tooltip(path.name) if path else "", self)
            return True
        return super().viewportEvent(event)

    def _on_state(self, state: ViewState) -> None:
        wanted = "filmstrip" in state.open_panels and state.place is not None
        if not self._inputs.changed(
            wanted, state.folder, state.place, state.document, state.monitor
        ):
            return
        moved = state.place != self._place or self._folder is None or self.isHidden()
        self._folder, self._place = state.folder, state.place
        self._current = state.folder.index_of(state.place) if state.folder and state.place else None
        if state.folder is not None or not wanted:  # It stays as it is while a folder is listed.
            self.setVisible(wanted and len(state.folder or ()) > 1)
        self._set_range()
        if moved:
            self._reveal_current()
        self.renew()
        self.viewport().update()

    def _on_thumbnail(self) -> None:
        path, folder = self._thumbnails.newest, self._folder
        if path and folder and (index := folder.index_of(path)) is not None:
            self.viewport().update(self.cell(index).adjusted(-_GAP, 0, _GAP, 0))

    def _set_range(self) -> None:
        bar, width = self.horizontalScrollBar(), self.viewport().width()
        bar.setPageStep(width)
        bar.setMaximum(max(len(self._folder or ()) * _PITCH + _GAP - width, 0))

    def _reveal_current(self) -> None:
        """With a neighbour on either side."""
        if self._current is not None:
            bar, left = self.horizontalScrollBar(), self._current * _PITCH
            least = left + 2 * _PITCH + _GAP - self.viewport().width()
            if not least - _PITCH <= bar.value() <= left:
                bar.setValue(left + (_PITCH - self.viewport().width()) // 2)
            bar.setValue(min(max(bar.value(), least), left - _PITCH))

    def _cells_under(self, rect: QRect, beyond: int = 0) -> range:
        scrolled = self.horizontalScrollBar().value() - _GAP // 2
        first, last = ((scrolled + x) // _PITCH for x in (rect.left(), rect.right()))
        return range(max(first - beyond, 0), min(last + 1 + beyond, len(self._folder or ())))

    def _photo_at(self, point: QPoint) -> Path | None:
        index = (point.x() + self.horizontalScrollBar().value() - _GAP // 2) // _PITCH
        return (
            self._folder.photo(index) if self._folder and 0 <= index < len(self._folder) else None
        )

    def _paint_cell(self, painter: QPainter, index: int) -> None:
        assert self._folder is not None
        cell, path = self.cell(index), self._folder.photo(index)
        painter.fillRect(cell, self.palette().midlight())
        thumbnail = self._thumbnails.get(path)
        if thumbnail and thumbnail.display is not None:
            turned = np.rot90(thumbnail.display, -self._navigator.turns_of(path)).copy()
            image = as_qimage(turned)
            target = QRectF(image.rect())
            shrink = max(self.devicePixelRatioF(), image.height() / cell.height())
            target.setSize(target.size() / shrink)
            target.moveCenter(QRectF(cell).center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, image)
        else:
            name = self.fontMetrics().elidedText(
                printable(path.name), Qt.TextElideMode.ElideMiddle, cell.width() - _GAP
            )
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, name)
        if index == self._current:
            painter.setPen(QPen(self.palette().highlight(), 2))
            painter.drawRect(cell.adjusted(-2, -2, 2, 2))
