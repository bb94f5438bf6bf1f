"""The backup's format: a ZIP of tables and files, with a manifest and a SHA-256 sum for every member.

Every later release must read format 1. docs/running/operations.md describes it.
"""

import hashlib
import json
import re
import stat
import struct
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

from portal.files.errors import InputError, Problem

FORMAT = 1
PRODUCT = "Touchline backup"
MANIFEST, SUMS, KEY = "backup.json", "manifest.sha256", "secret-key"
TABLES, FILES = "tables/", "files/"
CHUNK = 1 << 20
# No part of a name may start with a dot, so none leads out of its folder.
_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*", re.ASCII)
# What zipfile raises for bytes that are not as they were written.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, OSError, ValueError, OverflowError)


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: int
    last_id: int  # the highest ever given out, which a deleted row may have had


@dataclass(frozen=True)
class Manifest:
    made_at: str
    database: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: int
    key_checks: list[str]
    notices: list[str]


def table_member(table: str) -> str:
    return f"{TABLES}{table}.jsonl"


class Writer:
    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zip = zipped
        self._sums: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> str:
        """Write a member, and return its checksum."""
        about, digest = zipfile.ZipInfo(name, time.gmtime()[:6]), hashlib.sha256()
        about.compress_type, about.external_attr = zipfile.ZIP_DEFLATED, (stat.S_IFREG | 0o600) << 16
        with self._zip.open(about, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self._sums[name] = digest.hexdigest()
        return self._sums[name]

    def finish(self, manifest: Manifest) -> None:
        self.add(MANIFEST, [json.dumps({"product": PRODUCT, "format": FORMAT, **asdict(manifest)}, indent=1).encode()])
        self.add(SUMS, [f"{digest}  {name}\n".encode() for name, digest in self._sums.items()])


class Reader:
    """An archive whose every member has been checked against its sum."""

    def __init__(self, zipped: zipfile.ZipFile, name: str) -> None:
        self._zip, self.name = zipped, name
        self.members = zipped.namelist()
        self.manifest = self._manifest()
        self._check_sums()

    def open(self, member: str) -> IO[bytes]:
        return self._zip.open(member)

    def refusal(self, cause: str) -> InputError:
        return InputError(Problem(self.name, cause))

    def _manifest(self) -> Manifest:
        found = json.loads(self._zip.read(MANIFEST)) if MANIFEST in self.members else None
        if not isinstance(found, dict) or found.get("product") != PRODUCT:
            raise self.refusal(f"it is not a Touchline backup, or has lost its {MANIFEST}")
        if found["format"] > FORMAT:
            raise self.refusal(f"it has format {found['format']}, from a newer release. Upgrade Touchline first")
        return Manifest(
            found["made_at"],
            found["database"],
            [(app, name) for app, name in found["migrations"]],
            {name: Table(each["columns"], each["rows"], each["last_id"]) for name, each in found["tables"].items()},
            found["files"],
            found["key_checks"],
            found["notices"],
        )

    def _check_sums(self) -> None:
        sums = {line[66:]: line[:64] for line in self._zip.read(SUMS).decode().splitlines()}
        if lost := {*sums, *map(table_member, self.manifest.tables)} - {*self.members}:
            raise ValueError(f"{min(lost)} is missing")
        for name in self.members:
            if not _NAME.fullmatch(name) or (name != SUMS and name not in sums):
                raise ValueError(f"{name} does not belong in it")
        for name, digest in sums.items():
            with self.open(name) as member:
                if sum_of(member) != digest:
                    raise ValueError(f"{name} does not match its checksum")


@contextmanager
def read(path: Path) -> Iterator[Reader]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(Problem(str(path), f"it cannot be read ({error.strerror})")) from None
    with file:
        try:
            reader = Reader(zipfile.ZipFile(file), str(path))
        except (*_UNREADABLE, KeyError, TypeError, AttributeError) as error:
            raise InputError(Problem(str(path), f"it is damaged ({error})")) from None
        yield reader


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    while chunk := file.read(CHUNK):
        yield chunk


def sum_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks(file):
        digest.update(chunk)
    return digest.hexdigest()
