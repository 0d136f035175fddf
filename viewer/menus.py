"""Building the window's actions, menus and toolbar from the table of commands."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from viewer import commands, theme
from viewer.commands import BUTTONS, COMMANDS, MENUS, TOOLBAR, Command, Submenu

_WIDEST = 640

Choice = tuple[str, bool | None, Callable[[], object]]
"""An entry of a submenu: its text, whether it is ticked (None if it cannot be), and its effect."""


class Menus:
    def __init__(self, window: QMainWindow) -> None:
        self.actions = {name: _action(command, window) for name, command in COMMANDS.items()}
        self._submenus: dict[str, QMenu] = {}
        for title, rows in MENUS.items():
            menu = window.menuBar().addMenu(title)
            for row in rows:
                if isinstance(row, Command):
                    menu.addAction(self.actions[row.name])
                elif isinstance(row, Submenu):
                    self._submenus[row.name] = menu.addMenu(row.text)
                else:
                    menu.addSeparator()
        self.context = QMenu(window)
        for group in commands.CONTEXT_MENU:
            self.context.addSeparator()
            self.context.addActions([self.actions[name] for name in group])
        self.toolbar = _Toolbar(self.actions)
        window.addToolBar(self.toolbar)

    def connect(self, handlers: Mapping[str, Callable[[], object]]) -> None:
        """Give every command its effect."""
        for name, action in self.actions.items():
            action.triggered.connect(partial(_call, handlers[name]))

    def offer(self, submenu: str, choices: Callable[[], list[Choice]]) -> None:
        """Fill a submenu from `choices` each time that it opens."""

        def fill(menu: QMenu) -> None:
            for choice in choices():
                add_choice(menu, *choice)
            if menu.isEmpty():
                menu.addAction("Nothing yet").setEnabled(False)

        self.fill_on_opening(submenu, fill)

    def fill_on_opening(self, submenu: str, fill: Callable[[QMenu], None]) -> None:
        menu = self._submenus[submenu]

        def refill() -> None:
            menu.clear()
            for child in menu.findChildren(QMenu):
                child.deleteLater()
            fill(menu)

        menu.aboutToShow.connect(refill)
        refill()

    def tint_icons(self) -> None:
        for name in BUTTONS:
            self.actions[name].setIcon(theme.icon(name))


class _Toolbar(QToolBar):
    """Where its words do not fit, it drops them rather than hide tools."""

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self._actions = actions
        for group in TOOLBAR:
            if group is not TOOLBAR[0]:
                self.addSeparator()
            self.addActions([actions[name] for name in group])
            self._dress(group, worded=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for group in TOOLBAR:
            self._dress(group, worded=True)
        for group in commands.LEAST_IN_NEED_OF_WORDS:
            if self.sizeHint().width() > self.width():
                self._dress(group, worded=False)
        super().resizeEvent(event)

    def _dress(self, group: tuple[str, ...], *, worded: bool) -> None:
        for name in group:
            button, style = self.widgetForAction(self._actions[name]), Qt.ToolButtonStyle
            assert isinstance(button, QToolButton)
            words = style.ToolButtonTextBesideIcon if worded and BUTTONS[name].words else None
            button.setToolButtonStyle(words or style.ToolButtonIconOnly)
            button.setAccessibleName(plain_text(COMMANDS[name]))


def add_choice(
    menu: QMenu, text: str, ticked: bool | None, effect: Callable[[], object]
) -> QAction:
    shown = menu.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _WIDEST)
    action = menu.addAction(shown.replace("&", "&&"))
    action.setCheckable(ticked is not None)
    action.setChecked(bool(ticked))
    action.triggered.connect(partial(_call, effect))
    return action


def plain_text(command: Command) -> str:
    return command.text.replace("&", "").removesuffix("…")


def key_names(command: Command) -> list[str]:
    return [
        QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in command.keys
    ]


def _action(command: Command, window: QMainWindow) -> QAction:
    action = QAction(command.text, window)
    action.setShortcuts([QKeySequence(key) for key in command.keys])
    action.setCheckable(command.checkable)
    action.setAutoRepeat(command.repeats)
    action.setIconVisibleInMenu(False)
    action.setShortcutVisibleInContextMenu(True)
    if button := BUTTONS.get(command.name):
        action.setIconText(button.words)
        action.setToolTip(f"{button.tip} ({key_names(command)[0]})")
    window.addAction(action)
    return action


def _call(effect: Callable[[], object], _checked: bool = False) -> None:
    effect()
