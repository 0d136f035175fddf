"""The list of shortcuts, made from the table of commands, and the About box."""

import html
from importlib import metadata

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialogButtonBox, QMessageBox, QTextBrowser, QWidget

from resources import SAMPLE_CREDIT
from viewer.commands import GESTURES, MENUS, Arrows, Command
from viewer.dialogs.base import Dialog
from viewer.menus import key_names, plain_text
from viewer.widgets.controls import named
from viewer.widgets.layouts import column

_COLUMNS = (
    ("In the photo", "In a pane", "In either"),
    ("File", "Edit", "Help"),
    ("View", "Compare"),
)


def shortcut_sections() -> dict[str, list[tuple[str, str]]]:
    sections = {title: list(rows) for title, rows in GESTURES.items()}
    sections["In either"] = [(_arrows_name(arrows), arrows.text) for arrows in Arrows]
    sections["In either"] += [
        ("Left, Right", "Change photo, in one fitted picture"),
        ("Right-click", "A menu of common commands"),
        ("Esc", "Cancel a drag, message or full screen"),
        ("Tab", "Next control"),
    ]
    for title, rows in MENUS.items():
        sections[title.replace("&", "")] = [
            (", ".join(key_names(row)), plain_text(row))
            for row in rows
            if isinstance(row, Command) and row.keys
        ]
    return sections


def show_shortcuts(parent: QWidget) -> None:
    sections = shortcut_sections()
    cells = ("".join(_section(title, sections[title]) for title in titles) for titles in _COLUMNS)
    listing = named(QTextBrowser(), "Shortcuts")
    listing.setTabChangesFocus(True)
    columns = "".join(f'<td valign="top"><table cellpadding="2">{c}</table></td>' for c in cells)
    listing.setHtml(f'<table cellspacing="10"><tr>{columns}</tr></table>')
    dialog = Dialog(parent, "Shortcuts")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(listing, buttons))
    dialog.resize(1180, 700)
    dialog.open()


def show_about(parent: QWidget) -> None:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("About FIF Zoom")
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    box.setText(f"FIF Zoom {metadata.version('fifzoom')}")
    box.setInformativeText(
        "A photo zoom viewer, after R. Kobes and A. J. Penner, “Non-linear fractal interpolating "
        f"functions of one and two variables”.\n\nSample photo: {SAMPLE_CREDIT}"
    )
    box.open()


def _arrows_name(arrows: Arrows) -> str:
    keys = QKeySequence(QKeyCombination(arrows.modifiers, Qt.Key.Key_X))
    return keys.toString(QKeySequence.SequenceFormat.NativeText).removesuffix("X") + "Arrows"


def _section(title: str, rows: list[tuple[str, str]]) -> str:
    lines = "".join(
        f"<tr><td><b>{html.escape(keys)}</b>&nbsp;&nbsp;</td><td>{html.escape(text)}</td></tr>"
        for keys, text in rows
    )
    return f'<tr><td colspan="2"><h3>{title}</h3></td></tr>{lines}<tr><td></td></tr>'
