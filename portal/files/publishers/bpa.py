"""BPA's published load and generation, which read as a meter table."""

import re

from portal.files.sheets import Sheet

_TITLE = re.compile(r"BPA (Balancing Authority|Control Area)", re.IGNORECASE)


def is_report(sheet: Sheet) -> bool:
    return any(_TITLE.search(cell) for _, cells in sheet.head[:40] for cell in cells)
