"""Disputes of anything that a statement has billed."""
