"""Listing every route, and reading every word of a response."""

import io
import re
import zipfile

from django.urls import get_resolver
from pypdf import PdfReader

_PARAMETER = re.compile(r"<[^>]+>")


def routes(patterns=None, prefix=""):
    """Yield each route's name and its whole pattern."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield each.name, prefix + str(each.pattern)


def stem(pattern):
    """Return a pattern as far as its last parameter, with * for each. A page and its API route often share one."""
    return "".join(_PARAMETER.sub("*", pattern.removeprefix("api/v1/")).rpartition("*")[:2])


def words(data):
    """Return the text of a page or a file, from inside its ZIPs, workbooks and PDFs too."""
    if data.startswith(b"%PDF"):
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages)
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return "\n".join(f"{name}\n{words(archive.read(name))}" for name in archive.namelist())
    return data.decode(errors="replace")
