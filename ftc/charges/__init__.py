"""Stored charges, their versions and their pages."""
