"""The textbook's results."""

import json
from pathlib import Path

import numpy as np
import pytest

import dipstudio as dip

CASES = json.loads((Path(__file__).parent / "worked-examples.json").read_text("utf-8"))["cases"]


def image_of(case):
    if "image" in case:
        return dip.Image(case["image"], case["bits"])
    counts = case["histogram"]
    return dip.Image([np.repeat([int(r) for r in counts], list(counts.values()))], case["bits"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['op']}: {case['name']}")
def test_worked_example(case):
    image, parameters = image_of(case), dict(case["params"])
    if "other" in parameters:
        parameters["other"] = dip.Image(parameters["other"], case["bits"])
    if "others" in parameters:
        parameters["others"] = [dip.Image(o, case["bits"]) for o in parameters["others"]]

    result = getattr(dip.ops, case["op"])(image, **parameters)

    if "pixels" in case:
        assert result.pixels.shape == np.shape(case["pixels"])
        np.testing.assert_allclose(result.pixels, case["pixels"], atol=0.001, rtol=0)
    elif "mapping" in case:
        expected = [case["mapping"][str(r)] for r in image.pixels.flat]
        assert result.pixels.ravel().tolist() == expected
    else:
        found = {name: result.values[name] for name in case["values"]}
        assert found == pytest.approx(case["values"], abs=0.001)
