"""Notches and painted masks."""

import json

import numpy as np
import pytest
from skimage import data

import dipstudio as dip
from tests.ops.frequency.test_filters import every_padding, every_shape, literal, low
from tests.pictures import half_up, noise, psnr

BETWEEN_BINS = [
    [(40.5 / 512, 25.5 / 512), (70.5 / 512, -90.5 / 512)],
    [(0.1234, 0.0), (0.0, 0.0713)],
    [(0.031, 0.0205), (0.3707, 0.4411)],
]


def waves(shape, spots, amplitude=25):
    y, x = np.indices(shape)
    return sum(amplitude * np.sin(2 * np.pi * (u * x + v * y) + 1) for u, v in spots)


@every_padding
@every_shape
@pytest.mark.parametrize("size", [(19, 23), (20, 30)])
def test_a_notch_follows_the_formula(padding, shape, size):
    spots = [(0.21, 0.13), (0.47, -0.32)]

    def reject(u, v):
        gains = 1.0
        for a, b in [*spots, *(-np.array(spots))]:
            gains = gains * (1 - low(shape, 0.07)((u - a + 0.5) % 1 - 0.5, (v - b + 0.5) % 1 - 0.5))
        return gains

    image = noise(shape=size)
    expected = literal(image.pixels, reject, padding)
    for mode, values in (("reject", expected), ("pass", image.pixels - expected)):
        given = {"mode": mode, "padding": padding, "output": "signed"}
        result = dip.ops.notch(image, spots, 0.07, shape, **given)
        np.testing.assert_allclose(result.pixels, values, atol=2e-3)


@pytest.mark.parametrize("spots", BETWEEN_BINS)
def test_automatic_notching_gains_12_db(spots):
    clean = data.camera()
    striped = dip.Image(half_up(clean + waves(clean.shape, spots), 255), 8)
    result = dip.ops.notch(striped)
    assert psnr(result.pixels, clean) - psnr(striped.pixels, clean) >= 12
    strongest = list(result.report.tables["spots"])[:2]
    for u, v in spots:
        apart = [np.hypot(r["u"] - s * u, r["v"] - s * v) for r in strongest for s in (1, -1)]
        assert min(apart) < 0.1 / 512
    assert [row["amplitude"] for row in strongest] == pytest.approx([25, 25], abs=4)  # clipped


@pytest.mark.parametrize("sample", ["camera", "astronaut", "coins"])
def test_a_clean_picture_has_no_spikes_and_stays(sample):
    image = dip.Image(getattr(data, sample)())
    result = dip.ops.notch(image)
    assert result.report.values["spots"] == 0 and result.report.notes
    np.testing.assert_array_equal(result.pixels, image.pixels)


def test_found_waves_are_gone_up_to_the_edges_in_each_channel():
    stripes = waves((90, 120), [(0.213, -0.157)])[..., None] * [1, 0.5, -0.2]
    image = dip.Image(100 + stripes)
    np.testing.assert_allclose(dip.ops.notch(image).pixels, 100, atol=0.1)
    np.testing.assert_allclose(dip.ops.notch(image, mode="pass").pixels, stripes, atol=0.1)


def test_the_finest_stripes_are_found_once():
    image = dip.Image(100 + 20 * (np.indices((64, 64))[0] % 2), 8)
    result = dip.ops.notch(image, padding="none")
    assert result.report.tables["spots"]["period"].tolist() == pytest.approx([2])
    assert (result.pixels == 110).all()


def test_a_stroke_blocks_what_it_covers_and_the_twin_but_not_the_mirror_image():
    kept, blocked = waves((40, 40), [(0.2, -0.1)]), waves((40, 40), [(0.2, 0.1)])
    image = dip.Image(kept + blocked)
    stroke = {"points": [[-0.1, -0.1], [-0.3, -0.1]], "radius": 0.02}
    dot = {"points": [[0.2, 0.1]], "radius": 0.015, "passes": True}
    for strokes, background, expected in [
        ([stroke], "pass", kept),
        (json.dumps([stroke, dot]), "pass", kept + blocked),
        ([dot], "block", blocked),
        ([], "block", 0),
    ]:
        result = dip.ops.frequency_mask(image, strokes, background, padding="none")
        np.testing.assert_allclose(result.pixels, expected, atol=1e-3)


def test_a_painted_dot_is_an_ideal_notch():
    image, spot = noise(), (0.2, 0.11)
    painted = dip.ops.frequency_mask(image, [{"points": [spot], "radius": 0.05}], softness=0)
    placed = dip.ops.notch(image, [spot], 0.05, "ideal")
    assert psnr(painted.pixels, placed.pixels) > 40 > psnr(painted.pixels, image.pixels)


@pytest.mark.parametrize(
    ("strokes", "message"),
    [
        ("[{", "a list such as"),
        ([{"points": [[0, 0]]}], "a list such as"),
        ([{"points": [], "radius": 0.1}], "without points"),
        ([{"points": [[3, 0]], "radius": 0.1}], "whose points must be frequencies"),
        ([{"points": [[0, 0]], "radius": -1}], "whose radius must be"),
    ],
)
def test_bad_strokes_are_refused(strokes, message):
    with pytest.raises(dip.Error, match=message):
        dip.ops.frequency_mask(noise(), strokes)


def test_spots_placed_near_the_spikes_do_as_well_as_found_ones():
    image = dip.Image(100 + waves((90, 120), [(0.213, -0.157), (0.1, 0.3)]))
    placed = [(-26 / 120, 14 / 90)]  # the sample nearest to the first one's twin
    left = 100 + waves((90, 120), [(0.1, 0.3)])
    np.testing.assert_allclose(dip.ops.notch(image, placed).pixels, left, atol=0.2)
    assert np.abs(dip.ops.notch(image, placed, subtract_waves=False).pixels - left).max() > 5
