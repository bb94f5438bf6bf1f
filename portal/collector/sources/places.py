"""Where a source's files are. Each place lists files and reads them, and can change none."""

import glob
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Protocol
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry

from portal.collector import https
from portal.collector.settings import Files
from portal.files import limits

TOO_BIG = f"it is over the limit of {limits.FILE_BYTES >> 20} MB"


class UnreadableError(Exception):
    """One file cannot be read now. The others can."""


@dataclass(frozen=True, slots=True, order=True)
class Listed:
    modified: float
    name: str
    version: str = ""  # it changes when the file does. Blank where only reading the file can tell

    @property
    def label(self) -> str:
        """Return the name without its folders or its query, which may hold a key."""
        path = urlsplit(self.name).path if "://" in self.name else self.name
        return PurePosixPath(path.replace("\\", "/")).name.encode(errors="replace").decode() or "the page"


class Place(Protocol):
    def list(self, patterns: list[str]) -> Iterator[Listed]: ...

    def read(self, file: Listed, *, whole: bool) -> bytes | None:
        """Return the file's bytes, or None if it is absent. If `whole`, also None if it is no longer as listed."""


def opened(source: Files, folder: Path) -> AbstractContextManager[Place]:
    if source.scheme == "sftp":
        place: AbstractContextManager[Place] = import_module("portal.collector.sources.sftp").opened(source)
        return place
    top = folder / Path(re.split(r"[*?[{]", source.path)[0] + "name").parent
    return _web(source) if source.scheme else nullcontext(Folder(folder, top))


@dataclass(slots=True)
class Folder:
    root: Path  # which the patterns start from
    top: Path  # the deepest folder with no wildcard or date in its path

    def list(self, patterns: list[str]) -> Iterator[Listed]:
        # A folder that is absent may be a share that has dropped, which must not look like one with no new files.
        if not self.top.is_dir():
            raise FileNotFoundError(f"there is no folder {self.top}")
        for pattern in patterns:
            for name in glob.iglob(pattern, root_dir=self.root, recursive=True):  # noqa: PTH207 (it may be absolute)
                if (self.root / name).is_file() and (found := self._listed(name)):
                    yield found

    def _listed(self, name: str) -> Listed | None:
        try:
            status = (self.root / name).stat()
        except FileNotFoundError:
            return None
        return Listed(status.st_mtime, name, f"{status.st_size} {status.st_mtime_ns}")

    def read(self, file: Listed, *, whole: bool) -> bytes | None:
        try:
            if (self.root / file.name).stat().st_size > limits.FILE_BYTES:
                raise UnreadableError(TOO_BIG)
            data = (self.root / file.name).read_bytes()
        except OSError as error:
            raise UnreadableError(error.strerror) from None
        return None if whole and self._listed(file.name) != file else data


@contextmanager
def _web(source: Files) -> Iterator["Web"]:
    login = (source.username, source.password or "") if source.username else None
    with https.session(source.path, source.ca_file, login=login) as session:
        # CAISO's server allows one request in five seconds.
        patient = Retry(connect=0, read=0, other=0, status=3, backoff_factor=3, status_forcelist=[429])
        session.mount("https://", HTTPAdapter(max_retries=patient))
        yield Web(session, is_dated="{" in source.path)


class Web:
    def __init__(self, session: requests.Session, *, is_dated: bool) -> None:
        self.session, self.is_dated = session, is_dated  # a dated file may not be published yet
        self.tags: dict[str, str] = {}  # the ETag of each address's last answer

    def list(self, patterns: list[str]) -> Iterator[Listed]:
        self.tags = {url: tag for url, tag in self.tags.items() if url in patterns}
        return (Listed(number, url) for number, url in enumerate(patterns))

    def read(self, file: Listed, *, whole: bool) -> bytes | None:
        headers = {"If-None-Match": tag} if (tag := self.tags.get(file.name)) else {}
        with self.session.get(file.name, headers=headers, timeout=https.TIMEOUT, stream=True) as answer:
            if answer.status_code == 304 or (answer.status_code == 404 and self.is_dated):
                return None
            if answer.status_code != 200:
                raise UnreadableError(f"the server answered {answer.status_code} {answer.reason}")
            data = bytearray()
            for piece in answer.iter_content(1 << 20):
                data += piece
                if len(data) > limits.FILE_BYTES:
                    raise UnreadableError(TOO_BIG)
            self.tags[file.name] = answer.headers.get("ETag", "")
        return bytes(data)
