"""ZIPs and gzip. Their files are read into memory and never written out, so their paths cannot lead anywhere."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path, PurePosixPath

from portal.files import limits, workbooks
from portal.files.errors import InputError, Problem
from portal.files.source import GZIP, Source

Member = tuple[str, Callable[[], bytes]]
TABULAR = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
READABLE = (*TABULAR, ".txt", ".xml", ".json", ".jsonl", ".dat", ".cmep", ".zip", ".gz")
DEEPEST = 2  # a ZIP of ZIPs, as when each day was a download
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)
_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}


def is_data(label: str, suffixes: tuple[str, ...] = READABLE) -> bool:
    file = PurePosixPath(label)
    return not file.name.lower().startswith((".", "~$", "readme")) and file.suffix.lower() in suffixes


def of_data(files: Iterable[Member]) -> list[Member]:
    """Return the files that hold data. Beside other kinds of file, JSON only describes them."""
    data = [each for each in files if is_data(each[0])]
    return [each for each in data if not each[0].lower().endswith(".json")] or data


def stem(label: str) -> str:
    """Return a file's name without its suffix, or without both suffixes of a name such as meter.csv.gz."""
    file = PurePosixPath(label)
    return PurePosixPath(file.stem).stem if file.suffix.lower() in (".zip", ".gz") and is_data(file.stem) else file.stem


def is_zip(data: bytes) -> bool:
    """Say whether the data is a ZIP of files. A workbook does not count as one."""
    with suppress(*_DAMAGE, ValueError, OSError):
        if data.startswith((workbooks.ZIP, b"PK\x05\x06")):
            return _OF_A_WORKBOOK.isdisjoint(zipfile.ZipFile(io.BytesIO(data)).namelist())
    return False


@contextmanager
def opened(name: str, file: Path | bytes) -> Iterator[list[Member]]:
    try:
        with zipfile.ZipFile(file if isinstance(file, Path) else io.BytesIO(file)) as archive:
            workbooks.check_unpacked_size(name, archive, limits.FILE_BYTES)
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError(Problem(name, "the ZIP has a password. Unpack it first"))
            yield [
                (member.filename.replace("\\", "/"), _source(name, archive, member))
                for member in archive.infolist()
                if not member.filename.endswith("/")
            ]
    except _DAMAGE as error:
        raise _damaged(name, error) from None


def _source(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Source:
    return Source(partial(_member, name, archive, member), partial(archive.open, member), member.file_size)


def _member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)  # unbounded, a read would unpack more than was declared
    except (*_DAMAGE, ValueError, OSError) as error:
        raise _damaged(name, error) from None


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(Problem(name, f"this is not a ZIP, or it is damaged ({error})"))


def unpacked(files: Iterable[Member]) -> Iterator[tuple[str, bytes]]:
    """Yield each file in turn, unpacked, and with a ZIP's files of data in its place."""
    from_zips = 0
    for name, data, depth in _walk(files, 0):
        from_zips += len(data) if depth else 0
        if from_zips > limits.FILE_BYTES:
            raise InputError(Problem(name, f"unpacked, the ZIPs are over the limit of {limits.FILE_BYTES >> 20} MB"))
        yield name, data


def _walk(files: Iterable[Member], depth: int) -> Iterator[tuple[str, bytes, int]]:
    for name, read_bytes in files:
        if is_gzip := (data := read_bytes()).startswith(GZIP):
            data = _gunzipped(name, data, limits.HELD_BYTES)
            if len(data) > limits.HELD_BYTES:
                cause = f"unpacked, it is over the limit of {limits.HELD_BYTES >> 20} MB for gzip. Unpack it first"
                raise InputError(Problem(name, cause))
        if not is_zip(data):
            yield name, data, max(depth, 1) if is_gzip else depth
            continue
        if depth == DEEPEST:
            raise InputError(Problem(name, "this ZIP lies too deep in others. Unpack it first"))
        with opened(name, data) as members:
            if not (inside := [(f"{name}/{label}", each) for label, each in of_data(members)]):
                raise InputError(Problem(name, "it holds no file of data"))
            yield from _walk(inside, depth + 1)


def _gunzipped(name: str, data: bytes, most: int) -> bytes:
    """Unpack gzip, which declares no size that can be trusted, to one byte more than `most`."""
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(most + 1)
    except (*_DAMAGE, OSError) as error:
        raise InputError(Problem(name, f"this gzip file is damaged ({error})")) from None


def is_over(data: bytes, most: int) -> bool:
    """Say whether the data unpacks to more than `most` bytes, counting the ZIPs and workbooks in it."""
    waiting, total, count = [(data, 0)], 0, 0
    while waiting:
        packed, depth = waiting.pop()
        # What is not a ZIP has nothing to unpack, and the reader will name any damage.
        with suppress(*_DAMAGE, InputError, ValueError, OSError, RuntimeError):
            if packed.startswith(GZIP):
                packed = _gunzipped("", packed, most - total)
                if (total := total + len(packed)) > most:
                    return True
            archive = zipfile.ZipFile(io.BytesIO(packed))
            total, count = total + sum(each.file_size for each in archive.infolist()), count + len(archive.infolist())
            if total > most or count > limits.ZIP_MEMBERS:
                return True
            inner = (_member("", archive, each) for each in archive.infolist() if is_data(each.filename))
            waiting += [
                (each, depth + 1) for each in inner if depth < DEEPEST and each.startswith((workbooks.ZIP, GZIP))
            ]
    return False
