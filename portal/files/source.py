"""A file's bytes, wherever they are: on disk, in a ZIP or in memory."""

import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from portal.files import limits, markup

LONGEST_LINE = 100_000
GZIP = b"\x1f\x8b"


@dataclass(frozen=True, slots=True)
class Source:
    """A file that can be read whole, by calling it, or a piece at a time."""

    whole: Callable[[], bytes]
    open: Callable[[], IO[bytes]]
    size: int

    def __call__(self) -> bytes:
        return self.whole()

    def top(self) -> list[bytes]:
        """Return the lines among which the header must be, or none unless they are short lines of delimited text."""
        lines: list[bytes] = []
        with suppress(OSError, ValueError), self.open() as file:  # reading it whole will name the damage
            lines = [file.readline(LONGEST_LINE) for _ in range(limits.TITLE_ROWS + 1)]
        is_odd = (b"\0" in line or b"\r" in line.removesuffix(b"\r\n") or len(line) == LONGEST_LINE for line in lines)
        top = b"".join(lines)
        return [] if any(is_odd) or top.startswith(GZIP) or markup.is_xml(top) or markup.is_json(top) else lines

    @classmethod
    def of(cls, data: bytes) -> "Source":
        return cls(lambda: data, lambda: io.BytesIO(data), len(data))
