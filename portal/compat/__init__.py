"""Released names that have moved or retired. No new code imports this package.

names.toml says where each one is now. The other modules here hold what the product itself no longer uses.
"""
