"""The holder of the window's one state."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from viewer.model.state import ViewState


class Store:
    """Holds the state and tells listeners of each new one. For the GUI thread only."""

    def __init__(self, state: ViewState) -> None:
        self.state = state
        self._listeners: list[Callable[[ViewState], None]] = []

    def listen(self, listener: Callable[[ViewState], None]) -> None:
        """Call `listener` now, and after every change."""
        self._listeners.append(listener)
        listener(self.state)

    def set(self, state: ViewState) -> None:
        if state != self.state:
            self.state = state
            for listener in self._listeners:
                listener(self.state)  # An earlier listener may have changed it again.

    def update(self, **changes: Any) -> None:
        self.set(replace(self.state, **changes))
