"""Making, opening and tampering with supporting-data downloads."""

import hashlib
import io
import json
import zipfile

from ftc import cli
from ftc.commands.verify import verify
from ftc.evidence import writer
from ftc.evidence.bundle import Bundle, Entry
from ftc.rules.assessment import RULES_VERSION, assess, episodes_of
from tests.support import make


def bundle(dataset, only=None):
    """Of every episode, or of the one at that position, with no database."""
    entries, sources = [], {}
    for number, (episode, inputs) in enumerate(episodes_of(dataset)):
        if only in (None, number):
            result = assess(episode, inputs)
            entries.append(Entry(number + 1, 1, RULES_VERSION, make.NOW, result, inputs.around(result.frame)))
            sources[inputs.resource.name] = inputs
    return Bundle("A test", "Ridge Wind LLC", False, make.NOW, entries, list(sources.values()))


def write(path, made):
    with path.open("wb") as file:
        writer.write(file, made)
    return path


def save(response, path):
    assert response.status_code == 200, response.content
    path.write_bytes(response.getvalue())
    return path


def files(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def altered(path, changes, resum=True):
    """A copy with some files replaced, or removed with None, and by default with the manifest made to match."""
    members = {name: data for name, data in (files(path) | changes).items() if data is not None}
    if resum:
        del members["manifest.sha256"]
        lines = [f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in members.items()]
        members["manifest.sha256"] = "".join(lines).encode()
    return pack(path.with_name("altered.zip"), members)


def with_reading_changed(path, row):
    """That row of meter.csv, one kW higher, with the sums rewritten."""
    header, *rows = files(path)["meter.csv"].decode().splitlines()
    cells = rows[row % len(rows)].split(",")
    cells[2] = f"{float(cells[2]) + 0.001:.3f}"
    rows[row % len(rows)] = ",".join(cells)
    return altered(path, {"meter.csv": "\n".join([header, *rows]).encode()})


def differences(path):
    return [str(problem) for problem in verify(path).differences]


def ftc(path, capsys, *options):
    capsys.readouterr()
    cli.main([str(path), "--json", *options])
    return json.loads(capsys.readouterr().out)


def all_text(path):
    """Every word of a download, from inside its workbook and its PDF too."""
    from pypdf import PdfReader

    members = files(path)
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(members.pop("report.pdf"))).pages]
    members |= files(io.BytesIO(members.pop("results/workbook.xlsx")))
    return "\n".join([*pages, *(data.decode() for data in members.values())])
