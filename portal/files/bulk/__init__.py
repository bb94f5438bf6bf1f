"""Big meter CSVs, read a chunk at a time. The result is the general reader's, which takes over in any doubt.

That goes for refusals too: the general reader's own code words them, from the few rows that are at fault.
"""

from collections.abc import Callable, Sequence

from portal.files import limits
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.source import Source

SMALLEST = 1 << 20  # bytes. Below this, importing polars costs about as much as it saves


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
