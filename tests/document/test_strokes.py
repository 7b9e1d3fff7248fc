"""A stroke costs its area, and nothing that was made before it changes."""

import tracemalloc

import numpy as np

import dipstudio as dip
from dipstudio.core.box import Box
from dipstudio.core.patches import patched
from dipstudio.core.statistics import extremes, histograms
from dipstudio.document.step import Step
from dipstudio.document.step_cache import Result
from dipstudio.gui.canvas.display_mapping import DisplayMapping, screen_pixels
from tests.pictures import noise, same


def stroke(number, name="brush"):
    path = [
        [37 * number % 900, 53 * number % 900],
        [37 * number % 900 + 70, 40 + 53 * number % 900],
    ]
    color = {"color": [number, 3, 250]} if name == "brush" else {}
    return Step(name, {"path": path, "size": 21, "hardness": 0.5 + number % 2 / 2, **color})


def shown(image):
    small = screen_pixels(image, DisplayMapping(), image.box.reduced(4), 4)
    return small.tolist(), [each.counts.tolist() for each in histograms(image)], extremes(image)


def test_recycled_memory_never_changes_an_array_or_a_view_that_is_still_held():
    rng = np.random.default_rng(0)
    held = [(np.zeros((1024, 1024), np.uint8),) * 2]
    views = []
    for value in range(1, 80):
        array, truth = held[rng.integers(len(held))]
        box = Box(*rng.integers(0, 900, 2).tolist(), 100, 100)
        truth = truth.copy()
        truth[box.slices] = value
        held.append((patched(array, [(box, value)]), truth))
        if value % 9 == 0:
            views.append((held[-1][0][::8], truth[::8]))
        if len(held) > 3:
            del held[rng.integers(len(held))]
        assert all(np.array_equal(*pair) for pair in held)
    assert all(np.array_equal(*pair) for pair in views)


def test_strokes_take_no_memory_of_the_layers_size_and_can_all_be_undone():
    source = noise(shape=(1001, 1203), color=True, alpha=True)
    results = [Result(source)]

    def paint(numbers):
        for number in numbers:
            results.append(results[-1].then(stroke(number, "brush" if number % 3 else "erase")))
            screen_pixels(results[-1].image, DisplayMapping(), Box(0, 0, 9, 9), 4)
            histograms(results[-1].image), extremes(results[-1].image)

    paint(range(7))
    tracemalloc.start()
    paint(range(7, 14))
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < source.nbytes / 2, "seven copies would be fourteen times that"
    expected = [source]
    for result in results[1:]:
        copy = dip.Image(expected[-1].pixels, 8, expected[-1].alpha)
        expected.append(result.step.apply(copy))
    fresh = dip.Image(expected[-1].pixels, 8, expected[-1].alpha)
    assert shown(results[-1].image) == shown(fresh)
    assert all(
        same(result.image, image)
        for result, image in zip(results[::-1], expected[::-1], strict=True)
    )
