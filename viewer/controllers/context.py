"""What every controller works with."""

from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from viewer.model.navigator import Navigator
from viewer.model.preferences import Settings
from viewer.model.state import Store
from viewer.widgets.banner import Banner
from viewer.widgets.status_bar import StatusBar
from viewer.work.job_queue import JobQueues


@dataclass(frozen=True)
class Context:
    window: QWidget
    store: Store
    navigator: Navigator
    settings: Settings
    queues: JobQueues
    banner: Banner
    status: StatusBar
