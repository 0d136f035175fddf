"""The one kind of slider: a click on its track jumps there, and a double-click resets it."""

from PySide6.QtCore import QEvent, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QStyle, QStyleOptionSlider

_OWN_KEYS = (Qt.Key.Key_Home, Qt.Key.Key_End)
_SNAP = 4
"""How near to the mark, in pixels, a click lands on it."""


class Slider(QSlider):
    grabbed = Signal()
    """An edit begins. A drag is one, and so are both clicks of a double-click."""
    edited = Signal(int)
    reset = Signal()

    def __init__(self, name: str, lowest: int, highest: int, mark: int | None = None) -> None:
        """`mark` is a value that gets a tick."""
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(lowest, highest)
        self._mark = mark
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the keys with the picture.
        self.actionTriggered.connect(lambda: self.edited.emit(self.sliderPosition()))

    def x_of(self, value: int) -> int:
        """Where the handle's centre is at that value."""
        handle = self._handle().width()
        span = self.width() - handle
        return handle // 2 + QStyle.sliderPositionFromValue(
            self.minimum(), self.maximum(), value, span
        )

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(event.key() in _OWN_KEYS)
            return event.isAccepted()
        if isinstance(event, QWheelEvent) or event.type() == QEvent.Type.KeyPress:
            self.grabbed.emit()
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.grabbed.emit()
        handle, x = self._handle(), round(event.position().x())
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= x <= handle.right():
            span, offset = self.width() - handle.width(), x - handle.width() // 2
            value = QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), offset, span)
            if self._mark is not None and abs(x - self.x_of(self._mark)) <= _SNAP:
                value = self._mark
            self.setSliderPosition(value)
        # On the handle's own row, or Qt would take it for a press on the track, and step on.
        middle = event.position()
        middle.setY(handle.center().y())
        kind, buttons = event.type(), (event.button(), event.buttons(), event.modifiers())
        super().mousePressEvent(QMouseEvent(kind, middle, event.globalPosition(), *buttons))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._mark is not None:
            with QPainter(self) as painter:
                colour = self.palette().color(self.foregroundRole())
                painter.fillRect(self.x_of(self._mark), 0, 1, self.height(), colour)
        super().paintEvent(event)

    def _handle(self) -> QRect:
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        control, part = QStyle.ComplexControl.CC_Slider, QStyle.SubControl.SC_SliderHandle
        return self.style().subControlRect(control, option, part, self)
