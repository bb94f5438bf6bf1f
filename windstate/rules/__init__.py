"""Wind states, targets, Limit orders and ACKs, with no Django. docs/wind-rules.md states them in words."""
