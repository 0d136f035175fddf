"""Adding and removing the user's own upscaling models."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from engine.core.workers import Cancel
from engine.methods.models import ModelError, model_name, models_in
from engine.methods.table import check_method
from viewer.controllers.context import Context
from viewer.controllers.errand import Errand
from viewer.dialogs.models import ModelsDialog

_MOST_TO_SHOW = 3
"""The panes beside the marked one."""


class Models:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self._errand = Errand(context, "models", "Trying a model…")

    def ask(self) -> None:
        dialog = ModelsDialog(self._context.window, self._store.state.models)
        dialog.chosen.connect(self.add)
        dialog.removed.connect(self._remove)
        dialog.open()

    def add(self, paths: Sequence[Path], position: int | None = None) -> None:
        """Models' files, or folders of them. A few go into panes, the first at `position`."""
        self._errand.say("")
        self._errand.start(partial(_names, paths), partial(self._try_each, position))

    def _try_each(self, position: int | None, names: list[str]) -> None:
        """Each joins the lists as soon as it has passed, since a large one takes seconds."""
        added: list[str] = []
        faults: list[str] = []

        def on_tried(name: str, fault: str) -> None:
            if fault:
                faults.append(fault)
                more = f" {len(faults) - 1} more cannot be used." * (len(faults) > 1)
                self._errand.say(faults[0] + more, error=True)
            else:
                added.append(name)
                self._store.update(models=tuple(dict.fromkeys((*self._store.state.models, name))))
            if name == names[-1]:
                self._show([each for each in added if each in self._store.state.models], position)

        for name in names:
            self._errand.start(partial(_fault, name), partial(on_tried, name))

    def _show(self, names: list[str], position: int | None) -> None:
        if len(names) > _MOST_TO_SHOW:
            self._context.banner.say(f"{len(names)} models are in each pane's list.")
        elif names:
            self._store.update(panes=self._store.state.panes.with_guests(names, position))

    def _remove(self, name: str) -> None:
        state = self._store.state
        models = tuple(each for each in state.models if each != name)
        self._store.update(models=models, panes=state.panes.without([name]))


def _names(paths: Sequence[Path], cancel: Cancel) -> list[str]:
    """Each model once, though both of its files may be given."""
    found = (
        models_in(path) if path.is_dir() else [model_name(path)]
        for path in map(Path.absolute, paths)
    )
    return list(dict.fromkeys(name for names in found for name in names))


def _fault(name: str, cancel: Cancel) -> str:
    try:
        check_method(name, cancel)
    except ModelError as error:
        return str(error)
    return ""
