"""What every controller works with."""

from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from viewer.model.navigator import Navigator
from viewer.model.settings import Settings
from viewer.model.store import Store
from viewer.widgets.banner import Banner
from viewer.widgets.status_bar import StatusBar
from viewer.work.job_queue import JobQueues
from viewer.work.kernels import Kernels
from viewer.work.save_queue import SaveQueue


@dataclass(frozen=True)
class Context:
    window: QWidget
    store: Store
    navigator: Navigator
    settings: Settings
    queues: JobQueues
    kernels: Kernels
    saves: SaveQueue
    banner: Banner
    status: StatusBar
