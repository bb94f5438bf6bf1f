"""Write the download of a deviation, offset or intertie charge."""

import io
from collections.abc import Mapping
from typing import IO

from ftc.evidence import layout, writer
from ftc.settlement.evidence import RESULT, Settled
from portal.core import codec


def write(settled: Settled, inputs: Mapping[str, str]) -> tuple[bytes, str]:
    """Return the ZIP, and its manifest's own sum."""
    file = io.BytesIO()
    digest = write_settled(file, settled, inputs)
    return file.getvalue(), digest


def write_settled(file: IO[bytes], settled: Settled, inputs: Mapping[str, str]) -> str:
    """Write the charge and the tables that it kept to a ZIP file, and return the manifest's own sum."""
    from ftc.settlement import printed  # slow to import, and most processes never write a download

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
        layout.REPORT: printed.of_settled(settled),
    }
    return writer.pack(file, files.items(), settled.assessed_at)
