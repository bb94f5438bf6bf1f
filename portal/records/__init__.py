"""Stored facts, their imports and their corrections."""
