"""Attachments' bytes, kept in TOUCHLINE_HOME under their SHA-256 sums. A user's file name never reaches the disk."""

import hashlib
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from django.conf import settings

from portal.config import durable

FILE_BYTES, FILES, DISPUTE_BYTES = 10 << 20, 5, 200 << 20
LIMITS = f"Up to {FILES} files of {FILE_BYTES >> 20} MB each, and {DISPUTE_BYTES >> 20} MB from each side in all."


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def plain_name(self) -> str:
        """The file's name, with no folder and none of the unseen characters that can disguise an extension."""
        name = "".join(filter(str.isprintable, re.split(r"[/\\]", self.name)[-1])).strip(". ")
        return (name if len(name) <= 150 else f"{name[:129]}…{name[-20:]}") or "attachment"


def keep(upload: Upload) -> None:
    """Write the file to disk before its row commits, so that no row names a file that a crash has lost."""
    path = _path(upload.sha256)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with durable.written(path) as file:
        file.write(upload.content)


def read(sha256: str) -> bytes | None:
    """Return the file's bytes, or None if it is gone or is not what was sent."""
    try:
        content = _path(sha256).read_bytes()
    except FileNotFoundError:
        return None
    return content if hashlib.sha256(content).hexdigest() == sha256 else None


def _path(sha256: str) -> Path:
    return settings.HOME / "attachments" / sha256
