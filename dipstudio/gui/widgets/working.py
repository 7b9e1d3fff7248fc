"""An explanation as rich text."""

from html import escape
from itertools import groupby

from dipstudio.core.explanation import Block, Explanation, Formula, Grid, Heading, Listing
from dipstudio.gui.style import theme
from dipstudio.solutions.exhibits import cell_text

MOST_CELLS = 15  # to a side of a grid; a copy has them all
MOST_ROWS = 257


def as_html(explanation: Explanation) -> str:
    parts = []
    for is_grid, blocks in groupby(explanation.blocks, lambda block: isinstance(block, Grid)):
        made = [_html(block) for block in blocks]
        if is_grid:  # side by side, as they would stand on paper
            made = [
                "<table cellspacing=8><tr>",
                *(f"<td class=bare>{m}</td>" for m in made),
                "</tr></table>",
            ]
        parts += made
    cells = f"td, th {{ white-space: nowrap; border: 1px solid {theme.current.line} }}"
    style = f"p, h4 {{ margin: 3px 8px }} {cells} td.bare {{ border: none }}"
    return f"<style>{style}</style>{''.join(parts)}"


def _html(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h4>{escape(text)}</h4>"
        case Formula(text):
            return f"<p style='color: {theme.current.accent}'>{escape(text)}</p>"
        case Grid():
            return _grid(block)
        case Listing():
            return _listing(block)
    return f"<p>{escape(block)}</p>"


def _around(center: int, length: int, most: int) -> range:
    start = max(min(center - most // 2, length - most), 0)
    return range(start, min(start + most, length))


def _marked() -> str:
    # Opaque, because Qt paints a cell's color once more behind its text.
    accent, base = (
        bytes.fromhex(color[1:]) for color in (theme.current.accent, theme.current.base)
    )
    tint = bytes((a + 2 * b) // 3 for a, b in zip(accent, base, strict=True))
    return f"background-color: #{tint.hex()};"


def _table(title: str, rows: list[str]) -> str:
    caption = f"<span style='color: {theme.current.faint}'>{escape(title)}</span>"
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"{caption}<table cellpadding=3 style='border-collapse: collapse'>{body}</table>"


def _grid(grid: Grid) -> str:
    height, width = grid.cells.shape[:2]
    center = grid.origin or (width // 2, height // 2)
    if grid.origin is None and grid.marked is not None and grid.marked.any():
        center = divmod(int(grid.marked.argmax()), width)[::-1]
    columns, rows = _around(center[0], width, MOST_CELLS), _around(center[1], height, MOST_CELLS)

    def cell(x: int, y: int) -> str:
        style = "font-weight: bold; text-decoration: underline;" * ((x, y) == grid.origin)
        if grid.outside is not None and grid.outside[y, x]:
            faint, ground = theme.current.faint, theme.current.window
            style += f"font-style: italic; color: {faint}; background-color: {ground};"
        if grid.marked is not None and grid.marked[y, x]:
            style += _marked()
        text = escape(cell_text(grid.cells[y, x]))
        return f"<td align=center style='{style}'>&nbsp;{text}&nbsp;</td>"

    title = grid.title
    if grid.outside is not None and grid.outside.any():
        title += " (italic: border)"
    if (len(rows), len(columns)) != (height, width):
        title += f" (part of {width} × {height})"
    return _table(title, ["".join(cell(x, y) for x in columns) for y in rows])


def _listing(listing: Listing) -> str:
    table, marked = listing.table, listing.marked_row
    shown = _around(marked or 0, len(table), MOST_ROWS if marked is None else 17)
    rows = ["".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in table.columns)]
    for index in shown:
        style = _marked() * (index == marked)
        cells = (escape(cell_text(column[index])) for column in table.columns.values())
        rows.append("".join(f"<td align=right style='{style}'>{text}</td>" for text in cells))
    part = f" ({len(shown)} of {len(table):,} rows; a copy has all)" * (len(shown) < len(table))
    return f"<p></p>{_table(listing.title + part, rows)}"
