"""Huffman coding."""

import heapq
from collections.abc import Iterator

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled
from dipstudio.core.report import Table
from dipstudio.ops.compression.bits import packed
from dipstudio.ops.compression.coder import MOST_ROWS, Coder, symbol_columns

LONGEST = 48  # bits; a longer word would take more than 10^10 symbols
GLANCE = 12  # bits that the decoder looks up at once


def _reductions(counts: Array) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """The two rarest (count, node) of each step. Their sum is the next node after the symbols."""
    heap = [(count, symbol) for symbol, count in enumerate(counts.tolist()) if count]
    heapq.heapify(heap)
    for node in range(len(counts), len(counts) + len(heap) - 1):
        first, second = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (first[0] + second[0], node))
        yield first, second


class Huffman(Coder):
    """A canonical code: the words follow from their lengths, so only those are stored."""

    def __init__(self, bits: int, model: Array) -> None:
        super().__init__(bits, model)
        used = np.flatnonzero(model)
        self._order = used[np.argsort(model[used], kind="stable")]
        self._lengths = model.astype(np.uint8)
        # Seen as binary fractions, the words cut 0..1 into pieces of 2^−length.
        pieces = 1 << LONGEST - model[self._order]
        self._ends = np.cumsum(pieces)
        self._words = np.zeros(len(model), np.int64)
        self._words[self._order] = (self._ends - pieces) // pieces

    @staticmethod
    def model_for(counts: Array) -> Array:
        steps = list(_reductions(counts))
        if not steps:
            return (counts > 0).astype(np.int64)  # a lone symbol still takes a bit
        depths = [0] * (len(counts) + len(steps))
        for node, pair in reversed(list(enumerate(steps, len(counts)))):
            for _, child in pair:
                depths[child] = depths[node] + 1
        return np.array(depths[: len(counts)])

    def encode(self, symbols: Array) -> tuple[bytes, int]:
        return packed(self._words.take(symbols), self._lengths.take(symbols))

    def decode(self, data: bytes, count: int) -> Array:
        ranks = np.empty(count, np.uint16)
        firsts = np.searchsorted(self._ends, np.arange(1 << GLANCE) << LONGEST - GLANCE, "right")
        padded = np.frombuffer(data + bytes(8), np.uint8)
        _decode(padded, firsts, self._ends, self._lengths[self._order], ranks)
        return self._order.astype(np.uint16).take(ranks)

    def tables(self, symbols: Array, counts: Array) -> dict[str, Table]:
        columns = symbol_columns(counts)
        lengths, words = self.model[columns["symbol"]], self._words[columns["symbol"]]
        written = [f"{word:0{length}b}" for word, length in zip(words, lengths, strict=True)]
        return {
            "code": Table(columns | {"code": written, "length": lengths}),
            "reductions": _reduction_table(counts),
        }


def _reduction_table(counts: Array) -> Table:
    """A row for each merge of two nodes, or for the last ones. R3 is what step 3 made."""
    steps = np.array(list(_reductions(counts)), np.int64).reshape(-1, 2, 2)
    columns = {"step": np.arange(1, len(steps) + 1)[-MOST_ROWS:]}
    shares, nodes = steps[-MOST_ROWS:, :, 0] / counts.sum(), steps[-MOST_ROWS:, :, 1]
    for side, name in enumerate(("first", "second")):
        names = [f"R{n - len(counts) + 1}" if n >= len(counts) else str(n) for n in nodes[:, side]]
        columns |= {name: np.array(names), f"{name}_probability": shares[:, side]}
    return Table(columns | {"sum": shares.sum(axis=1)})


@compiled
def _decode(data: Array, firsts: Array, ends: Array, lengths: Array, ranks: Array) -> None:
    waiting = held = at = 0
    for index in range(len(ranks)):
        while held < LONGEST:
            waiting = waiting << 8 | data[at]
            held += 8
            at += 1
        ahead = waiting >> held - LONGEST & (1 << LONGEST) - 1
        rank = firsts[ahead >> LONGEST - GLANCE]
        while ends[rank] <= ahead:
            rank += 1
        ranks[index] = rank
        held -= lengths[rank]
