"""What a page is made of. The panel and every format draw these, and know no operation."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from dipstudio.solutions.drawing import Diagram, Label, Polyline, rectangle, text_width

PAGE_WIDTH = 470  # points of an A4 or Letter page that hold text


@dataclass(frozen=True)
class Title:
    """Level 0 is the page's own title; sections are 1, and their parts 2 and 3."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    faint: bool = False


@dataclass(frozen=True)
class Equation:
    """A formula in plain Unicode. One on `display` states a method; others are lines of working."""

    text: str
    display: bool = False


@dataclass(frozen=True)
class Cell:
    text: str
    origin: bool = False
    marked: bool = False
    outside: bool = False


@dataclass(frozen=True)
class Sheet:
    """A grid of equal cells or, if `headed`, a table whose first row names its columns."""

    title: str
    rows: tuple[tuple[Cell, ...], ...]
    headed: bool = False

    def column_widths(self, size: float = 10) -> list[float]:
        widths = [
            max(text_width(cell.text, size) for cell in column) + 0.9 * size
            for column in zip(*self.rows, strict=True)
        ]
        return widths if self.headed else [max([*widths, 1.8 * size])] * len(widths)

    @property
    def width(self) -> float:
        return sum(self.column_widths())

    def parts(self) -> list[Sheet]:
        """A table cut into as many as fit a page in small type, each with the first column."""
        widths = self.column_widths(7.5)
        groups = [[0]]
        for index in range(1, len(widths)):
            if groups[-1][1:] and sum(widths[i] for i in (*groups[-1], index)) > PAGE_WIDTH:
                groups.append([0])
            groups[-1].append(index)
        return [
            replace(
                self,
                title=self.title + ", continued" * bool(number and self.title),
                rows=tuple(tuple(row[index] for index in group) for row in self.rows),
            )
            for number, group in enumerate(groups)
        ]

    @property
    def drawing(self) -> Diagram:
        size, height, widths = 12, 24, self.column_widths(12)
        widths = [max(width + 4 * self.headed, height) for width in widths]
        made = Diagram(sum(widths) + 4, height * len(self.rows) + 4)
        frames = []
        for index, row in enumerate(self.rows):
            x, y, is_head = 2.0, 2 + index * height, self.headed and not index
            for cell, width in zip(row, widths, strict=True):
                fill = "mark" if cell.marked else "shade" if cell.outside or is_head else "paper"
                color, bold = "faint" if cell.outside else "text", is_head or cell.origin
                label = Label(x + width / 2, y + height / 2, cell.text, "middle", color, size, bold)
                box = rectangle(x, y, width, height, "faint", fill)
                made.shapes += [box, label]
                frames += [Polyline([*box.points, *box.points[:2]], width=1.6)] * cell.origin
                x += width
        made.shapes += frames
        return made


@dataclass(frozen=True)
class Figure:
    """A plot or a tree. `data` says the same as a table."""

    title: str
    drawing: Diagram = field(compare=False)
    data: Sheet

    @property
    def width(self) -> float:
        return min(self.drawing.width, PAGE_WIDTH)


@dataclass(frozen=True)
class Photo:
    """A picture as PNG, and the size in points at which it is shown."""

    title: str
    png: bytes
    width: float
    height: float


Exhibit = Sheet | Figure | Photo


@dataclass(frozen=True)
class Row:
    """Side by side, as far as they fit."""

    items: tuple[Exhibit, ...]


@dataclass(frozen=True)
class Case:
    """One of many short workings, such as a pixel's: small grids, and the lines beside them."""

    label: str
    grids: tuple[Sheet, ...]
    lines: tuple[Element, ...]


Element = Title | Paragraph | Equation | Sheet | Figure | Photo | Row | Case
