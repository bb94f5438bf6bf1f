"""Statements, credits and debits: the ledger of what was issued."""
