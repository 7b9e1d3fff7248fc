"""One name means one thing."""

import re
from collections import Counter
from pathlib import Path

import dipstudio


def test_no_two_public_classes_share_a_name():
    texts = (path.read_text("utf-8") for path in Path(dipstudio.__file__).parent.rglob("*.py"))
    counts = Counter(name for text in texts for name in re.findall(r"(?m)^class ([A-Z]\w*)", text))
    assert "Image" in counts and [name for name, count in counts.items() if count > 1] == []
