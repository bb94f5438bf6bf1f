"""The Generation Advisor. It never imports ftc: a Limit reaches FTC as a dispatch order in portal.records."""

import portal  # noqa: F401  # importing it makes the released names that have moved importable
