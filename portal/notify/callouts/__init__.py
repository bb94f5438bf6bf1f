"""Alerts: what is wrong, who is called about it and in what order, and who has seen it."""
