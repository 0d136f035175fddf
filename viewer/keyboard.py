"""What Qt's shortcuts leave undone: keys that are held, and layouts with no Latin letters."""

import sys
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QEvent, QKeyCombination, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence

from viewer.model.store import Store

_US_ROWS = {24: "QWERTYUIOP[]", 38: "ASDFGHJKL", 52: "ZXCVBNM"}
"""By the scan code of each row's first key, on X11 and Wayland. Elsewhere Qt finds the letter."""
_US_KEYS = {first + n: ord(key) for first, row in _US_ROWS.items() for n, key in enumerate(row)}
_LAST_LATIN = 0x24F


class Keyboard:
    def __init__(self, store: Store, actions: Mapping[str, QAction]) -> None:
        self._store, self._actions = store, actions
        self.repeats = False
        """Whether the key that is down is being repeated."""
        self._down: int | None = None
        self._released_at = 0
        self._holding: dict[int | None, str] = {}
        """The field of `Tools` that each key holds switched on."""
        for name, field in (("flip", "flipped"), ("swap", "swapped")):
            actions[name].triggered.connect(partial(self._note_holder, field))

    def note(self, event: QKeyEvent) -> None:
        """A shortcut is not told of its key, but the window gets a `ShortcutOverride` event."""
        # By its place on the keyboard, since a Russian layout releases X's key as another letter.
        place = event.nativeScanCode() or event.key()
        if event.type() == QEvent.Type.KeyRelease:
            self._down, self.repeats, self._released_at = None, False, event.timestamp()
            if not event.isAutoRepeat() and (field := self._holding.pop(place, None)):
                self._store.update_tools(**{field: False})
        else:
            self._down = place
            # X11 repeats by a release and a press at one time, which a busy Qt fails to pair.
            self.repeats = event.isAutoRepeat() or 0 < self._released_at == event.timestamp()

    def trigger_by_place(self, event: QKeyEvent) -> None:
        """Take a letter of another alphabet for the one that a US keyboard has in its place."""
        latin = _US_KEYS.get(event.nativeScanCode())
        is_foreign = _LAST_LATIN < event.key() < Qt.Key.Key_Escape
        if latin and is_foreign and sys.platform == "linux" and not event.isAutoRepeat():
            keys = QKeySequence(QKeyCombination(event.modifiers(), Qt.Key(latin)))
            for action in self._actions.values():
                if keys in action.shortcuts():
                    action.trigger()

    def _note_holder(self, field: str, _checked: bool = False) -> None:
        self._holding[self._down] = field
