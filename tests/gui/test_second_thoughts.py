"""Everyday edits that meet each other: undo in haste, a border around a mask, several curves."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

import dipstudio as dip
from dipstudio.document import commands
from dipstudio.document.composite import flattened
from dipstudio.document.step import Step
from dipstudio.gui.model.live_edit import LiveEdit


@pytest.fixture
def held(user):
    """Equalizes, and then holds up all commands until the event is set."""
    user.open([[0, 10, 10, 200]])
    user.apply("equalize")
    go, negative = threading.Event(), commands.apply_step(user.workspace.layer.id, Step("negative"))
    user.workspace.run(commands.Command("Negative", lambda p: go.wait(60) and negative.apply(p)))
    yield go
    go.set()


@pytest.mark.parametrize("presses", [1, 2, 3, 4])
def test_undo_takes_back_one_change_however_many_are_under_way(user, held, presses):
    user.workspace.apply("gamma", {})
    user.workspace.apply("log", {})
    for _ in range(presses):
        QTest.keySequence(user.window, QKeySequence("Ctrl+Z"))
    held.set()
    user.wait()
    names = [step.name for step in user.workspace.layer.steps]
    assert names == ["equalize", "negative", "gamma", "log"][:-presses]


def test_of_a_gesture_only_the_last_waiting_command_runs(user, held):
    edit, ran = LiveEdit(user.workspace.document), []
    for gesture, number in ("a1", "a2", "a3", "b4", "b5"):
        edit.update(commands.Command("", lambda p, n=number: ran.append(n) or p, gesture=gesture))
    held.set()
    user.wait()
    assert ran == ["3", "5"] and not edit.running


def test_a_border_is_not_hidden_by_a_mask(user):
    user.open(np.full((20, 30, 3), 90, np.uint8))
    user.press("R")
    user.drag_pixels((5, 5), (9, 9), (14, 14))
    user.menu("Layer", "Mask", "Show Only the Selection")
    inside = flattened(user.picture)
    user.menu("Image", "Canvas Size and Border…")
    user.set(margin=4)
    user.click(user.sheet.apply)
    assert user.seen(1, 1) == (255, 255, 255)
    assert np.array_equal(
        flattened(user.picture).alpha, np.pad(inside.alpha, 4, constant_values=255)
    )
    user.press("Ctrl+Z")
    assert len(user.picture.layers) == 1


def test_each_channel_has_a_curve_in_one_step(user):
    user.open(np.full((8, 8, 3), 128, np.uint8))
    user.operation("curves")
    for name, level in (("Red", 200), ("Blue", 60)):
        user.click(f"{name} curve")
        pad = user.find(f"{name} plot")
        user.drag(pad.viewport(), *(pad.place(128, s).toPoint() for s in (128, level)))
    user.click(user.sheet.apply)
    assert user.seen(4, 4) == pytest.approx((200, 128, 60), abs=4)
    assert len(user.workspace.layer.steps) == 1


def test_a_channels_curve_comes_before_the_common_one():
    image = dip.Image(np.full((1, 1, 3), 100, np.uint8))
    values = {"points": [(100, 90), (150, 220)], "red": [(100, 150)]}
    assert dip.ops.curves(image, **values).pixels.tolist() == [[[220, 90, 90]]]
    assert "= 150" in str(dip.explain(image, ("curves", values), at=(0, 0)))


def test_a_crop_takes_in_no_empty_strips_when_the_straightening_changes(user):
    user.open(np.full((120, 120), 200, np.uint8))
    user.apply("straighten", angle=-3)
    user.apply("crop", box="0 0 114 76")
    first, before = user.workspace.layer.steps[0], user.image.shape
    for angle in (6, -3):
        changed = replace(first, parameters={"angle": angle})
        user.workspace.run(commands.replace_step(user.workspace.layer.id, changed))
        user.wait()
        assert user.image.pixels.min() == 200
        assert user.image.width / user.image.height == pytest.approx(1.5, abs=0.02)
    assert user.image.shape == before
