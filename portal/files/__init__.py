"""Reads tables as people save them, with no Django."""
