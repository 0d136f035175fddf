"""What the user can do. Menus, toolbar, keys and their list all read these tables."""

from enum import Enum
from typing import NamedTuple

from PySide6.QtCore import Qt


class Command(NamedTuple):
    name: str
    text: str
    keys: tuple[str, ...] = ()
    checkable: bool = False
    needs_photo: bool = True
    repeats: bool = False
    """Whether holding its key down repeats it."""


class Submenu(NamedTuple):
    name: str
    text: str


class Button(NamedTuple):
    words: str
    tip: str


SEPARATOR = None

MENUS: dict[str, tuple[Command | Submenu | None, ...]] = {
    "&File": (
        Command("open", "&Open…", ("Ctrl+O",), needs_photo=False),
        Submenu("recent", "Open &recent"),
        Command("reload", "Re&load", ("F5", "Ctrl+R")),
        Command(
            "previous", "&Previous photo in folder", ("PgUp",), needs_photo=False, repeats=True
        ),
        Command("next", "&Next photo in folder", ("PgDown",), needs_photo=False, repeats=True),
        Command("first", "&First photo in folder", ("Home",), needs_photo=False),
        Command("last", "Las&t photo in folder", ("End",), needs_photo=False),
        Command("info", "Photo &info", ("Ctrl+I",), checkable=True),
        SEPARATOR,
        Command("export", "&Export…", ("Ctrl+S",)),
        Command("enlarge-photos", "Enlarge p&hotos…", ("Ctrl+B",), needs_photo=False),
        Command("save-comparison", "Save &comparison…", ("Ctrl+Shift+S",)),
        Command("queue", "Q&ueue", ("Ctrl+J",), checkable=True, needs_photo=False),
        SEPARATOR,
        Command("register", "&Add to the desktop's “Open with” menu", needs_photo=False),
        Command("quit", "&Quit", ("Ctrl+Q",), needs_photo=False),
    ),
    "&Edit": (
        Command("undo", "&Undo", ("Ctrl+Z", "Alt+Left", "Backspace")),
        Command("redo", "R&edo", ("Ctrl+Shift+Z", "Ctrl+Y", "Alt+Right")),
        SEPARATOR,
        Command("rotate-left", "Rotate &left", ("[", "Ctrl+L")),
        Command("rotate-right", "Rotate &right", ("]", "Ctrl+Shift+L")),
        SEPARATOR,
        Command("copy", "&Copy pane", ("Ctrl+C",)),
        Command("paste", "&Paste picture", ("Ctrl+V",), needs_photo=False),
        SEPARATOR,
        Command("select-all", "Select the &whole photo", ("Ctrl+A",)),
        Command("type-selection", "&Type the selection…", ("Ctrl+E",)),
    ),
    "&View": (
        Command("zoom-in", "Zoom &in", ("+", "=", "Ctrl++", "Ctrl+="), repeats=True),
        Command("zoom-out", "Zoom &out", ("-", "Ctrl+-"), repeats=True),
        Command("fit", "&Fit", ("Ctrl+0",)),
        Command("actual-size", "&Actual size (100%)", ("Ctrl+1",)),
        SEPARATOR,
        Command("one-picture", "One &picture", ("V",), checkable=True, needs_photo=False),
        Command("controls", "Co&ntrols beside One picture", ("A",), checkable=True),
        Command("fractal-bilinear", "F&ractal beside bilinear", ("1",), checkable=True),
        Command("linear-quadratic", "&Linear beside quadratic FIF", ("2",), checkable=True),
        Command("four", "&Grid of four", ("4",), checkable=True),
        Command("standard-methods", "R&eset the panes' methods"),
        SEPARATOR,
        Command("filmstrip", "Fil&mstrip", ("S",), checkable=True, needs_photo=False),
        Command("brighten", "Brighten a &dim photo", ("B",), checkable=True),
        Submenu("monitor", "Monitor's &colour profile"),
        Submenu("theme", "&Theme"),
        Command("full-screen", "Full &screen", ("F11",), checkable=True, needs_photo=False),
    ),
    "&Compare": (
        Command("differing", "Show w&here they differ", ("N",)),
        Command("swap", "&Swap the two (hold)", ("X",), checkable=True),
        SEPARATOR,
        Command("compare-file", "Compare with a fi&le…", ("C",)),
        Command("close-files", "&Close the compared files"),
        Command("models", "&Add models…", needs_photo=False),
        SEPARATOR,
        Command("wipe", "&Wipe", ("W",), checkable=True),
        Command("difference", "&Difference", ("D",), checkable=True),
        Command("flip", "&Flip to the reference (hold)", ("F",), checkable=True),
        Submenu("reference", "&Reference"),
        SEPARATOR,
        Command("inspector", "&Inspector", ("I",), checkable=True),
        Command("pixel-grid", "Pixel &grid (from 8×)", ("G",), checkable=True),
        Command("profile", "Line &profile", ("P",), checkable=True),
        Command("truth", "&Truth test…", ("T",)),
        SEPARATOR,
        Command("mark-unhit", "&Mark pixels not yet hit", ("M",), checkable=True),
        Command("replay", "Repla&y the iteration", ("R",)),
    ),
    "&Help": (
        Command("shortcuts", "&Shortcuts", ("?", "F1"), needs_photo=False),
        Command("about", "&About FIF Zoom", needs_photo=False),
    ),
}

COMMANDS = {row.name: row for rows in MENUS.values() for row in rows if isinstance(row, Command)}

BUTTONS = {
    "open": Button("Open", "Open a photo"),
    "previous": Button("Previous", "The previous photo in the folder"),
    "next": Button("Next", "The next photo in the folder"),
    "info": Button("", "Photo info"),
    "export": Button("Export", "Save an enlargement"),
    "queue": Button("", "The queue of files to save"),
    "undo": Button("", "Undo the last zoom, turn or slider change"),
    "redo": Button("", "Redo"),
    "type-selection": Button("", "Type the selection's place, size and ratio"),
    "one-picture": Button("One picture", "Let the marked pane take the window"),
    "controls": Button("Controls", "Show the original and the sliders"),
    "fractal-bilinear": Button(
        "Fractal | bilinear", "The fractal zoom beside a plain bilinear resize"
    ),
    "linear-quadratic": Button(
        "Linear | quadratic", "The paper's two fractal interpolating functions, side by side"
    ),
    "four": Button("Four", "Four methods at once"),
    "filmstrip": Button("", "Show the folder's photos in a strip"),
    "differing": Button(
        "Show where they differ", "Go to the spot where the two differ most, and then to the next"
    ),
    "swap": Button(
        "Hold to swap",
        "Show each in the other's place. The eye sees a change sooner than a difference",
    ),
    "wipe": Button("Wipe", "Two methods in one pane, with a divider to drag"),
    "difference": Button("Difference", "One method minus another, as a colour map"),
    "replay": Button("Replay", "Watch the random points build the FIF pictures"),
    "shortcuts": Button("", "List every shortcut"),
}
"""The commands that have a button. Its icon is the one of that name."""

TOOLBAR = (
    ("open", "export"),
    ("undo", "redo"),
    ("one-picture", "fractal-bilinear", "linear-quadratic", "four"),
    ("wipe", "difference"),
    ("shortcuts",),
)

CONTEXT_MENU = (
    ("fit", "actual-size", "undo", "one-picture"),
    ("differing", "replay", "compare-file"),
    ("rotate-left", "rotate-right"),
    ("copy", "export", "info"),
)

LEAST_IN_NEED_OF_WORDS = (TOOLBAR[0], TOOLBAR[3], TOOLBAR[2])
"""The order in which the toolbar's groups drop their words as the window narrows."""

_Modifier = Qt.KeyboardModifier


class Arrows(Enum):
    """What the arrow keys do in a picture, by the modifiers held."""

    NUDGE = _Modifier.NoModifier, "Move the selection by a pixel"
    STRIDE = _Modifier.ShiftModifier, "Move the selection further"
    RESIZE = _Modifier.ControlModifier, "Resize the selection"
    TOOL = (
        _Modifier.ControlModifier | _Modifier.ShiftModifier,
        "Move the crosshair, line or divider",
    )

    def __init__(self, modifiers: Qt.KeyboardModifier, text: str) -> None:
        self.modifiers, self.text = modifiers, text


GESTURES = {
    "In the photo": (
        ("Drag", "Select, move or resize the region"),
        ("Shift+drag", "Select anew, even inside the region"),
        ("Click", "Bring the selection here"),
        ("Wheel, pinch", "Zoom the photo"),
        ("Space+drag, right drag", "Pan the photo"),
    ),
    "In a pane": (
        ("Drag", "Zoom in, or pan once zoomed in"),
        ("Shift+drag", "Zoom in, at any zoom"),
        ("Click", "Mark it; in One picture, fit or 100%"),
        ("Double-click", "One picture, and back"),
        ("Drop a file", "Compare with it"),
        ("Wheel, pinch", "Zoom at the cursor"),
        ("Space+drag, right drag", "Pan, with any tool"),
    ),
}
