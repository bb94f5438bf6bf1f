"""Stored deviation, offset and intertie charges, tag values and the tariff: their jobs, pages and API."""
