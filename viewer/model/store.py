"""The holder of the window's one state."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from viewer.model.changes import Observable
from viewer.model.state import ViewState


class Store:
    """Holds the state and tells listeners of each new one. For the GUI thread only."""

    def __init__(self, state: ViewState) -> None:
        self.state = state
        self._changes = Observable()

    def listen(self, listener: Callable[[ViewState], None]) -> None:
        """Call `listener` now, and after every change."""
        # The state is read at each call, since an earlier listener may have changed it again.
        self._changes.listen(lambda: listener(self.state))
        listener(self.state)

    def set(self, state: ViewState) -> None:
        if state != self.state:
            self.state = state
            self._changes.tell()

    def update(self, **changes: Any) -> None:
        self.set(replace(self.state, **changes))

    def update_tools(self, **changes: Any) -> None:
        self.set(self.state.with_tools(**changes))

    def toggle_panel(self, panel: str) -> None:
        self.set(self.state.with_panel(panel, panel not in self.state.open_panels))

    def edit(self, **changes: Any) -> None:
        """Change the photo's `Edits`, as one step of its history."""
        self.set(self.state.with_history(self.state.history.edited(**changes)))

    def adjust(self, **changes: Any) -> None:
        """The same, as one moment of a gesture, which lasts until `rest`."""
        history = self.state.history.adjusted(**changes)
        self.update(history=history, moving="framing" in changes)

    def rest(self) -> None:
        self.update(history=self.state.history.at_rest(), moving=False)

    def undo(self) -> None:
        self.set(self.state.with_history(self.state.history.undo()))

    def redo(self) -> None:
        self.set(self.state.with_history(self.state.history.redo()))
