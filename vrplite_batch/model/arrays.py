"""Array types that state their dtype and rank, from which kernels take their signatures."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Flags = Annotated[NDArray[np.bool_], np.bool_, 1]
FlagTable = Annotated[NDArray[np.bool_], np.bool_, 2]
Ints = Annotated[NDArray[np.int32], np.int32, 1]
IntTable = Annotated[NDArray[np.int32], np.int32, 2]
IntTables = Annotated[NDArray[np.int32], np.int32, 3]
Longs = Annotated[NDArray[np.int64], np.int64, 1]
LongTable = Annotated[NDArray[np.int64], np.int64, 2]
Floats = Annotated[NDArray[np.float64], np.float64, 1]
FloatTable = Annotated[NDArray[np.float64], np.float64, 2]
FloatTables = Annotated[NDArray[np.float64], np.float64, 3]


def ints(values: object) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


def record(**fields: type) -> np.dtype:
    """A record dtype. Fields that are read together share a cache line."""
    return np.dtype(list(fields.items()), align=True)


def ranks(counts: Longs) -> tuple[Ints, Longs]:
    """Each index so many times, and 0 to count - 1 beside it."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return ints(owner), np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
