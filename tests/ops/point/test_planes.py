import numpy as np
import pytest

import dipstudio as dip
from dipstudio import ops
from tests.pictures import noise


@pytest.mark.parametrize("bits", [1, 3, 8, 16])
def test_the_planes_add_up_to_the_picture(bits):
    image = noise(bits)
    report = ops.bit_planes(image)
    planes = [report.images[f"plane_{k}"] for k in range(bits)]
    assert all(plane.is_binary for plane in planes)
    total = sum(plane.pixels.astype(int) * 2**k for k, plane in enumerate(planes))
    np.testing.assert_array_equal(total, image.pixels)
    shares = [plane.pixels.mean() for plane in reversed(planes)]
    assert report.tables["planes"]["share_of_ones"] == pytest.approx(shares)


def test_keep_planes_zeroes_the_others():
    image = dip.Image([[0b10110111]])
    assert ops.keep_planes(image, [7, 6, 0, 0]).pixels.item() == 0b10000001
    assert ops.keep_planes(image).pixels.item() == 0b10110000


@pytest.mark.parametrize(("bits", "plane"), [(8, 0), (16, 11)])
def test_a_watermark_comes_back_and_touches_no_other_plane(bits, plane):
    image, mark = noise(bits, color=True), noise(1, seed=4)
    marked = ops.embed_plane(image, mark, plane)
    assert (ops.bit_plane(marked, plane).pixels == mark.pixels[..., None]).all()
    assert set((marked.pixels ^ image.pixels).flat) == {0, 2**plane}


def test_planes_that_do_not_exist_are_refused():
    with pytest.raises(dip.Error, match="planes 0 to 2, not 3"):
        ops.bit_plane(noise(3), 3)
    with pytest.raises(dip.Error, match="float") as refusal:
        ops.keep_planes(noise(None))
    assert refusal.value.remedy == "convert_depth"
