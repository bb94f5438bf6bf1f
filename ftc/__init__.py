"""Failure to Comply (FTC) penalties."""

import portal  # noqa: F401  # importing it makes the released names that have moved importable
