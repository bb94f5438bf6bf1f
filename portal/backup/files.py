"""The stored files. Each is named by its sum, is on disk before its row commits, and never changes afterwards."""

import re
import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from django.conf import settings

from portal.backup import archive
from portal.backup.tables import Model
from portal.config import durable

FOLDERS = ("attachments", "exports")
# These models' `sha256` names a file in attachments. An export can be made again, so its file may be gone.
_EVIDENCE = ("disputes_attachment", "notices_document", "claims_file", "intake_upload")
_STORED = re.compile(r"[0-9a-f]{64}(\.\w+)?", re.ASCII)  # which leaves out drafts and progress notes


def save(writer: archive.Writer, models: Mapping[str, Model]) -> tuple[int, list[str]]:
    """Save the files, and return their count and any faults. Call this inside the snapshot, so that none is missed."""
    notices, saved = [], set()
    for folder in (settings.HOME / name for name in FOLDERS):
        for path in sorted(folder.iterdir()) if folder.exists() else ():
            if _STORED.fullmatch(path.name):
                saved.add(name := f"{folder.name}/{path.name}")
                with path.open("rb") as file:
                    if writer.add(archive.FILES + name, archive.chunks(file)) != path.stem:
                        notices.append(f"{name} has changed since it was stored.")
    for table in sorted(models.keys() & {*_EVIDENCE}):
        for pk, digest in models[table]._base_manager.order_by("pk").values_list("pk", "sha256").iterator():
            if f"attachments/{digest}" not in saved:
                notices.append(f"attachments/{digest} is missing. Row {pk} of {table} needs it.")
    return len(saved), notices


def restore(reader: archive.Reader, undo: ExitStack) -> None:
    """Restore the files. `undo` is given the removal of each file that was not there before."""
    for member in (name for name in reader.members if name.startswith(archive.FILES)):
        folder, _, name = member.removeprefix(archive.FILES).partition("/")
        if folder not in FOLDERS or not _STORED.fullmatch(name):
            raise reader.refusal(f"it is damaged ({member} does not belong in it)")
        path = settings.HOME / folder / name
        path.parent.mkdir(mode=0o700, exist_ok=True)
        if not path.exists():
            undo.callback(path.unlink, missing_ok=True)
        elif _is_sound(path):
            continue
        with reader.open(member) as source, durable.written(path) as file:
            shutil.copyfileobj(source, file)


def _is_sound(path: Path) -> bool:
    with path.open("rb") as file:
        return archive.sum_of(file) == path.stem
