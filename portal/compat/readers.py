"""The released table of readers. Each table's `TableSpec` now names its own."""

from portal.files.tables import SCHEMAS

READERS = {name: spec.read for name, spec in SCHEMAS.items()}
