"""Where the cells of the kernel and element editors are on the screen."""

from PySide6.QtGui import QColor

from dipstudio.gui.style import theme
from tests.gui.user import LEFT, rendered


def paint_cells(user, *cells, button=LEFT):
    """Press on the first cell of the element's grid, and drag through the others."""
    grid = user.find("Element grid")
    user.drag(grid, *(grid.place_of(*cell).center().toPoint() for cell in cells), button=button)


def drawn_element(user, width, height):
    """The element as text, read from the colors of the grid."""
    grid, colors = user.find("Element grid"), theme.current
    pixels = rendered(grid)
    symbols = {colors.accent: "1", colors.base: "0", colors.line: "x"}

    def symbol(x, y):
        corner = grid.place_of(x, y).topLeft().toPoint()
        return symbols[QColor(*pixels[corner.y() + 2, corner.x() + 2].tolist()).name()]

    return "; ".join(" ".join(symbol(x, y) for x in range(width)) for y in range(height))


def click_weight(user, x, y, button=LEFT):
    grid = user.find("Kernel grid")
    user.click(grid.viewport(), grid.visualRect(grid.model().index(y, x)).center(), button)


def type_weight(user, x, y, text):
    click_weight(user, x, y)
    user.type(user.window.focusWidget(), text)
