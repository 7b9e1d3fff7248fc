"""The compiled loop of `Fused`. Every pass is over a stretch of one row, many samples at once."""

from enum import IntEnum

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled_lean


class Rule(IntEnum):
    """How a value follows from its terms a, b and c."""

    READ = 0
    SUM = 1  # constant + Σ weight·term
    PRODUCT = 2
    QUOTIENT = 3  # a / b if b > constant, else c
    WHERE = 4  # b if a > 0, else c
    MAXIMUM = 5
    POSITIVE = 6  # 1 if a > 0, else 0
    ABSOLUTE = 7
    ROOT = 8
    REPEAT = 9  # each sample three times


# A value's last `depth` rows lie in a ring, from `start` on and `stride` apart. Its terms are those
# from `first` to `stop`. It reaches beyond the result by its margin. A source has `size` bytes
# to a sample.
VALUE = np.dtype(
    [
        (name, np.int64)
        for name in (
            "rule", "first", "stop", "channels", "left", "top", "right", "bottom",
            "start", "stride", "depth", "source", "size",
        )
    ]
)  # fmt: skip
TERM = np.dtype([("of", np.int64), ("rows_back", np.int64), ("shift", np.int64)])


@compiled_lean
def run(
    values: Array,
    constants: Array,
    terms: Array,
    weights: Array,
    work: Array,
    newest: Array,
    starts: Array,
    sources: tuple[Array, Array],
    rows: Array,
    columns: Array,
    place: tuple[int, int, int, int, int],
    finish: Array,
    out: Array,
    out_size: int,
) -> None:
    """Compute a stretch of columns, from the top down. Sources and `out` are rows of bytes.

    `rows` and `columns` say where the sources are read, −1 for nowhere. `place` is the stretch's
    corner in these, its first column in the sources and in `out`, and its width. `finish` is the
    last value's scale, what is then added to it, and the peak. `newest` keeps each ring's last
    row, and `starts` where each term now lies in `work`.
    """
    corner_x, corner_y, source_x, x, width = place
    target = count = 0
    for y in range(len(out) - len(rows), len(out)):
        for index in range(len(values)):
            value = values[index]
            if y < -value.top - value.bottom:
                continue
            newest[index] = newest[index] + 1 if newest[index] + 1 < value.depth else 0
            target = value.start + newest[index] * value.stride
            pixels = width + value.left + value.right
            count, first, constant = pixels * value.channels, value.first, constants[index]
            for k in range(first, value.stop):
                term = terms[k]
                of, slot = values[term.of], newest[term.of] - term.rows_back
                slot += of.depth if slot < 0 else 0
                starts[k] = of.start + slot * of.stride + term.shift
            if value.rule == Rule.SUM:
                _sum(work, np.uint64(target), count, starts, weights, first, value.stop, constant)
            elif value.rule != Rule.READ:
                a, b, c = starts[first], starts[first + 1], starts[first + 2]
                _apply(value.rule, work, np.uint64(target), count, a, b, c, constant)
            elif rows[corner_y + y + value.bottom] < 0:
                for i in range(count):
                    work[target + i] = constant
            else:
                line = sources[value.source][rows[corner_y + y + value.bottom]]
                into = work[target:]
                places, left = columns[corner_x - value.left :][:pixels], source_x - value.left
                if value.size == 1:
                    _read(line, places, left, value.channels, constant, into)
                elif value.size == 2:
                    _read(line.view(np.uint16), places, left, value.channels, constant, into)
                else:
                    _read(line.view(np.float32), places, left, value.channels, constant, into)
        if y >= 0:
            result, offset = work[target : target + count], x * values[-1].channels
            if out_size == 1:
                _round(result, finish, out[y][offset:])
            elif out_size == 2:
                _round(result, finish, out[y].view(np.uint16)[offset:])
            elif out_size == 4:
                _scale(result, finish[0], finish[1], out[y].view(np.float32)[offset:])
            else:
                _scale(result, finish[0], finish[1], out[y].view(np.float64)[offset:])


@compiled_lean
def _read(line: Array, places: Array, x: int, channels: int, outside: float, out: Array) -> None:
    """A row from column x on. Only what a border rule gives is read one by one."""
    start = min(max(-x, 0), len(places))
    stop = min(max(len(line) // channels - x, start), len(places))
    part, source = out[start * channels :], line[(x + start) * channels :]
    for i in range((stop - start) * channels):
        part[i] = source[i]
    for beyond in range(start + len(places) - stop):
        i = beyond if beyond < start else beyond - start + stop
        for c in range(channels):
            out[i * channels + c] = outside if places[i] < 0 else line[places[i] * channels + c]


@compiled_lean
def _sum(
    work: Array,
    target: np.uint64,
    count: int,
    starts: Array,
    weights: Array,
    k: int,
    stop: int,
    constant: float,
) -> None:
    """Terms come in threes. Unsigned places spare the test for negative ones."""
    a, b, c = starts[k], starts[k + 1], starts[k + 2]
    p, q, r = weights[k], weights[k + 1], weights[k + 2]
    for x in range(np.uint64(count)):
        work[target + x] = (p * work[a + x] + q * work[b + x]) + (r * work[c + x] + constant)
    for i in range(k + 3, stop, 6):
        a, b, c = starts[i], starts[i + 1], starts[i + 2]
        p, q, r = weights[i], weights[i + 1], weights[i + 2]
        if i + 3 == stop:
            for x in range(np.uint64(count)):
                work[target + x] += p * work[a + x] + q * work[b + x] + r * work[c + x]
            break
        d, e, f = starts[i + 3], starts[i + 4], starts[i + 5]
        s, t, u = weights[i + 3], weights[i + 4], weights[i + 5]
        for x in range(np.uint64(count)):
            some = p * work[a + x] + q * work[b + x] + r * work[c + x]
            work[target + x] += some + (s * work[d + x] + t * work[e + x] + u * work[f + x])


@compiled_lean
def _apply(
    rule: int,
    work: Array,
    target: np.uint64,
    count: int,
    a: np.uint64,
    b: np.uint64,
    c: np.uint64,
    least: float,
) -> None:
    n, zero = np.uint64(count), least - least
    if rule == Rule.PRODUCT:
        for x in range(n):
            work[target + x] = work[a + x] * work[b + x]
    elif rule == Rule.QUOTIENT:
        for x in range(n):
            divisor, otherwise = work[b + x], work[c + x]
            quotient = np.divide(work[a + x], divisor)  # unlike /, it does not look for zero
            work[target + x] = quotient if divisor > least else otherwise
    elif rule == Rule.WHERE:
        for x in range(n):
            then, otherwise = work[b + x], work[c + x]
            work[target + x] = then if work[a + x] > zero else otherwise
    elif rule == Rule.MAXIMUM:
        for x in range(n):
            work[target + x] = max(work[a + x], work[b + x])
    elif rule == Rule.POSITIVE:
        for x in range(n):
            work[target + x] = work[a + x] > zero
    elif rule == Rule.ABSOLUTE:
        for x in range(n):
            work[target + x] = abs(work[a + x])
    elif rule == Rule.ROOT:
        for x in range(n):
            work[target + x] = np.sqrt(work[a + x])
    else:
        gray, color = work[a:], work[target:]
        for i in range(count // 3):
            color[3 * i] = color[3 * i + 1] = color[3 * i + 2] = gray[i]


@compiled_lean
def _round(values: Array, finish: Array, out: Array) -> None:
    scale, half, peak = finish[0], finish[1], finish[2]
    zero = peak - peak
    for x in range(len(values)):
        raised = values[x] * scale + half
        raised = raised if raised > zero else zero
        out[x] = np.int32(raised if raised < peak else peak)


@compiled_lean
def _scale(values: Array, scale: float, zero: float, out: Array) -> None:
    for x in range(len(values)):
        out[x] = values[x] * scale + zero  # which turns −0 into 0
