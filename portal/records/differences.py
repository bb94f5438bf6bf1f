"""Columns of whole numbers, stored as their changes. This layout is stored, so it never changes.

Each value is replaced by its difference from the one before. The differences are folded so that small ones of either
sign have only zeros in their high bytes, and equal bytes are put side by side for zlib. A value that repeats, or that
moves by the same step each time, then takes almost no room.
"""

import zlib

import numpy as np

from portal.core.clock import Ints


def pack(columns: Ints) -> bytes:
    """Return the bytes of an array that has one row for each column.

    >>> unpack(pack(np.array([[4, 8, 12], [-7, -7, 9]])), 2).tolist()
    [[4, 8, 12], [-7, -7, 9]]
    """
    steps = columns.astype("<i8")
    steps[:, 1:] -= columns[:, :-1]
    folded = (steps << 1) ^ (steps >> 63)
    planes = np.ascontiguousarray(folded).view(np.uint8).reshape(len(columns), -1, 8).transpose(0, 2, 1)
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return packer.compress(planes.tobytes()) + packer.flush()


def unpack(data: bytes | memoryview, count: int) -> Ints:
    """Return the `count` columns that `pack` was given."""
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(count, 8, -1)
    folded = planes.transpose(0, 2, 1).copy().view("<u8").reshape(count, -1)
    steps: Ints = (folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64)
    return steps.cumsum(axis=1)
