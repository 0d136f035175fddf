"""Lists of the methods, each explained by its tooltip."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy

from engine.methods.table import METHODS
from viewer.menus import add_choice
from viewer.model.subjects import Subject, label_of, method_of
from viewer.widgets.labels import tooltip

_TIP = Qt.ItemDataRole.ToolTipRole
_SELF_SIMILAR = sorted(
    (name for name, method in METHODS.items() if method.restores),
    key=lambda name: not METHODS[name].adds_detail,
)
_FIF = [name for name, method in METHODS.items() if method.degree]
_HIGHER_DEGREES = _FIF[2:]
_PLAIN = [name for name in METHODS if name not in (*_SELF_SIMILAR, *_FIF)]
_ADVICE: dict[Subject, str] = {
    "self-similar-detail": "start here: the crispest",
    "self-similar": "adds nothing to the photo",
    "self-similar-best": "the same, cleaner and slower",
}


def add_subjects(
    menu: QMenu, guests: Sequence[Subject], ticked: object, choose: Callable[[Subject], None]
) -> None:
    """Every method, with the paper's higher degrees in a submenu, and then the `guests`."""
    higher = QMenu(f"FIF of degree 3 to {len(_FIF)}", menu)
    groups: list[Sequence[Subject]] = [_SELF_SIMILAR, _FIF, _PLAIN, guests]
    for group in groups:
        menu.addSeparator()
        for subject in group:
            holder = higher if subject in _HIGHER_DEGREES else menu
            action = add_choice(
                holder, label_of(subject), subject == ticked, partial(choose, subject)
            )
            action.setToolTip(_tip(subject))
            if advice := _ADVICE.get(subject):
                action.setText(f"{action.text()}\t{advice}")
            holder.setToolTipsVisible(True)
        if group is _FIF:
            menu.addMenu(higher)


def _tip(subject: Subject) -> str:
    return tooltip(
        method_of(subject).description if isinstance(subject, str) else str(subject.path)
    )


class MethodChooser(QComboBox):
    """Keys step through a flat list. A click opens it as a menu, which can hold a submenu."""

    def __init__(self, name: str, models: Sequence[str] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        for row, method in enumerate((*_SELF_SIMILAR, *_FIF, *_PLAIN, *models)):
            self.addItem(label_of(method), method)
            self.setItemData(row, _tip(method), _TIP)
        self.currentIndexChanged.connect(self._describe)
        self._describe()

    def showPopup(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.setMinimumWidth(self.width())
        first = self.findData(_SELF_SIMILAR[0])
        self._add_rows(menu, range(first))
        add_subjects(menu, (), self.currentData(), lambda name: self._choose(self.findData(name)))
        menu.addSeparator()
        self._add_rows(menu, range(first + len(METHODS), self.count()))
        menu.aboutToHide.connect(self.hidePopup)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _add_rows(self, menu: QMenu, rows: range) -> None:
        for row in rows:
            action = add_choice(
                menu, self.itemText(row), row == self.currentIndex(), partial(self._choose, row)
            )
            action.setToolTip(self.itemData(row, _TIP) or "")

    def _choose(self, row: int) -> None:
        self.setCurrentIndex(row)
        self.activated.emit(row)

    @property
    def method(self) -> str:
        return str(self.currentData())

    def _describe(self) -> None:
        self.setToolTip(self.currentData(_TIP) or "")


class SubjectChooser(MethodChooser):
    """A pane's list: the methods, the models, the compared files, and a way to add a file."""

    chosen = Signal(object)
    file_asked = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._size = super().sizeHint()
        self._guests: tuple[Subject, ...] = ()
        self._row = 0
        self._first_guest_row = self.count()
        self.addItem("Another file…")
        tip = "Show another file of the same scene here, such as another program's enlargement."
        self.setItemData(self.count() - 1, tooltip(tip), _TIP)
        self.currentIndexChanged.connect(self.updateGeometry)
        self.activated.connect(self._on_activated)

    def show_subject(self, subject: Subject, guests: tuple[Subject, ...]) -> None:
        if guests != self._guests:
            self.model().removeRows(self._first_guest_row, len(self._guests))
            self._guests = guests
            for row, guest in enumerate(guests, self._first_guest_row):
                self.insertItem(row, label_of(guest))
                self.setItemData(row, _tip(guest), _TIP)
        is_guest = subject in guests
        self._row = (
            self._first_guest_row + guests.index(subject) if is_guest else self.findData(subject)
        )
        if self._row != self.currentIndex():
            self.setCurrentIndex(self._row)

    def sizeHint(self) -> QSize:
        """That of the methods, and up to twice that while it shows a guest's long name."""
        width, height = self._size.width(), self._size.height()
        needed = self.fontMetrics().horizontalAdvance(self.currentText()) + height * 3 // 2
        shows_guest = self.currentIndex() >= self._first_guest_row
        return QSize(min(max(needed * shows_guest, width), 2 * width), height)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._size.width() // 2, self._size.height())

    def _on_activated(self, row: int) -> None:
        if row < self._first_guest_row:
            self.chosen.emit(self.method)
        elif row < self.count() - 1:
            self.chosen.emit(self._guests[row - self._first_guest_row])
        else:
            self.setCurrentIndex(self._row)
            self.file_asked.emit()
