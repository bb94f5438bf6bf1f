"""The supporting-data ZIP: writing one, and verifying one. No Django."""
