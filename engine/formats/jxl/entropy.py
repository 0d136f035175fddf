"""JPEG XL's entropy coding, for the colour profile: prefix codes or ANS, with optional LZ77.

Damaged data raises ValueError, LookupError or EOFError.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from engine.formats.jxl.bits import BitReader, Bits, joined

_ANS_BITS = 12
_ANS_SLOTS = 1 << _ANS_BITS
_ANS_FINAL_STATE = 0x130000
_PREFIX_ALPHABET_BITS = 15
_LZ77_WINDOW = 1 << 20

_PrefixCode = dict[str, int]
"""Each symbol by its bits, in the order in which they are read."""
_AnsTable = list[tuple[int, int, int]]
"""For each slot: the symbol, its frequency, and the slot's rank among that symbol's."""

# Prefix codes are stored as in Brotli (RFC 7932, section 3).
_LENGTH_ORDER = (1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15)
_LENGTH_CODE = {"00": 0, "1110": 1, "110": 2, "01": 3, "10": 4, "1111": 5}
_REPEAT_LENGTH, _REPEAT_ZERO = 16, 17

_LOG_COUNT_CODE = {
    bits: symbol
    for symbol, bits in enumerate(
        "10001 1101 1111 1100 1001 1110 001 010 101 011 000 100001 1000000 1000001".split()  # noqa: SIM905
    )
}
_REPEAT_COUNT = 13

_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def stored(data: bytes) -> Bits:
    """`data` as an entropy-coded stream in which every byte's code is the byte itself."""
    only_eights = [(1, 2) if length == 8 else (0, 2) for length in _LENGTH_ORDER]
    return joined(
        (0, 1),  # No LZ77.
        (1, 3),  # One code for all contexts.
        (1, 1),  # A prefix code, not ANS.
        (_PREFIX_ALPHABET_BITS, 4),  # A symbol is its value.
        *((1, 1), (7, 4), (127, 7)),  # 1 + 2**7 + 127 symbols.
        *((0, 2), *only_eights),  # With a lone code length, the lengths take no bits.
        (int.from_bytes(data.translate(_REVERSED_BITS), "little"), 8 * len(data)),
    )


class _HybridInteger(NamedTuple):
    """Small values are tokens. Larger ones keep their top and bottom bits in the token."""

    split_exponent: int
    top_bits: int = 0
    bottom_bits: int = 0

    @classmethod
    def read(cls, bits: BitReader, alphabet_bits: int) -> "_HybridInteger":
        split = bits.read(alphabet_bits.bit_length())
        if split == alphabet_bits:
            return cls(split)
        top = bits.read(split.bit_length())
        return cls(split, top, bits.read((split - top).bit_length()))

    def value(self, token: int, bits: BitReader) -> int:
        if token < 1 << self.split_exponent:
            return token
        kept = self.top_bits + self.bottom_bits
        count = self.split_exponent - kept + ((token - (1 << self.split_exponent)) >> kept)
        if not 0 <= count <= 32:
            raise ValueError("an integer is too long")
        top, bottom = divmod(token % (1 << kept) | 1 << kept, 1 << self.bottom_bits)
        return (top << count | bits.read(count)) << self.bottom_bits | bottom


class _Lz77(NamedTuple):
    first_token: int
    shortest: int
    length: _HybridInteger


class EntropyDecoder:
    """Reads a stream's codes when made, and then one value at a time."""

    def __init__(self, bits: BitReader, contexts: int) -> None:
        self._bits = bits
        self._lz77 = None
        if bits.flag():
            self._lz77 = _Lz77(
                bits.u32(((224, 0), (512, 0), (4096, 0), (8, 15))),
                bits.u32(((3, 0), (4, 0), (5, 2), (9, 8))),
                _HybridInteger.read(bits, 8),
            )
            contexts += 1  # The last is for distances.
        self._clusters = _read_clusters(bits, contexts)
        clusters = range(max(self._clusters) + 1)
        uses_prefix_codes = bits.flag()
        alphabet_bits = _PREFIX_ALPHABET_BITS if uses_prefix_codes else 5 + bits.read(2)
        self._integers = [_HybridInteger.read(bits, alphabet_bits) for _ in clusters]
        self._next_token: Callable[[int], int]
        if uses_prefix_codes:
            sizes = [_read_count(bits, 4) + 1 for _ in clusters]
            codes = [_read_prefix_code(bits, size) for size in sizes]
            self._next_token = lambda cluster: _read_symbol(bits, codes[cluster])
            self._state = _ANS_FINAL_STATE
        else:
            self._tables = [_alias_table(_read_frequencies(bits), alphabet_bits) for _ in clusters]
            self._next_token = self._next_ans_token
            self._state = bits.read(32)
        self._values: list[int] = []
        self._to_copy = self._distance = 0

    def read(self, context: int) -> int:
        if not self._to_copy:
            cluster = self._clusters[context]
            token = self._next_token(cluster)
            if self._lz77 is None or token < self._lz77.first_token:
                self._values.append(self._integers[cluster].value(token, self._bits))
                return self._values[-1]
            self._begin_copy(self._lz77, token)
        self._to_copy -= 1
        self._values.append(self._values[-self._distance] if self._distance else 0)
        return self._values[-1]

    def finish(self) -> None:
        if self._state != _ANS_FINAL_STATE:
            raise ValueError("an entropy-coded stream fails its check")

    def _begin_copy(self, lz77: _Lz77, token: int) -> None:
        self._to_copy = lz77.shortest + lz77.length.value(token - lz77.first_token, self._bits)
        cluster = self._clusters[-1]
        distance = 1 + self._integers[cluster].value(self._next_token(cluster), self._bits)
        self._distance = min(distance, len(self._values), _LZ77_WINDOW)

    def _next_ans_token(self, cluster: int) -> int:
        token, frequency, rank = self._tables[cluster][self._state % _ANS_SLOTS]
        self._state = frequency * (self._state >> _ANS_BITS) + rank
        if self._state < 1 << 16:
            self._state = self._state << 16 | self._bits.read(16)
        return token


def _read_clusters(bits: BitReader, contexts: int) -> list[int]:
    """Which of the stream's codes each context uses."""
    if contexts == 1:
        return [0]
    if bits.flag():
        width = bits.read(2)
        return [bits.read(width) for _ in range(contexts)]
    moves_to_front = bits.flag()
    if contexts <= 2 and bits.peek(1):
        raise ValueError("streams are nested without end")
    decoder = EntropyDecoder(bits, 1)
    clusters = [decoder.read(0) for _ in range(contexts)]
    decoder.finish()
    if moves_to_front:
        recent = list(range(256))
        for context, rank in enumerate(clusters):
            clusters[context] = recent.pop(rank)
            recent.insert(0, clusters[context])
    if max(clusters) >= contexts:
        raise ValueError("there are more codes than contexts")
    return clusters


def _read_count(bits: BitReader, exponent_bits: int) -> int:
    if not bits.flag():
        return 0
    exponent = bits.read(exponent_bits)
    return (1 << exponent) + bits.read(exponent)


def _read_symbol(bits: BitReader, code: _PrefixCode) -> int:
    ahead = f"{bits.peek(15):015b}"[::-1]
    for length in range(16):
        if ahead[:length] in code:
            bits.skip(length)
            return code[ahead[:length]]
    raise ValueError("no symbol has these bits")


def _read_prefix_code(bits: BitReader, alphabet_size: int) -> _PrefixCode:
    if alphabet_size == 1:
        return {"": 0}
    skipped = bits.read(2)
    if skipped == 1:  # Up to four symbols, listed.
        symbols = [bits.read((alphabet_size - 1).bit_length()) for _ in range(bits.read(2) + 1)]
        shapes = {1: [1], 2: [1, 1], 3: [1, 2, 2], 4: [2, 2, 2, 2]}
        lengths = [1, 2, 3, 3] if len(symbols) == 4 and bits.flag() else shapes[len(symbols)]
        return _canonical_code(dict(zip(symbols, lengths, strict=True)))
    code_lengths, room = {}, 1.0
    for symbol in _LENGTH_ORDER[skipped:]:
        if room > 0 and (length := _read_symbol(bits, _LENGTH_CODE)):
            code_lengths[symbol] = length
            room -= 0.5**length
    return _canonical_code(_read_lengths(bits, _canonical_code(code_lengths), alphabet_size))


def _read_lengths(bits: BitReader, code: _PrefixCode, alphabet_size: int) -> dict[int, int]:
    lengths: list[int] = []
    room, last_used, previous, run = 1.0, 8, -1, 0
    while room > 0 and len(lengths) < alphabet_size:
        symbol = length = _read_symbol(bits, code)
        count = 1
        if symbol in (_REPEAT_LENGTH, _REPEAT_ZERO):
            length, extra_bits = (last_used, 2) if symbol == _REPEAT_LENGTH else (0, 3)
            so_far = run if symbol == previous else 0  # Repeats in a row multiply.
            run = (max(so_far - 2, 0) << extra_bits) + bits.read(extra_bits) + 3
            count = run - so_far
        lengths += [length] * count
        if length:
            room, last_used = room - count * 0.5**length, length
        previous = symbol
    if room != 0:
        raise ValueError("a prefix code is not complete")
    return {symbol: length for symbol, length in enumerate(lengths) if length}


def _canonical_code(lengths: dict[int, int]) -> _PrefixCode:
    if len(lengths) == 1:
        return dict.fromkeys([""], *lengths)
    code, used = {}, 0.0
    for length, symbol in sorted((length, symbol) for symbol, length in lengths.items()):
        code[f"{int(used * 2**length):0{length}b}"] = symbol
        used += 0.5**length
    return code


def _read_frequencies(bits: BitReader) -> list[int]:
    """Each symbol's count of ANS slots."""
    if bits.flag():  # One or two symbols.
        symbols = [_read_count(bits, 3) for _ in range(bits.read(1) + 1)]
        frequencies = [0] * (max(symbols) + 1)
        frequencies[symbols[0]] = bits.read(_ANS_BITS) if len(symbols) == 2 else 0
        frequencies[symbols[-1]] = _ANS_SLOTS - frequencies[symbols[0]]
        return frequencies
    if bits.flag():  # All alike.
        size = _read_count(bits, 3) + 1
        return [_ANS_SLOTS // size + (symbol < _ANS_SLOTS % size) for symbol in range(size)]

    exponent = 0
    while exponent < 3 and bits.flag():
        exponent += 1
    precision = (1 << exponent) + bits.read(exponent) - 1
    size = _read_count(bits, 3) + 3
    log_counts: list[int] = []
    while len(log_counts) < size:
        log_count = _read_symbol(bits, _LOG_COUNT_CODE)
        log_counts += [log_count] * (_read_count(bits, 3) + 4 if log_count == _REPEAT_COUNT else 1)
    largest = log_counts.index(max(set(log_counts) - {_REPEAT_COUNT}))  # It gets what is left.
    frequencies = []
    for symbol, log_count in enumerate(log_counts[:size]):
        if log_count == _REPEAT_COUNT:
            frequencies.append(frequencies[-1] if frequencies else 0)
        elif log_count == 0 or symbol == largest:
            frequencies.append(0)
        else:
            power = log_count - 1
            known = min(max(precision - (_ANS_BITS - power) // 2, 0), power)
            frequencies.append((1 << power) + (bits.read(known) << (power - known)))
    frequencies[largest] = _ANS_SLOTS - sum(frequencies)
    return frequencies


def _alias_table(frequencies: list[int], alphabet_bits: int) -> _AnsTable:
    """Walker's alias method: each equal bucket holds its own symbol, topped up with one other."""
    buckets, capacity = 1 << alphabet_bits, _ANS_SLOTS >> alphabet_bits
    if len(frequencies) > buckets or min(frequencies) < 0 or sum(frequencies) != _ANS_SLOTS:
        raise ValueError("the frequencies do not fill the table")
    if _ANS_SLOTS in frequencies:
        return [(frequencies.index(_ANS_SLOTS), _ANS_SLOTS, rank) for rank in range(_ANS_SLOTS)]
    own = Counter(dict(enumerate(frequencies)))
    overfull = [symbol for symbol in range(buckets) if own[symbol] > capacity]
    underfull = [symbol for symbol in range(buckets) if own[symbol] < capacity]
    borrowed: dict[int, _AnsTable] = {}
    while overfull:
        giver, taker = overfull.pop(), underfull.pop()
        ranks = range(own[giver] - (capacity - own[taker]), own[giver])
        borrowed[taker] = [(giver, frequencies[giver], rank) for rank in ranks]
        own[giver] = ranks.start
        if own[giver] != capacity:
            (overfull if own[giver] > capacity else underfull).append(giver)
    table: _AnsTable = []
    for symbol in range(buckets):
        table += [(symbol, frequencies[symbol], rank) for rank in range(own[symbol])]
        table += borrowed.get(symbol, [])
    return table
