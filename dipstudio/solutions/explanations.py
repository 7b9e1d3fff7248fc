"""An explanation written out as plain text, Markdown or LaTeX."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dipstudio.core.explanation import Block, Explanation, Formula, Grid, Heading, Listing, number

Rows = list[list[str]]


def cell_text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return number(value)
    if isinstance(value, np.ndarray | list | tuple):
        return ", ".join(map(cell_text, value))
    return "" if value is None else str(value)


def _grid_rows(grid: Grid) -> Rows:
    """Brackets for the origin, parentheses for what the border rule supplied, a star for a mark."""
    rows = [[cell_text(value) for value in row] for row in grid.cells]
    for mask, form in ((grid.outside, "({})"), (grid.marked, "{}*")):
        for y, x in np.argwhere(mask) if mask is not None else ():
            rows[y][x] = form.format(rows[y][x])
    if grid.origin is not None:
        x, y = grid.origin
        rows[y][x] = f"[{rows[y][x]}]"
    return rows


def _grid_title(grid: Grid) -> str:
    beyond = grid.outside is not None and grid.outside.any()
    return grid.title + "; cells in parentheses lie beyond the edge" * bool(beyond)


def _listing_rows(listing: Listing) -> Rows:
    """The column names, then the rows."""
    rows = [[cell_text(value) for value in row.values()] for row in listing.table]
    if listing.marked_row is not None:
        rows[listing.marked_row][0] = f"→ {rows[listing.marked_row][0]}"
    return [[name.replace("_", " ") for name in listing.table.columns], *rows]


def _text(block: Block) -> str:
    match block:
        case Heading(text):
            return f"{text}\n{'-' * len(text)}"
        case Formula(text):
            return f"  {text}"
        case Grid():
            title, rows = _grid_title(block), _grid_rows(block)
        case Listing():
            title, rows = block.title, _listing_rows(block)
        case _:
            return block
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
    return "\n".join([f"{title}:", *(f"  {line}" for line in lines)])


def _markdown(block: Block) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|<>#])", r"\\\1", text)

    match block:
        case Heading(text):
            return f"### {escaped(text)}"
        case Formula(text):
            return f"    {text}"
        case Grid():
            title, rows = _grid_title(block), [[""] * block.cells.shape[1], *_grid_rows(block)]
        case Listing():
            title, rows = block.title, _listing_rows(block)
        case _:
            return escaped(block)
    head, *body = ("| " + " | ".join(map(escaped, row)) + " |" for row in rows)
    return "\n".join([f"**{escaped(title)}**\n", head, "|" + "--:|" * len(rows[0]), *body])


# Characters that pdfLaTeX cannot take as they are, and their commands in math mode.
_MATH = {
    "·": r"\cdot", "×": r"\times", "−": "-", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "≠": r"\ne",
    "≈": r"\approx", "→": r"\to", "←": r"\gets", "√": r"\surd", "∞": r"\infty", "∇": r"\nabla",
    "∂": r"\partial", "∗": r"\ast", "∈": r"\in", "∩": r"\cap", "∪": r"\cup", "⊂": r"\subset",
    "⊆": r"\subseteq", "⊖": r"\ominus", "⊕": r"\oplus", "⊛": r"\circledast", "⊗": r"\otimes",
    "⊙": r"\odot", "∘": r"\circ", "•": r"\bullet", "°": r"^\circ", "′": "'", "…": r"\dots",
    "½": r"\tfrac12", "⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil", "⌉": r"\rceil",
    "‖": r"\|", "<": "<", ">": ">", "|": "|", "Σ": r"\Sigma", "Π": r"\Pi", "Δ": r"\Delta",
    "α": r"\alpha", "β": r"\beta", "γ": r"\gamma", "δ": r"\delta", "ε": r"\epsilon",
    "η": r"\eta", "θ": r"\theta", "λ": r"\lambda", "μ": r"\mu", "π": r"\pi", "ρ": r"\rho",
    "σ": r"\sigma", "τ": r"\tau", "φ": r"\phi", "ω": r"\omega", "⁻": "^-", "ᵀ": "^T", "ⁿ": "^n",
    "ᶜ": "^c", "ᵢ": "_i", "ₖ": "_k", "\\": r"\backslash", "~": r"\sim", "^": r"{}^\wedge",
    **{raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}  # fmt: skip
_LATEX = str.maketrans(
    {sign: f"${command}$" for sign, command in _MATH.items()}
    | {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {"–": "--", "—": "---"}
    | {"[": "{[}", "*": "{*}"}  # either would be read as an option of the line break before it
)


def _latex(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\subsection*{{{text.translate(_LATEX)}}}"
        case Formula(text):
            return rf"\begin{{center}}{text.translate(_LATEX)}\end{{center}}"
        case Grid():
            title, rows, rule = _grid_title(block), _grid_rows(block), ""
        case Listing():
            title, rows, rule = block.title, _listing_rows(block), r" \hline"
        case _:
            return block.translate(_LATEX)
    head, *body = (" & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in rows)
    begin = rf"\begin{{tabular}}{{{'r' * len(rows[0])}}}"
    return "\n".join([title.translate(_LATEX) + "\n", begin, head + rule, *body, r"\end{tabular}"])


STYLES: dict[str, Callable[[Block], str]] = {"text": _text, "markdown": _markdown, "latex": _latex}


def written(explanation: Explanation, style: str = "text") -> str:
    """LaTeX needs the packages amsmath and amssymb."""
    return "\n\n".join(map(STYLES[style], explanation.blocks)) + "\n"
