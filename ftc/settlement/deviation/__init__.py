"""Persistent deviation: its rules, early warnings and pages."""
