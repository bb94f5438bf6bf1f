"""Afterwards: each event's timeline, the shift summary, and a replay as a file. All are read from what is stored."""
