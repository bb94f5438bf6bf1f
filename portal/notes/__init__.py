"""Operators' own timed notes, which only their customer sees until one is attached to a force majeure claim."""
