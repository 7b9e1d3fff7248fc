import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import rel_entr
from scipy.stats import entropy
from skimage import data, filters

import dipstudio as dip
from dipstudio.ops.segmentation.threshold_methods import chosen
from tests.pictures import noise


def cross_entropy(dark, bright):
    return sum(rel_entr(part, part.mean()).sum() for part in (dark, bright))


def lost_entropy(dark, bright):
    return -sum(entropy(np.bincount(part)) for part in (dark, bright))


@pytest.mark.parametrize(("method", "cost"), [("li", cross_entropy), ("entropy", lost_entropy)])
@given(st.integers(0, 9999))
def test_no_other_threshold_is_better_by_the_methods_own_measure(method, cost, seed):
    pixels = noise(3, (5, 6), seed=seed).pixels ** 2 + 3
    levels = pixels.ravel().astype(int) - pixels.min()
    costs = {t: cost(levels[levels <= t], levels[levels > t]) for t in np.unique(levels)[:-1]}
    found = chosen(dip.Image(pixels), method).threshold - pixels.min()
    assert costs[found] == pytest.approx(min(costs.values()))


def test_the_sheet_has_each_method_at_its_own_level():
    coins = data.coins()
    report = dip.ops.try_thresholds(dip.Image(coins))
    assert report.values["li_level"] == pytest.approx(filters.threshold_li(coins), abs=2)
    assert len(report.images) == 7
    for row in report.tables["thresholds"]:
        white = coins > row["threshold"]
        assert np.array_equal(report.images[row["method"]].pixels, white)
        assert row["white_share"] == white.mean()
