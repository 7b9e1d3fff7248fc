"""What a JPEG XL codestream says of itself (ISO/IEC 18181-1), which imagecodecs keeps back."""

from dataclasses import dataclass, field

from dipstudio.formats.base import CutOff

# A number is one of four (offset, bits), chosen by the two bits before it.
Choices = tuple[tuple[int, int], ...]
_SIDE = (1, 9), (1, 13), (1, 18), (1, 30)
_ENUM = (0, 0), (1, 0), (2, 4), (18, 6)
_CHROMATICITY = (0, 19), (0, 19), (0, 20), (0, 21)
_RATIOS = (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1)
ALPHA, _SPOT_COLOR, BLACK, _MOSAIC = 0, 2, 4, 5  # kinds of extra channel
_GRAY, _XYB, _CUSTOM = 1, 2, 2
SRGB_TRANSFER = 13


@dataclass
class Header:
    """`bits` is None for float. `transfer_at` counts bits from the start of the codestream."""

    width: int
    height: int
    bits: int | None = 8
    animated: bool = False
    extra_channels: list[int] = field(default_factory=list)
    premultiplied: bool = False
    has_profile: bool = False
    primaries: int = 1
    transfer: int = SRGB_TRANSFER
    transfer_at: int | None = None


class _Bits:
    """The fields of a header, least significant bit first."""

    def __init__(self, data: bytes) -> None:
        self._data, self.position = data, 0

    def take(self, count: int = 1) -> int:
        start, self.position = self.position, self.position + count
        if self.position > 8 * len(self._data):
            raise CutOff
        stretch = int.from_bytes(self._data[start // 8 : self.position // 8 + 1], "little")
        return stretch >> start % 8 & (1 << count) - 1

    def number(self, choices: Choices) -> int:
        offset, count = choices[self.take(2)]
        return offset + self.take(count)


def header_of(code: bytes) -> Header:
    bits = _Bits(code)
    bits.take(16)
    header = Header(*_size(bits))
    if bits.take():  # all is as by default
        return header
    if bits.take():
        header.animated = _is_animated(bits)
    header.bits = _depth(bits)
    bits.take()
    for _ in range(bits.number(((0, 0), (1, 0), (2, 4), (1, 12)))):
        _read_extra_channel(bits, header)
    bits.take()
    if not bits.take():
        _read_color(bits, header)
    return header


def _size(bits: _Bits) -> tuple[int, int]:
    small = bits.take()

    def side() -> int:
        return 8 * (1 + bits.take(5)) if small else bits.number(_SIDE)

    height, ratio = side(), bits.take(3)
    return height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else side(), height


def _is_animated(bits: _Bits) -> bool:
    """Reads past the orientation, the intended size, the preview's size and the timing."""
    bits.take(3)
    if bits.take():
        _size(bits)
    if bits.take():
        in_eighths = bits.take()
        side = (
            ((16, 0), (32, 0), (1, 5), (33, 9))
            if in_eighths
            else ((1, 6), (65, 8), (321, 10), (1345, 12))
        )
        bits.number(side)
        if not bits.take(3):
            bits.number(side)
    if not bits.take():
        return False
    bits.number(((100, 0), (1000, 0), (1, 10), (1, 30)))
    bits.number(((1, 0), (1001, 0), (1, 8), (1, 10)))
    bits.number(((0, 0), (0, 3), (0, 16), (0, 32)))
    bits.take()
    return True


def _depth(bits: _Bits) -> int | None:
    if not bits.take():
        return bits.number(((8, 0), (10, 0), (12, 0), (1, 6)))
    bits.number(((32, 0), (16, 0), (24, 0), (1, 6)))
    bits.take(4)
    return None


def _read_extra_channel(bits: _Bits, header: Header) -> None:
    if bits.take():
        header.extra_channels.append(ALPHA)
        return
    header.extra_channels.append(kind := bits.number(_ENUM))
    _depth(bits)
    bits.number(((0, 0), (3, 0), (4, 0), (1, 3)))
    bits.take(8 * bits.number(((0, 0), (0, 4), (16, 5), (48, 10))))  # its name
    if kind == ALPHA:
        header.premultiplied |= bool(bits.take())
    elif kind == _SPOT_COLOR:
        bits.take(64)
    elif kind == _MOSAIC:
        bits.number(((1, 0), (0, 2), (3, 4), (19, 8)))


def _read_color(bits: _Bits, header: Header) -> None:
    header.has_profile, space = bool(bits.take()), bits.number(_ENUM)
    if header.has_profile or space == _XYB:
        return
    if bits.number(_ENUM) == _CUSTOM:  # the white point
        for _ in range(2):
            bits.number(_CHROMATICITY)
    if space != _GRAY:
        header.primaries = bits.number(_ENUM)
        for _ in range(6 * (header.primaries == _CUSTOM)):
            bits.number(_CHROMATICITY)
    if not bits.take():  # else a gamma follows
        header.transfer_at, header.transfer = bits.position, bits.number(_ENUM)
