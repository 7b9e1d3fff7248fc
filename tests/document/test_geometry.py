"""When a step changes, whatever came after it stays on its content."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipstudio as dip
from dipstudio.core.box import Box
from dipstudio.document import commands, migration, project
from dipstudio.document.composite import flattened
from dipstudio.document.mask import Mask
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.selection import Selection
from dipstudio.document.step import Step
from dipstudio.document.whole_picture import stranded_remark

# Every pixel has a level of its own, so that a level names a piece of content.
GROUND = np.arange(1, 30 * 40 + 1, dtype=np.uint16).reshape(30, 40)
INK = 60000
SLANTED = [(2, 1), (18, 3), (19, 17), (1, 19)]


def start():
    return Picture.of([Layer.of("ground", dip.Image(GROUND))])


def stepped(picture, name, selection=None, **parameters):
    step = Step.made_for(picture.layer.image, name, parameters, selection)
    return commands.apply_step(picture.active, step).apply(picture)


def whole(picture, name, **parameters):
    return commands.transform_picture(name, parameters).apply(picture)


def changed(picture, index, layer=0, **changes):
    def change(steps):
        steps[index] = replace(steps[index], **changes)
        return steps

    return commands.change_steps("", picture.layers[layer].id, change).apply(picture)


def reordered(picture, *order, layer=0):
    change = commands.change_steps("", picture.layers[layer].id, lambda s: [s[i] for i in order])
    return change.apply(picture)


def reopened(picture, folder):
    project.save(picture, folder / "a.ora")
    return project.open_file(folder / "a.ora").picture


def with_sticker(picture, x, y, level=INK):
    sticker = dip.Image(level + np.arange(6, dtype=np.uint16).reshape(2, 3))
    return commands.add_layers("", lambda _: [Layer.of("sticker", sticker, x, y)]).apply(picture)


def seen(picture):
    return flattened(picture).pixels


def box(*sides):
    return Selection.of(np.ones(Box(*sides).shape, bool), *sides[:2])


@pytest.fixture
def retouched():
    """Cropped; then a dot on what is (12, 9) of the source, and (15..18, 10..12) inverted."""
    picture = stepped(start(), "crop", box=(10, 5, 20, 20))
    picture = stepped(picture, "brush", path=[(2, 4)], color=[INK])
    expected = GROUND.copy()
    expected[9, 12], expected[10:13, 15:19] = INK, 65535 - GROUND[10:13, 15:19]
    return stepped(picture, "negative", box(5, 5, 4, 3)), expected


def test_a_stroke_and_a_selection_follow_a_changed_crop(retouched):
    picture, expected = retouched
    assert (seen(picture) == expected[5:25, 10:30]).all()
    wider = changed(picture, 0, parameters={"box": (3, 1, 30, 25)})
    assert (seen(wider) == expected[1:26, 3:33]).all()
    assert (seen(changed(picture, 0, enabled=False)) == expected).all()
    assert (seen(reordered(picture, 1, 2)) == expected).all()
    assert (seen(reordered(picture, 1, 2, 0)) == expected[5:25, 10:30]).all()


def test_what_was_cropped_away_comes_back(retouched):
    picture, expected = retouched
    narrow = changed(picture, 0, parameters={"box": (30, 20, 5, 5)})
    assert (seen(narrow) == GROUND[20:25, 30:35]).all()
    assert (seen(changed(narrow, 0, enabled=False)) == expected).all()


def test_places_follow_in_a_reopened_project(retouched, tmp_path):
    picture, expected = retouched
    project.save(with_sticker(picture, 0, 0), tmp_path / "a.ora")
    expected[5:7, 10:13] = INK + np.arange(6).reshape(2, 3)
    opened = project.open_file(tmp_path / "a.ora").picture
    assert (seen(changed(opened, 0, enabled=False)) == expected).all()


def test_roundings_do_not_add_up():
    picture = stepped(
        stepped(start(), "resize", scale=1), "brush", path=[(7, 11)], color=[0], size=5
    )
    before = seen(picture)
    for scale in (0.13, 0.7, 2, 1):
        picture = changed(picture, 0, parameters={"scale": scale})
        if scale == 2:
            assert picture.layer.steps[1].parameters["size"] == 10
    assert (seen(picture) == before).all()


def test_a_crop_keeps_its_proportions_when_the_angle_before_it_changes():
    picture = stepped(stepped(start(), "rotate", angle=2), "crop", box=(5, 5, 30, 20))
    assert changed(picture, 0, parameters={"angle": 7}).box.shape == (20, 30)


def test_a_step_that_cannot_follow_is_marked_until_it_can():
    picture = stepped(stepped(start(), "pyramid"), "negative", box(1, 1, 3, 3))
    picture = stepped(picture, "negative")
    off = changed(picture, 0, enabled=False)
    assert [step.stranded for step in off.layer.steps] == [False, True, False]
    assert "Negative" in stranded_remark(picture, off)
    assert not any(step.stranded for step in changed(off, 0, enabled=True).layer.steps)


def test_two_changes_in_a_row_are_followed_in_their_order():
    picture = stepped(stepped(start(), "crop", box=(10, 5, 20, 20)), "flip")
    picture = stepped(picture, "brush", path=[(2, 4)], color=[INK])
    plain = changed(changed(picture, 0, enabled=False), 1, enabled=False)
    assert np.argwhere(seen(plain) == INK).tolist() == [[9, 27]]


def test_the_mark_is_made_in_a_reopened_project_and_is_saved(tmp_path):
    picture = stepped(stepped(start(), "pyramid"), "negative", box(1, 1, 3, 3))
    off = changed(reopened(picture, tmp_path), 0, enabled=False)
    assert [step.stranded for step in reopened(off, tmp_path).layer.steps] == [False, True]


@pytest.mark.parametrize(
    ("first", "drawn", "is_marked"),
    [
        (("rotate", {"angle": 90}), ("draw_rectangle", {"box": (4, 6, 20, 5)}), False),
        (("resize", {"scale": 1.3}), ("draw_rectangle", {"box": (4, 6, 20, 5)}), False),
        (("rotate", {"angle": 30}), ("draw_rectangle", {"box": (4, 6, 20, 5)}), True),
        (("resize", {"scale": 2}), ("draw_text", {"position": (9, 9)}), False),
        (("rotate", {"angle": 2}), ("draw_text", {"position": (9, 9)}), False),
        (("rotate", {"angle": 90}), ("draw_text", {"position": (9, 9)}), True),
        (("flip", {}), ("draw_text", {"position": (9, 9)}), True),
        (("resize", {"scale": 2}), ("perspective", {"corners": SLANTED}), False),
        (("rotate", {"angle": 30}), ("perspective", {"corners": SLANTED}), True),
        (("crop", {"box": (5, 5, 20, 20)}), ("perspective", {"corners": SLANTED}), True),
        (("rotate", {"angle": 9}), ("perspective", {"corners": SLANTED, "mode": "rectify"}), False),
    ],
)
def test_what_can_only_follow_roughly_is_marked(first, drawn, is_marked):
    picture = stepped(stepped(start(), first[0], **first[1]), drawn[0], **drawn[1])
    off = changed(picture, 0, enabled=False)
    assert off.layer.steps[1].stranded == is_marked
    assert not changed(off, 0, enabled=True).layer.steps[1].stranded


@pytest.mark.parametrize("mode", ["distort", "rectify"])
@pytest.mark.parametrize(("name", "values"), [("flip", {}), ("rotate", {"angle": 90})])
def test_a_perspective_does_not_keep_a_turn_that_is_switched_off(mode, name, values):
    picture = stepped(start(), name, **values)
    right, bottom = picture.width - 1, picture.height - 1
    corners = [(0, 0), (right, 0), (right, bottom), (0, bottom)]
    picture = stepped(picture, "perspective", corners=corners, mode=mode)
    assert (seen(changed(picture, 0, enabled=False)) == GROUND).all()


def test_a_scale_that_was_set_follows_the_steps_before_it(tmp_path):
    picture = whole(stepped(start(), "resize", scale=0.5), "rotate", angle=90)
    picture = reopened(commands.set_spacing(dip.Spacing(2, 3, "mm")).apply(picture), tmp_path)
    assert changed(picture, 0, enabled=False).spacing == dip.Spacing(1, 1.5, "mm")
    assert changed(picture, 1, enabled=False).spacing == dip.Spacing(3, 2, "mm")
    assert reordered(picture, 2, 0, 1).spacing == dip.Spacing(2, 3, "mm")


def test_a_scale_is_marked_where_no_one_size_is_right():
    for name, values in (("shear", {"horizontal": 0.5}), ("resize", {"width": 9, "height": 30})):
        picture = stepped(stepped(start(), name, **values), "set_spacing", x=2)
        assert changed(picture, 0, enabled=False).layer.steps[1].stranded


def test_the_scale_of_format_1_was_that_of_the_last_result():
    halved = stepped(start(), "resize", scale=0.5)
    picture = migration.with_scale(halved, {"size": 2, "unit": "mm"})
    assert (picture.spacing.x, changed(picture, 0, enabled=False).spacing.x) == (2, 1)


def test_the_selection_follows():
    picture = replace(stepped(start(), "crop", box=(10, 5, 20, 20)), selection=box(2, 3, 4, 1))
    assert changed(picture, 0, enabled=False).selection.box == (12, 8, 4, 1)


def test_a_soft_selection_stays_soft():
    faint = Selection.of(np.full((4, 4), 51, np.uint8), 2, 2)
    picture = stepped(stepped(start(), "resize", scale=0.5), "fill", faint, color=[INK])
    blended = seen(changed(picture, 0, enabled=False))[6:10, 6:10]
    np.testing.assert_allclose(blended, 0.8 * GROUND[6:10, 6:10] + 0.2 * INK, atol=1)


def test_a_mask_follows():
    picture = stepped(start(), "crop", box=(10, 5, 20, 20))
    picture = picture.with_layer(replace(picture.layer, mask=Mask(box(2, 3, 2, 1))))
    for each in (picture, changed(picture, 0, enabled=False), stepped(picture, "rotate", angle=90)):
        shown = flattened(each)
        assert sorted(shown.pixels[shown.alpha > 0]) == GROUND[8, 12:14].tolist()


@pytest.mark.parametrize("layer", [0, 1, 2])
def test_unticking_a_turn_turns_back_every_layer_and_the_canvas(layer):
    picture = with_sticker(with_sticker(start(), 3, 4), 30, 20, INK + 100)
    turned = whole(picture, "rotate", angle=-90)
    assert (seen(turned) == np.rot90(seen(picture), -1)).all()
    assert [len(each.steps) for each in turned.layers] == [1, 1, 1]
    back = changed(turned, 0, layer, enabled=False)
    assert (seen(back) == seen(picture)).all()
    assert (seen(changed(back, 0, 2 - layer, enabled=True)) == seen(turned)).all()
    gone = reordered(turned, layer=layer)
    assert (seen(gone) == seen(picture)).all() and not any(each.steps for each in gone.layers)


def test_a_later_layer_turns_back_too():
    turned = with_sticker(whole(start(), "rotate", angle=-90), 3, 4)
    back = changed(turned, 0, enabled=False)
    assert (seen(back) == np.rot90(seen(turned))).all()
    again = changed(back, 0, enabled=True)
    assert (seen(again) == seen(turned)).all() and not again.layers[1].steps


def test_a_layer_that_was_moved_after_a_turn_turns_back_from_its_new_place():
    turned = whole(with_sticker(start(), 3, 4), "rotate", angle=-90)
    moved = commands.set_layer("", turned.active, x=5, y=20).apply(turned)
    assert (seen(changed(moved, 0, enabled=False)) == np.rot90(seen(moved))).all()


def test_duplicated_and_merged_layers_turn_back_too():
    turned = whole(with_sticker(start(), 3, 4), "rotate", angle=-90)
    turned = commands.duplicate_layer(turned.active).apply(turned)
    turned = commands.set_layer("", turned.active, x=5, y=20).apply(turned)
    merged = commands.merge_down(turned.active).apply(turned)
    for picture in (turned, merged):
        assert (seen(changed(picture, 0, enabled=False)) == np.rot90(seen(turned))).all()


def test_a_step_on_one_layer_of_several_leaves_the_canvas():
    picture = stepped(with_sticker(start(), 3, 4), "flip")
    back = changed(picture, 0, 1, enabled=False)
    assert (seen(back) == seen(with_sticker(start(), 3, 4))).all()


LOSSLESS = [
    ("rotate", {"angle": 90}),
    ("rotate", {"angle": 180}),
    ("flip", {}),
    ("flip", {"direction": "vertical"}),
    ("crop", {"box": (1, 2, 26, 26)}),
]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 6), min_size=1, max_size=6), st.randoms(use_true_random=False))
def test_stickers_cover_the_same_ground_whatever_is_changed(deeds, random):
    def covered(picture):
        ground, shown = seen(replace(picture, layers=picture.layers[:1])), seen(picture)
        return dict(zip(shown[shown >= INK].tolist(), ground[shown >= INK].tolist(), strict=True))

    picture = whole(start(), "flip")
    for count, deed in enumerate(deeds):
        if deed < len(LOSSLESS):
            picture = whole(picture, LOSSLESS[deed][0], **LOSSLESS[deed][1])
        elif deed == 5 or len(picture.layers) == 1:
            picture = with_sticker(picture, 11, 9 + count, INK + 10 * count)
        else:
            layer = picture.layer
            picture = picture.with_layer(replace(layer, x=layer.x + 1, y=layer.y - 2))
    expected = covered(picture)
    for _ in range(3):
        steps = picture.layers[0].steps
        index = random.randrange(len(steps))
        if random.random() < 0.5:
            picture = changed(picture, index, enabled=not steps[index].enabled)
        else:
            picture = reordered(picture, *random.sample(range(len(steps)), len(steps)))
        assert covered(picture).items() >= expected.items()  # more, if a crop had cut one
