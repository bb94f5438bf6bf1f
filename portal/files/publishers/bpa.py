"""BPA's published load and generation, which read as a meter table."""

import re

from portal.files.options import Options
from portal.files.publishers.view import View
from portal.files.sheets import Sheet

_TITLE = re.compile(r"BPA (Balancing Authority|Control Area)", re.IGNORECASE)


def view(sheet: Sheet, options: Options) -> View | None:
    is_report = any(_TITLE.search(cell) for _, cells in sheet.head[:40] for cell in cells)
    return View("meter", sheet, options) if is_report else None
