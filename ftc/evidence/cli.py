"""The offline `verify` command."""

import argparse
import json
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from ftc.evidence.verify import Verdict, verify
from portal.config import program
from portal.core import units
from portal.files.errors import printable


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
    yield f"  The tables recompute to every figure of {count:,} charge{'s' * (count != 1)}."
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
