"""The persistent deviation rules, with no Django. docs/settlement-rules.md states them in words."""
