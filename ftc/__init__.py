"""Failure to Comply (FTC) penalties."""
