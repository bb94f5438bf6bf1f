"""The tables of the folder format. A table is one `TableSpec` in one module, and one entry in `SCHEMAS`."""

from portal.files.schema import squashed
from portal.files.tables import billing, invoices, orders, profiles, resources, series, settlement, tags, tariff, wind

# The tables are read in this order, so each may refer to those before it.
SCHEMAS = {
    spec.name: spec
    for module in (resources, tags, profiles, orders, series, tariff, billing, invoices, settlement, wind)
    for spec in module.TABLES
}


def table_named(stem: str) -> str | None:
    """Return the table that a file's name stands for, in the singular or the plural."""
    return next((name for name in SCHEMAS if squashed(stem).removesuffix("s") == name.removesuffix("s")), None)


def table_in(stem: str) -> str | None:
    """Return the table that a file holds by its name. One such as meter-2025-06 holds part of a time series."""
    if name := table_named(stem):
        return name
    name = table_named(stem.rstrip("0123456789-_ ()."))
    return name if name and (SCHEMAS[name].value or name in ("reserves", "signals")) else None
