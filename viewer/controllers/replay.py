"""Replaying the random iteration: a clock moves a count that outranks the slider's."""

from time import monotonic

from PySide6.QtCore import QTimer

from viewer.controllers.context import Context

_SECONDS = 4.0
_FIRST_COUNT, _LAST_COUNT = 0.001, 8
"""Points per pixel. At the last, one pixel in 3,000 is still dark."""
_TICK_MILLISECONDS = 33


class Replay:
    def __init__(self, context: Context) -> None:
        self._store = context.store
        self._began = 0.0
        self._clock = QTimer(context.window, interval=_TICK_MILLISECONDS)
        self._clock.timeout.connect(self._on_tick)

    def start(self) -> None:
        self._began = monotonic()
        self._store.update_tools(replay=_FIRST_COUNT)
        self._clock.start()

    def _on_tick(self) -> None:
        state, elapsed = self._store.state, (monotonic() - self._began) / _SECONDS
        if state.tools.replay and state.can_iterate and elapsed < 1:
            # Each tenfold takes the same time, or the first points would be gone in a blink.
            self._store.update_tools(replay=_FIRST_COUNT * (_LAST_COUNT / _FIRST_COUNT) ** elapsed)
        else:
            self._clock.stop()
            self._store.update_tools(replay=None)
