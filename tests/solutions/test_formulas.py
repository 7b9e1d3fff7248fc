import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dipstudio.solutions.elements import Equation
from dipstudio.solutions.writers import html, tex


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("s = a + b·c / d − 1", r"s=a+\frac{b\cdotc}{d}-1"),
        ("(a + b) / (c − d)", r"\frac{a+b}{c-d}"),
        ("|a − b| / 2", r"\frac{\verta-b\vert}{2}"),
        ("a / b·c", r"a\;{/}\;b\cdotc"),  # it could mean either, so it stays
        ("a / b / c", r"a\;{/}\;b\;{/}\;c"),
        ("1/9·41", r"\frac{1}{9}\cdot41"),
        ("Σ p / (1 + i)", r"\sum\frac{p}{1+i}"),
        ("Σ w·f / Σ w", r"\frac{\sumw\cdotf}{\sumw}"),
        ("√(gx² + 1)", r"\sqrt{{g}_{x}^{2}+1}"),
        ("σ·√2π", r"\sigma\cdot\sqrt{2\pi}"),
        ("(D / D0)^2n", r"{\left(\frac{D}{{D}_{0}}\right)}^{2n}"),
        ("round −2.5 half up", r"\text{round}\;{-}2.5\;\text{half}\;\text{up}"),
    ],
)
def test_a_formula_keeps_its_meaning(plain, typeset):
    assert tex.math(plain, breakable=False).replace(" ", "") == typeset


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.text("ab12 ()[]{}|/·^_√Σ²₁−=<&\\$%#\"'½", max_size=14))
def test_any_text_is_a_well_formed_formula_with_all_its_letters(text):
    written = tex.math(text)
    bare = re.sub(r"\\[A-Za-z]+|\\.", "", written)
    assert bare.count("{") == bare.count("}") and not set("%#&") & set(bare)
    assert re.findall("[ab]", bare).count("a") == text.count("a")
    page = html.fragment([Equation(text)]).partition("</style>")[2].replace("<wbr>", "")
    assert "".join(ElementTree.fromstring(page.strip()).itertext()).count("b") == text.count("b")
