"""Simulated data for the demo portal."""
