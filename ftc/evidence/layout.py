"""The names in a download, and its manifest. A download must verify in every later release, so these never change."""

import hashlib
import re
from collections.abc import Mapping

from portal.files import folder
from portal.files.errors import InputError, Problem
from portal.files.folder import RESULTS

FORMAT = 1
MANIFEST, README, REPORT = folder.MANIFEST, "README.txt", "report.pdf"
CHARGES, INTERVALS, MINUTES, WORKBOOK = (
    f"{RESULTS}/{name}" for name in ("charges.json", "intervals.csv", "minutes.csv", "workbook.xlsx")
)
_LINE = re.compile(r"([0-9a-fA-F]{64}) [ *](.+)")


def check_format(file: str, stated: object) -> None:
    if stated != FORMAT:
        raise InputError(Problem(file, "its format is that of a later Touchline. Update this one"))


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def manifest(sums: Mapping[str, str]) -> bytes:
    """Write the sums as `sha256sum` does, so that they can be checked without Touchline."""
    return "".join(f"{digest}  {name}\n" for name, digest in sorted(sums.items())).encode()


def read_manifest(data: bytes) -> dict[str, str]:
    sums: dict[str, str] = {}
    for number, line in enumerate(data.decode("utf-8-sig", "replace").splitlines(), 1):
        if found := _LINE.fullmatch(line):
            name = found[2].removeprefix("./")
            if name in sums:
                raise InputError(Problem(MANIFEST, f"{name} is listed twice", number))
            sums[name] = found[1].lower()
        elif line.strip():
            raise InputError(Problem(MANIFEST, "this is not a SHA-256 sum, two spaces and a file's name", number))
    return sums
