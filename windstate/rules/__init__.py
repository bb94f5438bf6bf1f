"""Wind states, targets, Limit orders and ACKs, with no Django. docs/wind-rules.md states them in words.

The sections cited are those of BPA's DSO 216. Power is in kW.
"""
