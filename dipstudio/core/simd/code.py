"""Loops, conditions and variables in a routine."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from dipstudio.core.simd.assembly import current
from dipstudio.core.simd.values import Value, constant


class Variable:
    """A value that a loop or a condition may change."""

    def __init__(self, first: Value) -> None:
        self._like, self._place = first, current().allocate(first.type)
        self.value = first

    @property
    def value(self) -> Value:
        like = self._like
        return Value.of(f"load {like.type}, ptr {self._place}", like.dtype, like.lanes)

    @value.setter
    def value(self, new: Any) -> None:
        new = constant(new, self._like.dtype, self._like.lanes)
        current().lines.append(f"store {new}, ptr {self._place}")


def steps(start: Any, stop: Any, step: Any = 1) -> Iterator[Value]:
    """A rising `range`. Python passes through the loop's body once, and must not break out."""
    code, counter = current(), Variable(constant(start, np.int64))
    head, body, after = code.name(), code.name(), code.name()
    code.lines.append(f"br label {head}")
    code.label(head)
    index = counter.value
    code.lines.append(f"br {index < stop}, label {body}, label {after}")
    code.label(body)
    yield index
    counter.value = index + step
    code.lines.append(f"br label {head}")
    code.label(after)


@contextmanager
def when(condition: Value, rarely: bool = False) -> Iterator[None]:
    code = current()
    body, after = code.name(), code.name()
    odds = ', !prof !{!"branch_weights", i32 1, i32 2000}' * rarely
    code.lines.append(f"br {condition}, label {body}, label {after}{odds}")
    code.label(body)
    yield
    code.lines.append(f"br label {after}")
    code.label(after)


def call(address: Value, *numbers: Any) -> None:
    """Run the routine at an address, which takes whole numbers alone."""
    code = current()
    block = code.allocate(f"[{len(numbers)} x i64]")
    for index, number in enumerate(numbers):
        place = code.assign(f"getelementptr i64, ptr {block}, i64 {index}")
        code.lines.append(f"store {constant(number, np.int64)}, ptr {place}")
    code.lines.append(f"call void {code.assign(f'inttoptr {address} to ptr')}(ptr {block})")
