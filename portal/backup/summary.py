"""A backup's contents, in a line."""

from datetime import datetime

from portal.backup.archive import Manifest
from portal.core import clock


def line(manifest: Manifest) -> str:
    rows = sum(table.rows for table in manifest.tables.values())
    made = clock.wall(datetime.fromisoformat(manifest.made_at), "%Y-%m-%d %H:%M:%S %Z")
    return f"{rows:,} rows in {len(manifest.tables)} tables, and {manifest.files:,} files, as of {made}"
