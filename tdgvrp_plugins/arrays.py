"""Short names for the array types in annotations, and sets as bits."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]
Bools = NDArray[np.bool_]


def pack(flags: Bools) -> Words:
    """The last axis as bits in 64-bit words."""
    packed = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    words: Words = np.asarray(packed.view("<u8"), np.uint64)
    return words
