"""Publishers' files, which are recognised by what they hold. Each layout has one module."""

from portal.files import markup, sheets
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.publishers import bpa, cmep, etag, green_button, hoep, ice, ieso, ieso_lmp, ieso_output, oasis
from portal.files.publishers.view import View
from portal.files.sheets import Sheet

# Each of these returns None for a sheet or a document that is not in its layout.
SHEETS = [oasis.view, hoep.view, ieso_lmp.view, ieso_output.view, ice.view, cmep.view, bpa.view, etag.view]
DOCUMENTS = [oasis.document_view, green_button.document_view, ieso.document_view]


def views(name: str, data: bytes, options: Options) -> list[View]:
    """Return the ways to see a file as rows. Those in a publisher's layout come first, and the first's options hold."""
    if not markup.is_xml(data):
        return of_sheets(sheets.sheets(name, data, options.sheet), options)
    document = markup.parse(name, data)
    for layout in DOCUMENTS:
        if found := layout(name, document, options):
            return [found]
    cause = (
        "of XML files, only IESO's and CAISO's prices and Green Button's readings are read. Save it as .xlsx or .csv"
    )
    raise InputError(Problem(name, cause))


def of_sheets(every: list[Sheet], options: Options) -> list[View]:
    found = [next(filter(None, (layout(sheet, options) for layout in SHEETS)), None) for sheet in every]
    others = [View("", sheet, options) for sheet, view in zip(every, found, strict=True) if not view]
    return [*filter(None, found), *others]
