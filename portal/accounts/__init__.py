"""Customers, users, tokens and the access gate."""
