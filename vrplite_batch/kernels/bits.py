"""Bit sets, hashing and random numbers on 64-bit words."""

from typing import Any

from llvmlite import ir
from numba import int64
from numba.extending import intrinsic

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Longs

WORD = 64

# The constants of SplitMix64 (Steele, Lea and Flood 2014), as signed words.
_GOLDEN = -7046029254386353131
_MIX_A = -4658895280553007687
_MIX_B = -7723592293110705685


def words_for(bits: int) -> int:
    return (bits + WORD - 1) // WORD


@intrinsic
def _trailing_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return int64(int64), emit


@inline
def lowest_bit(word: int) -> int:
    return _trailing_zeros(word)


@intrinsic
def _leading_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return int64(int64), emit


@inline
def highest_bit(word: int) -> int:
    return WORD - 1 - _leading_zeros(word)


@inline
def scramble(value: int) -> int:
    """A well-spread word for each value; 0 only for -1. The XOR of these is the key of a set."""
    word = (value + 1) * _GOLDEN
    word = (word ^ ((word >> 30) & 0x3FFFFFFFF)) * _MIX_A
    word = (word ^ ((word >> 27) & 0x1FFFFFFFFF)) * _MIX_B
    return word ^ ((word >> 31) & 0x1FFFFFFFF)


def hashes(values: Longs) -> Longs:
    """`scramble` for an array."""
    return getattr(scramble, "py_func", scramble)(values)  # type: ignore[arg-type, return-value]


@inline
def uniform(stream: Longs) -> float:
    """The next number in [0, 1). stream[0] counts the draws."""
    stream[0] += 1
    return (scramble(stream[0]) & 0x1FFFFFFFFFFFFF) * 2.0**-53


@inline
def below(stream: Longs, count: int) -> int:
    return int(uniform(stream) * count)


@inline
def widened(number: int) -> int:
    """In 64 bits, as a tuple's field must be. Numba's `int` leaves a narrow integer as it is."""
    return number


@inline
def copy_bits(source: Longs, target: Longs) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inline
def clear_bits(bits: Longs) -> None:
    for word in range(len(bits)):
        bits[word] = 0
