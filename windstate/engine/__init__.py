"""The stored state machine, and the events, orders and alerts that follow from it."""
