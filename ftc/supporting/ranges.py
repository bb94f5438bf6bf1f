"""What another kind of charge gives, to have downloads of a range as Failure to Comply has."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime
from typing import IO, Any, NamedTuple

from django.db.models import QuerySet

from ftc.evidence import writer
from ftc.supporting.models import Export


class Written(NamedTuple):
    manifest_sha256: str
    version_ids: list[int]
    cents: int
    notes: Sequence[str]


class Range(ABC):
    @abstractmethod
    def charges(self, export: Export) -> QuerySet[Any]:
        """Return the standing charges that the export asks for. Its customer has passed the gate."""

    @abstractmethod
    def write(self, file: IO[bytes], export: Export, now: datetime, progress: writer.Progress) -> Written:
        """Write the ZIP. Raises NothingError, TooLargeError or, while new data waits, MismatchError."""


RANGES: dict[str, Range] = {}  # by the key of the kind
