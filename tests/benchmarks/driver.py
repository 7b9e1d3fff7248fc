"""The real window, with a clock on its event loop."""

import sys
import time
from itertools import pairwise

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from dipstudio.gui import app
from dipstudio.gui.workers import activity
from tests.benchmarks.screen import HEIGHT, WIDTH


def open_window():
    application = QApplication(sys.argv[:1])
    window = app.start(application, [])
    window.resize(WIDTH, HEIGHT)
    rest(0.5)
    settle()
    return window


def run_until(done):
    """Run the event loop until `done()`, and give its longest stall in milliseconds."""
    loop, ticks = QEventLoop(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if done():
            loop.quit()

    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return 1000 * max(b - a for a, b in pairwise(ticks))


def settle():
    return run_until(lambda: not activity().jobs)


def rest(seconds):
    end = time.perf_counter() + seconds
    return run_until(lambda: time.perf_counter() > end)
