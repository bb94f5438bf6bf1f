"""Today: what waits for a person and, on an own copy, the checklist that leads to a first checked month."""
