"""The list of files that are waiting, being written or done, with the reason for each failure."""

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QPlainTextEdit,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from engine.core.text import printable
from viewer.model.changes import Inputs
from viewer.widgets.controls import named
from viewer.widgets.labels import tooltip
from viewer.widgets.layouts import FLUSH, Growing, column, row
from viewer.work.save_queue import Save, SaveQueue, Status

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_FAILED = QColor("#e5534b")


def outcome(save: Save) -> str:
    if save.status is Status.WRITING:
        return f"Writing, {save.share:.0%}"
    return printable(f"{save.status.value}. {save.note}" if save.note else save.status.value)


class _Rows(QAbstractListModel):
    def __init__(self, queue: SaveQueue, parent: QWidget) -> None:
        super().__init__(parent)
        self._queue, self.saves, self._count = queue, queue.saves, 0

    def refresh(self) -> None:
        saves = self._queue.saves
        if saves is not self.saves:
            self.beginResetModel()
            self.saves, self._count = saves, len(saves)
            self.endResetModel()
        elif len(saves) > self._count:
            self.beginInsertRows(_ROOT, self._count, len(saves) - 1)
            self._count = len(saves)
            self.endInsertRows()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._count

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        save = self.saves[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(str(save.path))
        if role == Qt.ItemDataRole.AccessibleTextRole:
            return f"{save.path.name}: {outcome(save)}"
        return None


class _RowPainter(QStyledItemDelegate):
    def __init__(self, rows: _Rows) -> None:
        super().__init__(rows)
        self._rows = rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        save, palette, metrics = self._rows.saves[index.row()], option.palette, option.fontMetrics
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, palette.mid())
        line = option.rect.adjusted(10, 4, -8, 0)
        name = metrics.elidedText(
            printable(save.path.name), Qt.TextElideMode.ElideMiddle, line.width()
        )
        painter.setPen(palette.text().color())
        painter.drawText(line, name)
        quiet = palette.placeholderText().color()
        painter.setPen(_FAILED if save.status is Status.FAILED else quiet)
        note = metrics.elidedText(outcome(save), Qt.TextElideMode.ElideRight, line.width())
        painter.drawText(line.translated(0, metrics.height()), note)
        if save.status is Status.WRITING:
            bar = QRect(line.left(), line.bottom() - 2, round(line.width() * save.share), 2)
            painter.fillRect(bar, palette.highlight())


class QueueView(QWidget):
    """A table rather than a list, which would measure each of 50,000 rows."""

    def __init__(self, queue: SaveQueue) -> None:
        super().__init__()
        self._queue, self._rows = queue, _Rows(queue, self)
        self._followed = Inputs()
        self.table = table = named(QTableView(showGrid=False), "Files in the queue")
        table.setModel(self._rows)
        table.setItemDelegate(_RowPainter(self._rows))
        table.setTabKeyNavigation(False)
        table.setCornerButtonEnabled(False)
        table.setMinimumHeight(40)
        table.horizontalHeader().hide()
        table.horizontalHeader().setStretchLastSection(True)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 10)
        self.details = named(QPlainTextEdit(readOnly=True), "The chosen file's outcome")
        self.details.setTabChangesFocus(True)
        self.details.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self.cancel = QPushButton("Cancel")
        self.cancel.setToolTip("Cancel the chosen files")
        self.clear = QPushButton("Clear finished")

        buttons = row(self.cancel, self.clear, margins=(8, 0, 8, 6))
        self.setLayout(column(Growing(table), self.details, buttons, margins=FLUSH, spacing=6))
        self.cancel.clicked.connect(lambda: queue.cancel(self._chosen()))
        self.clear.clicked.connect(queue.clear_finished)
        table.selectionModel().selectionChanged.connect(self._refresh)
        queue.listen(self._refresh)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._followed = Inputs()
        self._follow_the_running()

    def point_out(self, save: Save) -> None:
        if save in self._rows.saves:
            self.table.setCurrentIndex(self._rows.index(self._rows.saves.index(save)))

    def _chosen(self) -> list[Save]:
        spans = self.table.selectionModel().selection().toList()
        return [save for span in spans for save in self._rows.saves[span.top() : span.bottom() + 1]]

    def _follow_the_running(self) -> None:
        """Not while the user is scrolling, or has the mouse there to choose a row."""
        running = self._queue.running
        is_news = self._followed.changed(running, self.isVisible())
        if is_news and running and not self.table.underMouse():
            self.table.scrollTo(self._rows.index(self._rows.saves.index(running)))

    def _refresh(self) -> None:
        self._rows.refresh()
        self._follow_the_running()
        chosen = self._chosen()
        details = outcome(chosen[0]) if len(chosen) == 1 and chosen[0].note else ""
        if details != self.details.toPlainText():
            self.details.setPlainText(details)
        self.details.setVisible(bool(details))
        self.cancel.setEnabled(any(save.write for save in chosen))
        self.clear.setEnabled(len(self._queue.saves) > self._queue.left)
        self.table.viewport().update()
