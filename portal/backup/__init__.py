"""Backing up an installation, and restoring it to either database."""
