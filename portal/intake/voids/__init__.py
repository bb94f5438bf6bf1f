"""Pages that correct what was stored."""
