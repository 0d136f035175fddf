"""Lists of the methods, each explained by its tooltip."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy

from engine.methods.table import METHODS
from viewer.model.document import Document
from viewer.model.subjects import Subject, label_of
from viewer.widgets.labels import tooltip

_TIP = Qt.ItemDataRole.ToolTipRole


class MethodChooser(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMaxVisibleItems(2 * len(METHODS))
        for row, method in enumerate(METHODS.values()):
            self.addItem(method.label, method.name)
            self.setItemData(row, tooltip(method.description), _TIP)
        self.currentIndexChanged.connect(self._describe)
        self._describe()

    @property
    def method(self) -> str:
        return str(self.currentData())

    def _describe(self) -> None:
        self.setToolTip(self.currentData(_TIP) or "")


class SubjectChooser(MethodChooser):
    """A pane's list: the methods, the compared files, and a way to add one."""

    chosen = Signal(object)
    file_asked = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._size = super().sizeHint()
        self._files: tuple[Document, ...] = ()
        self._row = 0
        self.insertSeparator(self.count())
        self._first_file_row = self.count()
        self.addItem("Another file…")
        tip = "Show another file of the same scene here, such as another program's enlargement."
        self.setItemData(self.count() - 1, tooltip(tip), _TIP)
        self.currentIndexChanged.connect(self.updateGeometry)
        self.activated.connect(self._on_activated)

    def show_subject(self, subject: Subject, files: tuple[Document, ...]) -> None:
        if files != self._files:
            self.model().removeRows(self._first_file_row, len(self._files))
            self._files = files
            for row, file in enumerate(files, self._first_file_row):
                self.insertItem(row, label_of(file))
                self.setItemData(row, tooltip(str(file.path)), _TIP)
        is_method = isinstance(subject, str)
        self._row = (
            self.findData(subject) if is_method else self._first_file_row + files.index(subject)
        )
        if self._row != self.currentIndex():
            self.setCurrentIndex(self._row)

    def sizeHint(self) -> QSize:
        """That of the methods, and up to twice that while it shows a file's long name."""
        width, height = self._size.width(), self._size.height()
        needed = self.fontMetrics().horizontalAdvance(self.currentText()) + height * 3 // 2
        shows_file = self.currentIndex() >= self._first_file_row
        return QSize(min(max(needed * shows_file, width), 2 * width), height)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._size.width() // 2, self._size.height())

    def _on_activated(self, row: int) -> None:
        if row < self._first_file_row:
            self.chosen.emit(self.method)
        elif row < self.count() - 1:
            self.chosen.emit(self._files[row - self._first_file_row])
        else:
            self.setCurrentIndex(self._row)
            self.file_asked.emit()
