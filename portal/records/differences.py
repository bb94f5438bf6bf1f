"""Columns of whole numbers, stored as their changes. This layout is stored, so it never changes.

Each value is replaced by its difference from the one before. The differences are folded so that small ones of either
sign have only zeros in their high bytes, and each byte of a column becomes a plane for zlib. A value that repeats,
or that moves by the same step each time, then takes almost no room.
"""

import zlib

import numpy as np

from portal.core.clock import Ints

_BUSY = 100  # bytes that are not zero


def pack(columns: Ints) -> bytes:
    """Return the bytes of an array that has one row for each column.

    >>> unpack(pack(np.array([[4, 8, 12], [-7, -7, 9]])), 2).tolist()
    [[4, 8, 12], [-7, -7, 9]]
    """
    steps = columns.astype("<i8")
    steps[:, 1:] -= columns[:, :-1]
    folded = (steps << 1) ^ (steps >> 63)
    octets = np.ascontiguousarray(folded).view(np.uint8).reshape(len(columns), -1, 8)
    planes = octets.transpose(0, 2, 1).reshape(-1, columns.shape[1])
    # zlib makes a code for each of its blocks, so ending one after each busy plane gives that plane a code of its own.
    ends = np.flatnonzero(np.count_nonzero(planes, axis=1) > _BUSY) + 1
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    parts = (packer.compress(part.tobytes()) + packer.flush(zlib.Z_BLOCK) for part in np.split(planes, ends))
    return b"".join(parts) + packer.flush()


def unpack(data: bytes | memoryview, count: int) -> Ints:
    """Return the `count` columns that `pack` was given."""
    planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(count, 8, -1)
    folded = planes.transpose(0, 2, 1).copy().view("<u8").reshape(count, -1)
    steps: Ints = (folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64)
    return steps.cumsum(axis=1)
