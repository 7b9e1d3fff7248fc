import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipstudio as dip
from dipstudio.core.explanation import Formula, compared, number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1 / 3, "0.333333"),
        (50000.46, "50000.46"),
        (2.4999999, "2.4999999"),
        (28.499999999999996, "28.5"),
        (-1000.0001, "−1000.0001"),
        (1e-12, "1e−12"),
    ],
)
def test_a_number_has_the_digits_that_it_needs(value, text):
    assert number(value) == text


@given(st.integers(0, 65000), st.integers(1, 8), st.sampled_from([-1, 1]))
def test_what_is_written_rounds_to_the_result(level, places, sign):
    plan = dip.ops.find("linear").plan(
        dip.Image([[level]], 16), {"offset": 0.5 + sign * 4 / 10**places}
    )
    written, result = re.match(
        r"round (\S+) half up → (\d+)", plan.explain(0, 0).blocks[-1].text
    ).groups()
    assert math.floor(float(written) + 0.5) == int(result) == level + (sign > 0)


def test_compared_numbers_differ_where_they_do():
    assert compared(0.12345671, 0.12345674, 2) == ["0.12345671", "0.12345674", "2"]
    level = float(np.nextafter(np.float32(0.3), np.float32(0)))
    blocks = (
        dip.ops.find("threshold").plan(dip.Image([[0.3]]), {"level": level}).explain(0, 0).blocks
    )
    assert Formula("s = [0.30000001 > 0.29999998] = 1") in blocks
