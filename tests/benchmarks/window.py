"""How soon the window answers at 2 and at 24 megapixels, and how long it ever stalls."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import dipstudio as dip
from dipstudio.document import commands
from dipstudio.document.picture import Layer
from dipstudio.gui.io import autosaver, files, saving
from dipstudio.gui.widgets.entries import find_entry
from dipstudio.gui.workers import activity
from tests.benchmarks import common, driver
from tests.benchmarks.common import print_head, print_row

SIZES = ((1732, 1155), (6000, 4000))
SLIDERS = (("gamma", "gamma"), ("gaussian", "sigma"), ("median", "size"), ("unsharp", "amount"))
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def answer_time(act, count=15):
    """The median time from an act until all that it causes on screen is painted.

    Work with a title in the status bar, such as the exact result behind a draft, goes on.
    """
    times = []
    for index in range(count):
        start = time.perf_counter()
        act(index)
        driver.run_until(lambda: all(job.title for job in activity().jobs))
        QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - start))
    driver.settle()
    return statistics.median(times)


def corner_time(window):
    image = window.workspace.layer.image
    window.workspace.choose("perspective")
    driver.settle()
    editor = window.panel("Operations").sheet.form.editors["corners"]
    others = [(image.width - 1, 0), (image.width - 1, image.height - 1), (0, image.height - 1)]
    return answer_time(lambda i: editor.commit([(200 + 5 * i, 100 + 3 * i), *others]))


def sliders(window):
    workspace, times = window.workspace, {}
    for view, zoom in (
        ("fitted", workspace.canvas.fit),
        ("100%", lambda: workspace.canvas.zoom_to(1)),
    ):
        zoom()
        for name, parameter in SLIDERS:
            workspace.choose(name)
            driver.settle()
            slider = window.panel("Operations").sheet.form.editors[parameter].slider
            start = slider.value()

            def move(index, slider=slider, start=start):
                slider.setValue(start + slider.singleStep() * (1 + index % 3))

            times[f"{name} slider, {view}"] = answer_time(move)
        times[f"perspective corner, {view}"] = corner_time(window)
    workspace.preview.stop()
    return times


def drawn_time(canvas, act):
    """From an act until the canvas shows the real pixels that it leads to."""
    driver.settle()
    drawn, start = [], time.perf_counter()
    connection = canvas.drawn.connect(lambda: drawn.append(time.perf_counter()))
    act()
    driver.run_until(lambda: drawn)
    canvas.disconnect(connection)
    return 1000 * (drawn[0] - start)


def stroke_time(canvas):
    """The median over the moves of one stroke."""
    QTest.mousePress(canvas, LEFT, PLAIN, QPoint(200, 300))
    moves = (partial(QTest.mouseMove, canvas, QPoint(210 + 9 * i, 310)) for i in range(15))
    found = statistics.median(drawn_time(canvas, move) for move in moves)
    QTest.mouseRelease(canvas, LEFT, PLAIN, QPoint(336, 310))
    driver.settle()
    return found


def painting(window):
    workspace, canvas, times = window.workspace, window.workspace.canvas, {}
    window.toolbar.choose("Brush")
    times["brush, five layers"] = stroke_time(canvas)
    canvas.tool.size.setValue(200)
    canvas.tool.hardness.setValue(0)
    times["soft brush of 200 pixels"] = stroke_time(canvas)
    next(find_entry("mask.mask").function(workspace)).run()
    driver.settle()
    times["the same on a mask"] = stroke_time(canvas)
    canvas.tool.size.setValue(9)
    window.toolbar.choose("Text")
    QTest.mouseClick(canvas, LEFT, PLAIN, QPoint(200, 200))
    keys = (partial(QTest.keyClick, window.focusWidget(), key) for key in "Typed by keys")
    times["typing text"] = statistics.median(drawn_time(canvas, key) for key in keys)
    window.toolbar.choose("Pointer")
    driver.settle()
    return times


def wide_blur(window, image):
    workspace = window.workspace
    workspace.add_image("cutout", common.cutout(image))
    workspace.choose("gaussian", {"sigma": 30})
    driver.settle()
    slider = window.panel("Operations").sheet.form.editors["sigma"].slider
    start = slider.value()
    found = answer_time(lambda i: slider.setValue(start + slider.singleStep() * (1 + i % 3)))
    workspace.preview.stop()
    workspace.remove(workspace.document)
    return {"gaussian 30 on a cutout, fitted": found}


def five_layers(window, image):
    workspace, canvas = window.workspace, window.workspace.canvas
    for angle, blend in enumerate(("multiply", "screen", "overlay", "normal")):
        copy = dip.ops.translate(image, 50 * angle + 50, 0)
        workspace.run(commands.add_layers("Add", lambda _, copy=copy: [Layer.of("copy", copy)]))
        driver.settle()
        workspace.run(commands.set_layer("Blend", workspace.layer.id, blend=blend, opacity=0.5))
    canvas.zoom_to(0.4)
    driver.settle()
    times = {
        "pan, five layers": answer_time(
            lambda i: canvas.set_viewport(canvas.viewport.panned(QPointF((-1) ** i * 30, 7)))
        ),
        "zoom, five layers": answer_time(lambda i: canvas.zoom_to(0.4 * 1.1**i)),
    }
    canvas.fit()
    return times


def stalls(window):
    workspace = window.workspace

    def stall(act):
        start = time.perf_counter()
        act()
        return max(1000 * (time.perf_counter() - start), driver.settle())

    print_head("Longest stall at 24 MP during", "ms")
    with tempfile.TemporaryDirectory() as folder:
        dip.write(common.photo(), Path(folder, "photo.png"))
        print_row(
            "opening a PNG", stall(lambda: files.open_paths(workspace, [Path(folder, "photo.png")]))
        )
    for name, values in (("gaussian", {"sigma": 20}), ("median", {"size": 15}), ("lowpass", {})):
        print_row(f"applying `{name}`", stall(lambda n=name, v=values: workspace.apply(n, v)))
    workspace.apply("flip", {})  # so that there is a layer to write
    driver.settle()
    print_row("an autosave", stall(window.autosaver.write))
    with tempfile.TemporaryDirectory() as folder:
        document, path = workspace.document, Path(folder, "photo.ora")
        print_row("saving a project", stall(lambda: saving.write(workspace, document, path)))
        workspace.remove(document)
        print_row("opening a project", stall(lambda: files.open_paths(workspace, [path])))
    print_row("compiling and applying `skeleton`", stall(lambda: workspace.apply("skeleton", {})))
    workspace.remove(workspace.document)


def main():
    autosaver.DELAY = 3600  # so that it runs where it is measured, and not before
    window, columns = driver.open_window(), []
    for size in SIZES:
        image = common.photo(*size)
        window.workspace.add_image("photo", image)
        driver.settle()
        columns.append(sliders(window) | five_layers(window, image) | painting(window))
        window.workspace.remove(window.workspace.document)
        columns[-1] |= wide_blur(window, image)
    print_head("Until repainted (ms)", "2 MP", "24 MP", "Ratio")
    for name, small in columns[0].items():
        print_row(name, small, columns[1][name], columns[1][name] / small)
    print()
    stalls(window)


if __name__ == "__main__":
    main()
