import pytest

import dipstudio as dip
from tests.pictures import noise

IMAGE = noise(8, (10, 20), color=True).replace(spacing=dip.Spacing(0.5, 2, "um"))


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("resize", {"scale": 2}, (0.25, 1)),
        ("resize", {"width": 40, "height": 10}, (0.25, 2)),
        ("subsample", {"step": 3}, (1.5, 6)),
        ("affine", {"matrix": "2 0 0; 0 4 0", "mapping": "forward"}, (0.25, 0.5)),
        ("crop", {"box": (1, 1, 4, 4)}, (0.5, 2)),
        ("rotate", {"angle": 90}, (2, 0.5)),
        ("threshold", {}, (0.5, 2)),
        ("label", {}, (0.5, 2)),
        ("equalize", {}, (0.5, 2)),
        ("rotate", {"angle": 30}, None),
        ("shear", {"horizontal": 0.3}, None),
        ("perspective", {"corners": [(2, 0), (17, 0), (19, 9), (0, 9)]}, None),
        ("spectrum", {}, None),
        ("pyramid", {}, None),
    ],
)
def test_the_pixel_size_follows_where_it_stays_uniform(name, parameters, expected):
    found = getattr(dip.ops, name)(IMAGE, **parameters).spacing
    assert found == (expected and dip.Spacing(*expected, "µm"))


def test_square_pixels_stay_square_at_any_angle():
    square = dip.Image([[1, 2], [3, 4]], spacing=dip.Spacing(3, 3, "mm"))
    assert dip.ops.rotate(square, 33).spacing == square.spacing


def test_the_library_measures_in_pixels_unless_asked():
    image = dip.Image([[1, 1, 1]], 1, spacing=dip.Spacing(0.5, 4, "mm"))
    assert dip.ops.measure_regions(image).values["total_area"] == 3
    assert dip.ops.measure_regions(image, calibrated=True).values["total_area"] == pytest.approx(6)
    assert dip.ops.measure_distance(image, (0, 0), (2, 0), calibrated=True).values["euclidean"] == 1


def test_a_guess_yields_to_a_known_size_if_told():
    assert dip.ops.set_spacing(IMAGE, 9, keep_known=True).spacing == IMAGE.spacing
    assert dip.ops.set_spacing(IMAGE, 9).spacing == dip.Spacing(9, 9, "mm")
    assert dip.ops.set_spacing(IMAGE).spacing is None


@pytest.mark.parametrize("values", [(0, 1, "m"), (1, float("nan"), "m"), ("1", 1, "m"), (1, 1, "")])
def test_a_senseless_spacing_is_refused(values):
    with pytest.raises(dip.Error, match="spacing's"):
        dip.Spacing(*values)


def test_a_pixel_is_square_unless_its_height_is_set():
    assert dip.ops.set_spacing(noise(), 2).spacing == dip.Spacing(2, 2, "mm")
    assert dip.ops.set_spacing(noise(), 2, 3, "nm").spacing == dip.Spacing(2, 3, "nm")
