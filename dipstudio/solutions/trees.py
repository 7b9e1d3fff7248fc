"""A tree as a drawing, and as a table."""

from collections.abc import Iterator
from typing import NamedTuple

from dipstudio.core.explanation import Node
from dipstudio.solutions.drawing import Diagram, Label, Polyline, rectangle, text_width
from dipstudio.solutions.elements import PAGE_WIDTH

_SIZE, _LINE, _BRANCH, _GAP = 8.5, 10.5, 24, 5


class _Placed(NamedTuple):
    node: Node
    depth: int
    across: float
    children: list["_Placed"]


def tree_drawing(root: Node) -> Diagram:
    """From the top down or, if that would be wider than a page, from left to right."""
    downward = _drawn(root, sideways=False)
    if downward.width <= 1.15 * PAGE_WIDTH:
        return downward
    sideways = _drawn(root, sideways=True)
    return sideways if sideways.width < downward.width else downward


def tree_rows(node: Node, path: tuple[str, ...] = ()) -> Iterator[list[str]]:
    """For each node, the branches that lead to it, and its label."""
    yield [" ".join(path) or "root", ", ".join(node.label.splitlines())]
    for number, child in enumerate(node.children, 1):
        yield from tree_rows(child, (*path, child.edge or str(number)))


def _size(node: Node) -> tuple[float, float]:
    lines = node.label.splitlines() or [""]
    return max(text_width(line, _SIZE) for line in lines) + 8, _LINE * len(lines) + 5


def _drawn(root: Node, sideways: bool) -> Diagram:
    extents: dict[int, float] = {}  # of each level, in the direction in which the tree grows
    branch = _BRANCH

    def room(node: Node) -> float:
        return max(_size(node)[sideways] + _GAP, sum(map(room, node.children)))

    def place(node: Node, depth: int, start: float) -> _Placed:
        nonlocal branch
        extents[depth] = max(extents.get(depth, 0), _size(node)[not sideways])
        branch = max(branch, round(sideways * (text_width(node.edge, _SIZE) + 18)))
        children, at = [], start + (room(node) - sum(map(room, node.children))) / 2
        for child in node.children:
            children.append(place(child, depth + 1, at))
            at += room(child)
        middle = (children[0].across + children[-1].across) / 2 if children else start
        half = (_size(node)[sideways] + _GAP) / 2
        across = min(max(middle, start + half), start + room(node) - half)
        return _Placed(node, depth, across, children)

    def point(placed: _Placed, side: int = 0) -> tuple[float, float]:
        """The node's center, or the middle of its near (−1) or far (1) side."""
        along = 2 + sum(extents[depth] + branch for depth in range(placed.depth))
        along += (extents[placed.depth] + side * _size(placed.node)[not sideways]) / 2
        return (along, placed.across) if sideways else (placed.across, along)

    def draw(placed: _Placed) -> None:
        ends = [(point(placed, 1), point(child, -1)) for child in placed.children]
        made.shapes += [Polyline(pair, "faint") for pair in ends]
        for child, ((x0, y0), (x1, y1)) in zip(placed.children, ends, strict=True):
            if edge := child.node.edge:
                x, y, width = 0.4 * x0 + 0.6 * x1, 0.4 * y0 + 0.6 * y1, text_width(edge, _SIZE) + 2
                made.shapes.append(rectangle(x - width / 2, y - 4.5, width, 9, None, "paper"))
                made.shapes.append(Label(x, y, edge, color="accent", size=_SIZE, bold=True))
            draw(child)
        (x, y), (width, height), node = point(placed), _size(placed.node), placed.node
        fill = "mark" if node.marked else "paper"
        made.shapes.append(rectangle(x - width / 2, y - height / 2, width, height, "faint", fill))
        for index, line in enumerate(node.label.splitlines()):
            made.shapes.append(
                Label(x, y - height / 2 + 2.5 + _LINE * (index + 0.5), line, size=_SIZE)
            )

    top = place(root, 0, 0)
    length = sum(extents.values()) + branch * (len(extents) - 1) + 4
    made = Diagram(length, room(root)) if sideways else Diagram(room(root), length)
    draw(top)
    return made
