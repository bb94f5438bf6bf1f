"""A file's bytes, wherever they are: on disk, in a ZIP or in memory."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from portal.files import limits

LONGEST_LINE = 100_000


@dataclass(frozen=True, slots=True)
class Source:
    """A file that can be read whole, by calling it, or a piece at a time."""

    whole: Callable[[], bytes]
    open: Callable[[], IO[bytes]]
    size: int

    def __call__(self) -> bytes:
        return self.whole()

    def top(self) -> list[bytes]:
        """Return the lines among which the header must be, or none unless they are all short lines of text."""
        lines: list[bytes] = []
        with suppress(OSError, ValueError), self.open() as file:  # reading it whole will name the damage
            lines = [file.readline(LONGEST_LINE) for _ in range(limits.TITLE_ROWS + 1)]
        is_odd = (b"\0" in line or b"\r" in line.removesuffix(b"\r\n") or len(line) == LONGEST_LINE for line in lines)
        return [] if any(is_odd) else lines

    @classmethod
    def of(cls, data: bytes) -> "Source":
        return cls(lambda: data, lambda: io.BytesIO(data), len(data))
