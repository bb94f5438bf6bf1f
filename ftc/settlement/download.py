"""Write the download of a deviation, offset or intertie charge."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import IO

from ftc.evidence import layout, writer
from ftc.settlement.evidence import RANGE, RESULT, Settled, folder_of
from portal.core import codec


def write(settled: Settled, inputs: Mapping[str, str]) -> tuple[bytes, str]:
    """Return the ZIP, and its manifest's own sum."""
    file = io.BytesIO()
    digest = write_settled(file, settled, inputs)
    return file.getvalue(), digest


def write_settled(file: IO[bytes], settled: Settled, inputs: Mapping[str, str]) -> str:
    """Write the charge and the tables that it kept to a ZIP file, and return the manifest's own sum."""
    from ftc.settlement import printed, spreadsheet  # slow to import, and most processes never write a download

    result = settled.result
    about = (
        "touchline verify THIS.zip checks every sum and recomputes the charge. "
        f"touchline {result.kind} THIS.zip explains it. In a checkout, the command is ./run.\n"
        "Touchline is independent software, and this is not a bill.\n"
    )
    files = {
        layout.README: writer.readme(settled.title, result.customer, result.total, settled.remarks, about),
        **{name: text.encode() for name, text in inputs.items()},
        RESULT: writer.as_json({"format": layout.FORMAT, **codec.plain(settled), "total": str(result.total)}),
        layout.WORKBOOK: spreadsheet.build(settled.title, [settled]),
        layout.REPORT: printed.of_settled(settled),
    }
    return writer.pack(file, files.items(), settled.assessed_at)


def write_range(
    file: IO[bytes], title: str, charges: Sequence[Settled], archives: Iterable[bytes], notes: Sequence[str]
) -> str:
    """Write each charge's own download into a folder, under one workbook and one manifest. Return that one's sum."""
    from ftc.settlement import spreadsheet

    total = sum((each.result.total for each in charges), Decimal("0.00"))
    about = (
        f"{layout.WORKBOOK} lists every charge. Each folder in charges/ is one charge's own download.\n"
        "touchline verify THIS.zip checks every sum and recomputes each charge. In a checkout, the command is ./run.\n"
        "Touchline is independent software, and this is not a bill.\n"
    )
    stated = {"title": title, "total": str(total), "notes": notes, "charges": [each.charge_id for each in charges]}

    def files() -> Iterator[writer.File]:
        yield layout.README, writer.readme(title, charges[0].result.customer, total, notes, about)
        yield RANGE, writer.as_json({"format": layout.FORMAT, **stated})
        yield layout.WORKBOOK, spreadsheet.build(title, charges)
        for each, data in zip(charges, archives, strict=True):
            with zipfile.ZipFile(io.BytesIO(data)) as own:
                yield from ((folder_of(each.charge_id) + name, own.read(name)) for name in own.namelist())

    return writer.pack(file, files(), max(each.assessed_at for each in charges))
