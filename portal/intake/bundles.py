"""Files that were dropped at once. Those that belong together become one ZIP, and so one preview."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Sequence

from portal.billing.attachments import Upload
from portal.files import archives
from portal.files.tables import table_in

_SERIAL = re.compile(r"\d{4,}([-_. ]\d+)*|_v\d+| ?\(\d+\)")  # a date, a version, or a browser's number for a copy


def bundled(files: Sequence[Upload]) -> list[Upload]:
    """Join the files that are named as tables, which may refer to each other, and those named alike but for a date."""
    groups: dict[str | None, list[Upload]] = defaultdict(list)
    for file in files:
        name = file.plain_name
        key = None if table_in(archives.stem(name)) else _SERIAL.sub("", name)
        groups[key if archives.is_data(name) else name].append(file)
    return [each[0] if len(each) == 1 else _zipped(each) for each in groups.values()]


def _zipped(files: Sequence[Upload]) -> Upload:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for number, file in enumerate(files, 1):
            name = file.plain_name
            archive.writestr(zipfile.ZipInfo(f"{number}/{name}" if name in archive.namelist() else name), file.content)
    return Upload(f"{archives.stem(files[0].plain_name)} and {len(files) - 1} more.zip", data.getvalue())
