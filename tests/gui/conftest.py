import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from dipstudio.gui import app
from dipstudio.gui.window.main_window import Window
from dipstudio.gui.workers import collect_garbage_here
from tests.gui.user import User


@pytest.fixture(scope="session")
def prepared(qapp, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DIPSTUDIO_HOME", str(tmp_path_factory.mktemp("home")))
        app.prepare(qapp)
    return qapp


@pytest.fixture
def user(prepared, qtbot, tmp_path, monkeypatch, request):
    """Someone at an empty 1366 × 768 window, with settings of their own."""
    monkeypatch.setenv("DIPSTUDIO_HOME", str(tmp_path / "home"))
    window = Window(**getattr(request, "param", {}))
    collect_garbage_here(window)
    window.resize(1366, 768)
    window.show()
    window.activateWindow()
    qtbot.waitActive(window)
    someone = User(window, qtbot)
    yield someone
    someone.leave()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
