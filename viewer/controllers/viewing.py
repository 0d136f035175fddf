"""The commands that change the view, and the state of their menu entries and buttons."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from engine.core.geometry import Region
from viewer.commands import COMMANDS
from viewer.controllers.context import Context
from viewer.dialogs.selection import SelectionDialog
from viewer.model.changes import Inputs
from viewer.model.panes import LAYOUTS, Mode, Panes
from viewer.model.regions import line_across
from viewer.model.state import ViewState
from viewer.model.subjects import Subject
from viewer.model.view import Framing
from viewer.widgets.method_chooser import add_subjects
from viewer.widgets.pane_area import PaneArea
from viewer.widgets.photo_view import PhotoView

_KEY_ZOOM = 2**0.5
_REST_MILLISECONDS = 140
_TOGGLES = {
    "flip": "flipped",
    "swap": "swapped",
    "inspector": "inspecting",
    "pixel-grid": "pixel_grid",
    "mark-unhit": "mark_unhit",
}
"""The commands that only switch a field of `Tools`."""
_PANELS = ("filmstrip", "info", "queue", "controls")


class Viewing:
    def __init__(
        self, context: Context, actions: dict[str, QAction], photo: PhotoView, panes: PaneArea
    ) -> None:
        self._context, self._store, self._navigator = context, context.store, context.navigator
        self._actions, self._photo, self._panes = actions, photo, panes
        self._pane_used_last = False
        self._shown = Inputs()
        self._framing = self._store.state.edits.framing
        self._resting = QTimer(context.window, singleShot=True, interval=_REST_MILLISECONDS)
        self._resting.timeout.connect(self._on_still)
        for view in (photo, *panes.views):
            view.focused.connect(partial(self._on_focused, view is not photo))
        self._store.listen(self._on_state)

    @property
    def _zooms_panes(self) -> bool:
        """The zoom commands act on whichever was used last, the photo or the panes."""
        return self._pane_used_last or self._store.state.panes.one_picture

    def handlers(self) -> dict[str, Callable[[], object]]:
        navigator, store = self._navigator, self._store
        return {
            "select-all": navigator.select_all,
            "undo": store.undo,
            "redo": store.redo,
            "rotate-left": partial(self._turn, -1),
            "rotate-right": partial(self._turn, 1),
            "brighten": lambda: store.update(brightens=not store.state.brightens),
            "type-selection": self._ask_selection,
            "one-picture": partial(self._arrange, Panes.with_one_picture_toggled),
            "standard-methods": partial(self._arrange, Panes.with_standard_methods),
            "zoom-in": partial(self._zoom, _KEY_ZOOM),
            "zoom-out": partial(self._zoom, 1 / _KEY_ZOOM),
            "fit": self._fit,
            "actual-size": self._show_actual_size,
            "wipe": partial(self._arrange, Panes.with_mode_toggled, Mode.WIPE),
            "difference": partial(self._arrange, Panes.with_mode_toggled, Mode.DIFFERENCE),
            "profile": self._toggle_profile,
            **{name: partial(self._arrange, Panes.with_layout, name) for name in LAYOUTS},
            **{name: partial(store.toggle_panel, name) for name in _PANELS},
            **{name: partial(self._toggle, field) for name, field in _TOGGLES.items()},
        }

    def fill_reference_menu(self, menu: QMenu) -> None:
        state = self._store.state
        add_subjects(menu, state.guests, state.panes.reference, self._choose_reference)

    def _choose_reference(self, subject: Subject) -> None:
        # A file closes with its photo, which may happen while the menu is open.
        if isinstance(subject, str) or subject in self._store.state.files:
            self._arrange(Panes.with_reference, subject)

    def _ask_selection(self) -> None:
        state = self._store.state
        dialog = SelectionDialog(self._context.window, state)
        dialog.accepted.connect(partial(self._on_selection_typed, dialog, state))
        dialog.open()

    def _on_selection_typed(self, dialog: SelectionDialog, asked_in: ViewState) -> None:
        if self._store.state.photo_size == asked_in.photo_size:
            self._store.update(ratio_lock=dialog.lock)
            self._navigator.select(dialog.region)
        else:
            self._context.banner.say(
                "A photo of another size opened meanwhile: nothing is selected."
            )

    def _arrange(self, change: Callable[..., Panes], *arguments: object) -> None:
        self._shown = Inputs()  # Qt unticks a ticked entry even if nothing changes.
        self._store.update(panes=change(self._store.state.panes, *arguments))
        self._on_state(self._store.state)

    def _toggle(self, field: str) -> None:
        self._store.update_tools(**{field: not getattr(self._store.state.tools, field)})

    def _toggle_profile(self) -> None:
        state = self._store.state
        self._store.update_tools(line=None if state.tools.line else line_across(state.view.region))

    def _turn(self, quarters: int) -> None:
        if self._store.state.glimpse is None:  # Or it would turn a photo that is out of sight.
            self._navigator.turn(quarters)

    def _fit(self) -> None:
        if self._zooms_panes:
            self._navigator.show_whole()
        else:
            self._photo.glide(Framing(Region.whole(self._photo.view.photo)))

    def _show_actual_size(self) -> None:
        if self._zooms_panes:
            pointed_at = (view.pointed_at for view in self._panes.views)
            self._navigator.show_actual_size(next(filter(None, pointed_at), None))
        else:
            centre = self._store.state.view.region.centre
            self._photo.glide(self._photo.view.centred_at(centre, 1)._replace(scale=1.0))

    def _zoom(self, factor: float) -> None:
        canvas = self._panes.views[0] if self._zooms_panes else self._photo
        canvas.glide(canvas.view.zoomed(factor, self._store.state.view.region.centre))

    def _on_focused(self, is_pane: bool) -> None:
        self._pane_used_last = is_pane

    def _on_still(self) -> None:
        # A pause in a drag is worth a sharp picture, but the gesture is not over.
        if any(view.dragging for view in (self._photo, *self._panes.views)):
            self._store.update(moving=False)
        else:
            self._store.rest()

    def _on_state(self, state: ViewState) -> None:
        if state.moving and (state.edits.framing != self._framing or not self._resting.isActive()):
            self._resting.start()
        self._framing = state.edits.framing
        enabled = {
            "undo": bool(state.history.done),
            "redo": bool(state.history.undone),
            "mark-unhit": state.can_iterate,
            "replay": state.can_iterate,
            "differing": state.prepared,
            "swap": state.panes.mode is not Mode.DIFFERENCE,
            "controls": state.panes.one_picture,
            "brighten": state.is_dim,
            "reload": bool(state.document and state.document.path),
            "close-files": bool(state.files),
            **dict.fromkeys(("previous", "next", "first", "last", "filmstrip"), bool(state.place)),
        }
        ticked = {
            "wipe": state.panes.mode is Mode.WIPE,
            "difference": state.panes.mode is Mode.DIFFERENCE,
            "profile": state.tools.line is not None,
            "one-picture": state.panes.one_picture,
            "full-screen": state.full_screen_panels is not None,
            "brighten": state.brightens,
            **{name: state.panes.is_as_named(name) for name in LAYOUTS},
            **{name: name in state.open_panels for name in _PANELS},
            **{name: getattr(state.tools, field) for name, field in _TOGGLES.items()},
        }
        if not self._shown.changed(enabled, ticked, state.document is None):
            return
        for name, command in COMMANDS.items():
            possible = state.document is not None or not command.needs_photo
            self._actions[name].setEnabled(possible and enabled.get(name, True))
        for name, is_ticked in ticked.items():
            self._actions[name].setChecked(is_ticked)
