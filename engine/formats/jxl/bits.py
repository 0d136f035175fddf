"""Fields of any number of bits, least significant first, as a JPEG XL codestream packs them."""

from typing import NamedTuple

Choices = tuple[tuple[int, int], tuple[int, int], tuple[int, int], tuple[int, int]]
"""The standard's U32 field: two bits choose a (base, count of further bits to add to it)."""


class Bits(NamedTuple):
    value: int
    length: int


def joined(*fields: tuple[int, int]) -> Bits:
    """Fields of (value, length), one after the other."""
    value = length = 0
    for each, bits in fields:
        value |= each << length
        length += bits
    return Bits(value, length)


def u64_field(value: int) -> Bits:
    """The standard's U64 field in its long form, for a value below 2**28."""
    return joined(
        (3, 2),
        (value & 0xFFF, 12),
        (1, 1),
        (value >> 12 & 0xFF, 8),
        (1, 1),
        (value >> 20, 8),
        (0, 1),
    )


class BitReader:
    """Raises EOFError past the end of its data."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.position = 0

    def peek(self, count: int) -> int:
        start, end = self.position >> 3, (self.position + count + 7) >> 3
        window = int.from_bytes(self._data[start:end], "little")
        return window >> (self.position & 7) & ((1 << count) - 1)

    def skip(self, count: int) -> None:
        self.position += count
        if self.position > 8 * len(self._data):
            raise EOFError("the codestream ends early")

    def read(self, count: int) -> int:
        value = self.peek(count)
        self.skip(count)
        return value

    def take(self, count: int) -> Bits:
        return Bits(self.read(count), count)

    def flag(self) -> bool:
        return bool(self.read(1))

    def u32(self, choices: Choices) -> int:
        base, count = choices[self.read(2)]
        return base + self.read(count)

    def enum(self) -> int:
        return self.u32(((0, 0), (1, 0), (2, 4), (18, 6)))

    def u64(self) -> int:
        if self.peek(2) < 3:
            return self.u32(((0, 0), (1, 4), (17, 8), (0, 0)))
        self.skip(2)
        value, shift = self.read(12), 12
        while shift < 64 and self.flag():
            value |= self.read(min(8, 64 - shift)) << shift
            shift += 8
        return value
