"""What has been done to one photo, and the way back through it."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from engine.core.options import AUTOMATIC, Wrap, ZoomOptions
from viewer.model.view import Framing

_MOST_STEPS = 200


@dataclass(frozen=True)
class Edits:
    framing: Framing = field(default_factory=Framing)
    """In the photo as it is turned."""
    turns: int = 0
    """Clockwise quarters, from 0 to 3."""
    options: ZoomOptions = AUTOMATIC
    stop_at: float | None = None
    """Iterations per pixel; None to settle on the exact image."""
    wrap: Wrap | Literal["auto"] = "auto"


@dataclass(frozen=True)
class History:
    present: Edits = field(default_factory=Edits)
    done: tuple[Edits, ...] = ()
    undone: tuple[Edits, ...] = ()
    gesture: frozenset[str] = frozenset()
    """The fields that a drag or the wheel is changing. All of a gesture is undone as one."""

    @property
    def has_moved(self) -> bool:
        """Whether the user has zoomed, panned or selected. A turn alone does not count."""
        steps = pairwise((*self.done, self.present))
        return any(a.framing != b.framing and a.turns == b.turns for a, b in steps)

    def reframed(self, framing: Framing) -> "History":
        """Not as a step, so that undoing a slider does not also bring the old view back."""

        def moved(step: Edits) -> Edits:
            is_here = (step.framing, step.turns) == (self.present.framing, self.present.turns)
            return replace(step, framing=framing) if is_here else step

        done, undone = (tuple(map(moved, steps)) for steps in (self.done, self.undone))
        return History(moved(self.present), done, undone)

    def adjusted(self, **changes: Any) -> "History":
        """By one moment of a gesture."""
        edits, gesture = replace(self.present, **changes), frozenset(changes)
        if edits == self.present:
            return self
        done = self.done if gesture == self.gesture else (*self.done, self.present)[-_MOST_STEPS:]
        return History(edits, done[:-1]) if edits == done[-1] else History(edits, done, (), gesture)

    def at_rest(self) -> "History":
        return replace(self, gesture=frozenset())

    def edited(self, **changes: Any) -> "History":
        return self.at_rest().adjusted(**changes).at_rest()

    def undo(self) -> "History":
        done, undone = self.done, (*self.undone, self.present)
        return History(done[-1], done[:-1], undone) if done else self

    def redo(self) -> "History":
        done, undone = (*self.done, self.present), self.undone
        return History(undone[-1], done, undone[:-1]) if undone else self
