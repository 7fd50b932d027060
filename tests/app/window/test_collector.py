import gc
import weakref

import shiboken6
from PySide6.QtCore import QObject

from app.window.shell.collector import Collector


class Loop:
    def __init__(self):
        self.itself = self


def test_garbage_is_collected_by_the_window_until_it_goes(qtbot):
    owner = QObject()
    Collector(owner)
    garbage = weakref.ref(Loop())
    assert not gc.isenabled()
    qtbot.waitUntil(lambda: garbage() is None)
    shiboken6.delete(owner)
    assert gc.isenabled()
