"""The offline `verify` command."""

import argparse
import json
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path, PurePosixPath

from ftc.evidence import layout
from ftc.evidence import verify as ftc
from ftc.evidence.verify import Files, Verdict
from ftc.settlement import verify as settlement
from ftc.settlement.evidence import RANGE, RESULT
from portal.config import program
from portal.core import units
from portal.files import folder
from portal.files.errors import InputError, Problem, printable, quoted

_OTHERS = {RESULT: settlement.check, RANGE: settlement.check_range}  # each is known by a file that only it has


def main(argv: Sequence[str]) -> None:
    description = "Check that a supporting-data download is intact, and that its tables recompute to its charges."
    parser = argparse.ArgumentParser(prog=f"{program.NAME} verify", description=description)
    parser.add_argument("path", type=Path, help="the ZIP, or the folder that it unpacks to")
    parser.add_argument("--sum", type=_sum, help="the manifest's sum as the portal shows it, which must match too")
    parser.add_argument("--json", action="store_true", help="print JSON")
    arguments = parser.parse_args(argv)
    verdict = verify(arguments.path, arguments.sum)
    if arguments.json:
        summary = {
            "verified": not verdict.differences,
            "manifest_sha256": verdict.manifest_sha256,
            "charges": [each.charge_id for each in verdict.claims.charges] if verdict.claims else [],
            "total": None if verdict.total is None else str(verdict.total),
            "differences": list(map(asdict, verdict.differences)),
        }
        print(json.dumps(summary, indent=1))
    elif not verdict.differences:
        print(*map(printable, _passed(verdict, matched=bool(arguments.sum))), sep="\n")
    if verdict.differences:
        sys.stdout.flush()
        sys.exit("\n".join(_failed(verdict)))


def verify(path: Path, expected_sum: str | None = None) -> Verdict:
    """Verify a ZIP, or the folder that it unpacks to. Raise InputError if it is no download at all."""
    with folder.members(path, deep=True) as members:
        files = _files(path, members)
        manifest = files.pop(layout.MANIFEST)()
        verdict = Verdict(layout.sha256(manifest), len(files))
        if expected_sum and expected_sum != verdict.manifest_sha256:
            cause = f"its sum is {verdict.manifest_sha256}, and not the {expected_sum} that was expected"
            verdict.add([Problem(layout.MANIFEST, cause)])
        try:
            others = (((name,), check) for name, check in _OTHERS.items() if name in files)
            required, check = next(others, (ftc.REQUIRED, ftc.check))
            verdict.add(_sums(layout.read_manifest(manifest), files, required))
            if all(name in files for name in required):
                check(files, verdict)
        except InputError as error:
            verdict.add(error.problems)
    return verdict


def _files(path: Path, members: Sequence[folder.Member]) -> dict[str, Callable[[], bytes]]:
    """Name the files from the manifest's folder, because zipping a download again often adds a folder around it."""
    manifests = [name for name, _ in members if PurePosixPath(name).name == layout.MANIFEST]
    if not manifests:
        raise InputError(Problem(str(path), f"it has no {layout.MANIFEST}, so it is not a supporting-data download"))
    root, files = min(manifests, key=len).removesuffix(layout.MANIFEST), {}
    for name, contents in members:
        if not PurePosixPath(name).name.startswith((".", "~$")):  # what file managers and spreadsheets leave behind
            if name.removeprefix(root) in files:
                raise InputError(Problem(str(path), f"it holds {quoted(name)} twice"))
            files[name.removeprefix(root)] = contents
    return files


def _sums(listed: Mapping[str, str], files: Files, required: Sequence[str]) -> Iterator[Problem]:
    for name in sorted({*listed, *files, *required}):
        if name not in files:
            yield Problem(name, "it is missing")
        elif name not in listed:
            yield Problem(name, "it is not in the manifest")
        elif layout.sha256(files[name]()) != listed[name]:
            yield Problem(name, "it was changed: its SHA-256 sum is not the manifest's")


def _sum(text: str) -> str:
    if not re.fullmatch(r"[0-9a-f]{64}", text.strip().lower()):
        raise argparse.ArgumentTypeError("a SHA-256 sum is 64 hexadecimal digits")
    return text.strip().lower()


def _passed(verdict: Verdict, *, matched: bool) -> Iterator[str]:
    assert verdict.claims
    assert verdict.total is not None
    count = len(verdict.claims.charges)
    yield f"Verified. {verdict.claims.title}"
    yield f"  All {verdict.files} files match the manifest."
    yield f"  The tables recompute to every figure of {units.counted(count, 'charge')}."
    yield from (f"  {note}" for note in verdict.claims.notes)
    yield f"  Manifest SHA-256: {verdict.manifest_sha256}"
    yield "  That is the sum expected." if matched else "  If the portal shows that sum, this is the download it made."
    yield f"Total: {units.dollars(verdict.total)}"


def _failed(verdict: Verdict) -> Iterator[str]:
    yield "This download does NOT verify."
    yield from (f"  {problem}" for problem in verdict.differences)
    if verdict.more:
        yield "  There are more differences than these."
    if verdict.other_rules:
        yield "It was assessed under later rules than this Touchline has. Update it, and try again."
