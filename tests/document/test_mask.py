"""What a layer's mask lets show."""

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.document import editing, project
from dipstudio.document.mask import Mask
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.selection import Selection


def masked(shows):
    picture = Picture.of([Layer.of("a", dip.Image([[9, 9, 9]], 8))])
    return editing.add_mask(picture.active, shows=shows, from_selection=False).apply(picture)


def test_it_multiplies_the_layers_own_opacity():
    mask = Mask(Selection.of(np.array([[255, 51, 0]], np.uint8)))
    image = dip.Image([[9, 9, 9]], 8, [[100, 200, 255]])
    assert mask.applied(image).alpha.tolist() == [[100, 40, 0]]


@pytest.mark.parametrize(("shows", "expected"), [(True, [255, 70, 255]), (False, [0, 70, 0])])
@pytest.mark.parametrize("enabled", [True, False])
def test_a_painted_one_is_saved_as_it_is(shows, expected, enabled, tmp_path):
    picture, dot = masked(shows), {"path": [(1, 0)], "color": [70]}
    picture = editing.paint(picture.active, "brush", lambda _: dot, on_mask=True).apply(picture)
    project.save(editing.switch_mask(picture.active, enabled).apply(picture), tmp_path / "a.ora")
    layer = project.open_file(tmp_path / "a.ora").picture.layer
    assert layer.mask.coverage(layer.box).tolist() == [expected]
    assert (layer.masked.alpha is not None) == enabled
