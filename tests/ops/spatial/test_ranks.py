import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import dipstudio as dip
from dipstudio.core.box import Box
from dipstudio.core.parameters.matrices import shaped_element
from tests.pictures import noise
from tests.windows import BORDERS, assert_is, literal

FILTERS = {"median": np.median, "minimum": np.min, "maximum": np.max}


@pytest.mark.parametrize("size", [1, 3, 5, 7, 15, 35])
@pytest.mark.parametrize("bits", [3, 8, 16, None])
def test_the_median_of_a_square(bits, size):
    image = noise(bits, (17, 21), color=size == 7)
    expected = literal(image.pixels, np.median, (size, size), "mirror")
    assert_is(dip.ops.median(image, size, border="mirror"), expected)


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("name", FILTERS)
def test_every_border_whole_and_in_part(name, border):
    image = noise(8, (9, 11), color=True)
    plan = dip.ops.find(name).plan(image, {"border": border})
    expected = literal(image.pixels, FILTERS[name], border=border)
    for box in (image.box, Box(0, 2, 11, 3), Box(3, 0, 4, 5), Box(10, 8, 1, 1)):
        assert_is(plan.render(box), expected[box.slices])


@settings(max_examples=40)
@given(
    arrays(np.int8, st.tuples(st.integers(1, 7), st.integers(1, 7)), elements=st.integers(0, 1)),
    st.sampled_from([3, 16, None]),
    st.integers(0, 99),
)
def test_any_element_with_any_origin(element, bits, place):
    element.flat[place % element.size] = 1
    origin = place // 10 % element.shape[1], place % 10 % element.shape[0]
    image = noise(bits, (7, 10))
    for name, function in FILTERS.items():
        expected = literal(
            image.pixels, lambda w, f=function: f(w[element == 1]), element.shape, origin=origin
        )
        assert_is(getattr(dip.ops, name)(image, element=element, origin=origin), expected)


@pytest.mark.parametrize(("shape", "size"), [("disk", 15), ("disk", 35), ("row", 36)])
@pytest.mark.parametrize("bits", [8, 16, None])
def test_the_median_under_a_large_element(bits, shape, size):
    element, image = shaped_element(shape, size), noise(bits, (35, 20))
    expected = literal(image.pixels, lambda w: np.median(w[element == 1]), element.shape, "wrap")
    assert_is(dip.ops.median(image, element=element, border="wrap"), expected)


def test_a_picture_of_many_strips_and_batches():
    image = noise(8, (700, 1601))
    result = dip.ops.median(image, 9).pixels
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(image.pixels, 4, "edge"), (9, 9))
    np.testing.assert_array_equal(result[::7, ::5], np.median(windows[::7, ::5], axis=(2, 3)))
