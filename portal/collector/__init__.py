"""The collector, which reads a plant's files and systems and posts their rows to a portal. It uses no Django.

Data runs one way: `sources` → `points` and `joining` → `outlet` → `spool` → `sender`. Nothing here writes to a device.
"""
