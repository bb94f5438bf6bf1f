"""Big meter CSVs, read a chunk at a time. The result is the general reader's, which takes over in any doubt.

That goes for refusals too: the general reader's own code words them, from the few rows that are at fault.
"""

import io
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from portal.files import limits
from portal.files.options import Options
from portal.files.reading import ParsedFiles

SMALLEST = 1 << 20  # bytes. Below this, importing polars costs about as much as it saves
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
        """The lines among which a header must be. There are none unless they are short lines of text."""
        lines: list[bytes] = []
        with suppress(OSError, ValueError), self.open() as file:  # reading it whole will name the damage
            lines = [file.readline(LONGEST_LINE) for _ in range(limits.TITLE_ROWS + 1)]
        is_odd = (b"\0" in line or b"\r" in line.removesuffix(b"\r\n") or len(line) == LONGEST_LINE for line in lines)
        return [] if any(is_odd) else lines

    @classmethod
    def of(cls, data: bytes) -> "Source":
        return cls(lambda: data, lambda: io.BytesIO(data), len(data))


class UnusualError(Exception):
    """The file holds something, right or wrong, that only the general reader can judge."""


def read_meter(files: Sequence[tuple[str, Callable[[], bytes]]], options: Options, reading: ParsedFiles) -> bool:
    """Read the files as the meter table. False, with `reading` untouched, if they are left to the general reader."""
    sources = [(label, each) for label, each in files if isinstance(each, Source) and each.size <= limits.FILE_BYTES]
    if len(sources) < len(files) or sum(each.size for _, each in sources) < SMALLEST:
        return False
    from portal.files.bulk import meter

    try:
        meter.read(sources, options, reading)
    except (UnusualError, OSError):
        return False
    return True
