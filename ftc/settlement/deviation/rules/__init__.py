"""The persistent deviation rules, with no Django. docs/settlement-rules.md states them in words.

The slides cited are those of BPA's EIM settlements workshop of 2022-11-03.
"""
