"""Choosing the colour profile that the window's pictures are converted to."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from engine.colour.convert import is_srgb
from engine.colour.profiles import describe_profile
from engine.core.photo import PhotoError
from engine.core.text import printable
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.menus import Choice
from viewer.model.preferences import SCREENS_OWN, SRGB
from viewer.work import screen_profile
from viewer.work.job_queue import Task

_TOPIC = "monitor"


class Monitor:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._queue = context.queues.new("monitor")
        self._last_fault = ""
        self._name = ""
        """That of the profile in use; empty for none."""
        self._choosing = False

    def refresh(self) -> None:
        """For when the window is shown, comes back to the front or moves to another screen."""
        if not self._choosing:
            self._load(self._context.settings.current.monitor_profile)

    def choose(self, choice: str) -> None:
        """One of the values of `Preferences.monitor_profile`. It is kept only if it works."""
        self._choosing, self._last_fault = True, ""
        self._load(choice)

    def choices(self) -> list[Choice]:
        chosen = self._context.settings.current.monitor_profile
        found = f" ({self._name or 'none found, so sRGB'})" * (chosen == SCREENS_OWN)
        rows = {SCREENS_OWN: f"The screen's own{found}", SRGB: "sRGB"}
        rows.setdefault(chosen, printable(Path(chosen).name))
        choices: list[Choice] = [
            (text, choice == chosen, partial(self.choose, choice)) for choice, text in rows.items()
        ]
        return [*choices, ("An ICC file…", None, self.ask)]

    def ask(self) -> None:
        chosen = Path(self._context.settings.current.monitor_profile)
        start = chosen.parent if chosen.is_absolute() else Path.home()
        if path := prompts.colour_profile(self._context.window, start):
            self.choose(str(path.absolute()))

    def _load(self, choice: str) -> None:
        readers = {SRGB: lambda: None, SCREENS_OWN: self._screen_reader()}
        read = readers.get(choice, partial(screen_profile.from_file, Path(choice)))
        self._queue.restart(partial(self._read, read, choice))

    def _screen_reader(self) -> Callable[[], bytes | None]:
        window, screens = self._context.window, QGuiApplication.screens()
        handle = window.windowHandle()
        from_qt = bytes(handle.format().colorSpace().iccProfile().data()) if handle else b""
        on_x11 = QGuiApplication.platformName() == "xcb"
        number = screens.index(window.screen()) if window.screen() in screens else 0

        def read() -> bytes | None:
            profile = (screen_profile.from_x11(number) if on_x11 else None) or from_qt
            return screen_profile.checked(profile, "The screen's profile") if profile else None

        return read

    def _read(self, read: Callable[[], bytes | None], choice: str, task: Task) -> None:
        try:
            profile = read()
        except PhotoError as error:
            task.post(self._on_refused, str(error))
        else:
            name = (describe_profile(profile) or "with no name") if profile else ""
            task.post(
                self._on_read, choice, profile if profile and not is_srgb(profile) else None, name
            )

    def _on_read(self, choice: str, profile: bytes | None, name: str) -> None:
        if self._choosing:
            self._context.banner.say(f"Pictures are shown for {name or 'sRGB'}.", _TOPIC)
        self._choosing, self._name = False, name
        self._context.settings.update(monitor_profile=choice)
        self._context.store.update(monitor=profile)

    def _on_refused(self, fault: str) -> None:
        if fault != self._last_fault:
            message = f"The monitor's profile cannot be used. {fault}"
            self._context.banner.say(message, _TOPIC, error=True)
        self._choosing, self._last_fault = False, fault
