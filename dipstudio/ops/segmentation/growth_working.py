"""A region's growth written out, round by round."""

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.explanation import Block, Grid, Heading, Listing, number, numbers
from dipstudio.core.notation import place
from dipstudio.core.report import Table


def growth_working(
    pixels: Array, rings: Array, seed: tuple[int, int], connectivity: int, reference: str
) -> list[Block]:
    """`rings` holds the round in which each pixel joins, the seed's being 1; 0 is never."""
    heading = Heading(f"From the seed {place(*seed)}")
    if not rings.any():
        return [heading, "The seed is not selected, or not a number."]
    shape = cv2.MORPH_CROSS if connectivity == 4 else cv2.MORPH_RECT
    element = cv2.getStructuringElement(shape, (3, 3))

    def listed(mask: Array) -> str:
        cells = (f"{place(x, y)}: {numbers(pixels[y, x])}" for y, x in np.argwhere(mask))
        return ", ".join(cells) or "none"

    columns: dict[str, list[object]] = {"round": [], "compared with": [], "join": [], "refused": []}
    asked = rings == 1
    for ring in range(1, int(rings.max()) + 1):
        region, joining = (rings > 0) & (rings <= ring), rings == ring + 1
        around = cv2.dilate(region.view(np.uint8), element).view(bool)
        against = {
            "seed": numbers(pixels[seed[::-1]]),
            "mean": f"the mean, {numbers(pixels[region].mean(axis=0, dtype=np.float64))}",
            "neighbor": "the neighbor",
        }[reference]
        row = number(ring), against, listed(joining), listed(around & ~asked & ~joining)
        for column, cell in zip(columns.values(), row, strict=True):
            column.append(cell)
        asked |= around | joining
    rounds = np.where(rings > 0, (rings - 1).astype(str), "·")
    return [
        heading,
        Listing(f"The region's new {connectivity}-neighbors in each round", Table(columns)),
        Grid("The round in which each pixel joins", rounds, seed, rings > 0),
    ]
