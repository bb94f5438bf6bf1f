"""Time, units, facts and tag arithmetic, with no Django."""
